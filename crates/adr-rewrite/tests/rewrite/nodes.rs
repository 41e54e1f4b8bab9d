//! Node parameters, node names and guards.

use std::time::Instant;

use adr_rewrite::logic::Interrupt;
use adr_rewrite::{Given, RewriteError};

use crate::support::Pipeline;

const REDIRECT: &str = "redirect[to: Wire]: logged[from](x, t) => logged[to](x, t)";

fn logged() -> Pipeline {
    Pipeline::new("logged[log](new Stage, new Tap)", "work tap")
}

#[test]
fn a_rule_moves_a_tentacle_to_the_node_that_it_is_given() {
    let graph = logged().rewrite(REDIRECT, &["audit"]).unwrap();
    assert_eq!(graph, "work: Stage(in, out)  tap: Tap(out, audit)");
}

#[test]
fn an_argument_must_be_there_live_and_of_its_type() {
    let refusal = |nodes| logged().rewrite(REDIRECT, nodes).unwrap_err();
    assert_eq!(refusal(&[]), "`redirect` takes 1 node argument, not 0");
    assert_eq!(refusal(&["nowhere"]), "the node no longer exists");
    assert_eq!(refusal(&["7"]), "`7` has type `int`, but the parameter `to` needs `Wire`");
}

#[test]
fn a_number_need_not_be_live() {
    let mut job = Pipeline::new("limited[10](new Stage, new Limit)", "work cap");
    let lower = "lower[to: int]: limited[now](x, l) => limited[to](x, l) requires to < now";
    assert_eq!(job.rewrite(lower, &["-4"]).unwrap(), "work: Stage(in, out)  cap: Limit(in, -4)");
    assert!(job.rewrite(lower, &["10"]).is_err());
    assert_eq!(job.system.graph().node_of_number(10), None);
}

#[test]
fn requires_is_read_before_and_ensures_after() {
    let guarded = |guard: &str| logged().rewrite(&format!("{REDIRECT} {guard}"), &["audit"]);
    assert!(guarded("requires Tap(_, from) ensures not Tap(_, from)").is_ok());
    let refusal = guarded("ensures Tap(_, from)").unwrap_err();
    assert_eq!(refusal, "`redirect` is refused at `job`: its `ensures` is false");
    assert!(guarded("requires to = from").unwrap_err().ends_with("its `requires` is false"));
}

#[test]
fn guards_play_no_part_in_matching_and_can_be_ignored() {
    let mut job = logged();
    let (rule, at) = (job.rule("unlog: logged(x, t) => x requires false"), job.id("job"));
    assert_eq!(rule.matcher().search(&job.system), [at]);
    rule.apply_given(&mut job.system, at, Given::default().ignoring_guards()).unwrap();
    assert_eq!(job.graph(), "work: Stage(in, out)");
}

#[test]
fn a_node_that_has_died_equals_only_itself() {
    let mut job = Pipeline::new("then(new Stage, new Stage)", "a b");
    let rule = "fuse: then(x is Stage(_, mid), y) => then(new Stage, new Stage) \
                ensures forall Stage(from, to). from != mid and to != mid";
    assert!(job.rewrite(rule, &[]).is_ok());
}

#[test]
fn an_argument_stays_on_its_node_in_a_move_and_in_a_copy() {
    let mut job = logged();
    job.rewrite(REDIRECT, &["out"]).unwrap();
    let graph = job.rewrite("twice: x is Stage => then(x, x)", &[]).unwrap();
    assert!(graph.contains("tap: Tap(_1, out)") && graph.ends_with("Tap(out, out)"), "{graph}");
}

#[test]
fn subtrees_with_different_arguments_are_not_the_same() {
    let merges = |second: &str| {
        let term =
            format!("both(logged[log](new Stage, new Tap), logged[{second}](new Stage, new Tap))");
        Pipeline::new(&term, "").rewrite("merge: both(x, x) => x", &[]).is_ok()
    };
    assert!(merges("log") && !merges("audit"));
}

#[test]
fn a_long_guard_can_be_interrupted() {
    let mut job = Pipeline::new("new Stage", "");
    for _ in 0..9 {
        let root = job.system.roots().next().unwrap().id();
        job.rule("double: x is Stage => then(x, x)").apply(&mut job.system, root, &[]).unwrap();
    }
    let slow =
        job.rule("r: x is Stage => x requires count { Stage(a, _), Stage(_, b). a != b } > 0");
    job.system.set_interrupt(Interrupt::default().at(Instant::now()));
    let at = job.id("job");
    assert_eq!(slow.apply(&mut job.system, at, &[]), Err(RewriteError::Interrupted));
}
