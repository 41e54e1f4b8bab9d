//! Searching, and keeping matches.

use adr_rewrite::{MatchSet, RuleSet};

use crate::support::Pipeline;

#[test]
fn a_match_set_follows_steps_and_undo() {
    let mut job = Pipeline::new("then(new Stage, both(new Stage, new Stage))", "first pair a b");
    let mut rules = RuleSet::new(job.system.grammar());
    let merge = rules.add(job.rule("merge: both(x, x) => x")).unwrap();
    let mut matches = MatchSet::new(&rules, &job.system);
    assert_eq!(matches.at(job.id("pair")), [merge]);

    job.rewrite_as("stall: s is Stage => new Stalled", &[], "b", "").unwrap();
    matches.update(&job.system);
    assert!(matches.is_empty());

    job.system.undo().unwrap();
    matches.update(&job.system);
    assert!(matches.of(merge).eq([job.id("pair")]));
}

#[test]
fn a_pattern_of_another_grammar_matches_nothing() {
    let [ours, theirs] = [(); 2].map(|()| Pipeline::new("then(new Stage, new Stage)", ""));
    let swap = ours.rule("swap: then(x, y) => then(y, x)");
    assert_eq!(swap.matcher().search(&ours.system), [ours.id("job")]);
    assert_eq!(swap.matcher().search(&theirs.system), []);
}
