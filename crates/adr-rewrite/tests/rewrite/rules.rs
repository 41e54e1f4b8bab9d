//! What a plain rule does to a graph, and which rules are refused.

use adr_rewrite::{Rule, RuleSet};

use crate::support::{Pipeline, grammar};

#[test]
fn a_subtree_moves_with_its_identity() {
    let mut job = Pipeline::new("then(new Stage, new Stage)", "read write");
    let read = job.id("read");
    let graph = job.rewrite("swap: then(x, y) => then(y, x)", &[]).unwrap();
    assert_eq!(graph, "write: Stage(in, _2)  read: Stage(_2, out)");
    assert_eq!(job.id("read"), read);
}

#[test]
fn regrouping_changes_nothing_in_the_graph() {
    let mut job = Pipeline::new("then(new Stage, then(new Stage, new Stage))", "a rest b c");
    let before = job.graph();
    assert_eq!(job.rewrite("regroup: then(x, then(y, z)) => then(then(x, y), z)", &[]), Ok(before));
    assert!(job.system.graph().last_change().edges().is_empty());
}

#[test]
fn a_repeated_variable_copies_on_the_right_and_compares_on_the_left() {
    let mut job = Pipeline::new("then(new Stage, new Stage)", "a b");
    let single = job.graph();
    job.rewrite_as("replicate: x is Stage => both(x, x)", &[], "job", "pair").unwrap();
    assert_eq!(job.system.graph().edge_count(), 5);
    assert_eq!(job.rewrite_as("merge: both(x, x) => x", &[], "pair", ""), Ok(single));

    let mut job = Pipeline::new("both(new Stage, then(new Stage, new Stage))", "short long");
    let refusal = job.rewrite("merge: both(x, x) => x", &[]).unwrap_err();
    assert!(refusal.ends_with("the graphs at `short` and `long` differ"), "{refusal}");
}

#[test]
fn a_rule_that_is_not_well_formed_is_refused_with_the_place() {
    for (rule, error) in [
        ("r: then(x) => x", "1:4: `then` takes 2 arguments, not 1"),
        ("r: then(x, y) => z", "1:18: `z` is neither a variable of the left side nor a parameter"),
        ("r: x => x", "1:4: `x` stands alone, so it needs a type"),
        (
            "r: then(x, y) => then(x, new Tap)",
            "1:30: this has sort `Tap`, but its place needs `Stage`",
        ),
        ("r: x is Stage => new Limit", "1:22: `Limit` cannot stand for `Stage`"),
        ("r: logged(x, t) => logged(x, t)", "1:20: `logged` takes 1 node, not 0"),
        ("r: logged(x, t) => logged[to](x, t)", "1:27: `to` is neither a node of the left side"),
        ("r[n: Wire]: logged[n](x, t) => x", "1:20: the node `n` is bound twice"),
        ("r: limited[5](x, l) => x", "1:12: `5` is a numeral, but only a name can stand here"),
        ("r[n: Wire]: limited(x, l) => limited[n](x, l)", "1:38: the node `n` has type `Wire`"),
        ("r: limited(x, l) => limited[9223372036854775808](x, l)", "1:29: "),
        ("r: x is Stage(a) => x", "1:4: `Stage` takes 2 nodes, not 1"),
        ("r: x is Stage(a, b) => x requires a < b", "1:35: `a` has type `Wire`, but only a number"),
    ] {
        let found = Rule::parse(&grammar(), rule).unwrap_err().to_string();
        assert!(found.starts_with(error), "{rule}: {found}");
    }
}

#[test]
fn a_rule_is_displayed_as_it_is_written() {
    let text = "fault r[to: Wire](extra: Stage): limited[rate](x is Stage(a, _), l) => \
                logged[to](limited[-3](then(x, extra), l), new Tap)\nrequires rate > 0\nensures a != to";
    assert_eq!(Rule::parse(&grammar(), text).unwrap().to_string(), text);
}

#[test]
fn a_rule_of_one_set_is_unknown_to_another() {
    let grammar = grammar();
    let [(first, swap), (second, drop)] = ["r: then(x, y) => then(y, x)", "r: then(x, y) => x"]
        .map(|text| {
            let mut rules = RuleSet::new(&grammar);
            let id = rules.add(Rule::parse(&grammar, text).unwrap()).unwrap();
            (rules, id)
        });
    assert!(first.get(swap).is_some() && second.get(drop).is_some());
    assert!(first.get(drop).is_none() && second.get(swap).is_none());
}
