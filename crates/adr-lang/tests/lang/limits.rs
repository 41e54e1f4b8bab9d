//! Large input is read, and input past a limit is refused by an error that names it.

use std::fmt::Write;

use adr_lang::limits::{MAX_NESTING, MAX_REPORTED, MAX_TEXT_BYTES};
use adr_lang::print;

use crate::{load, play, said};

const STYLE: &str = "node N edge E(N) production p: E(a) { e: E(a) } system { e0: E(u) }";

fn list(count: usize, stem: &str) -> String {
    (0..count).map(|index| format!("{stem}{index}")).collect::<Vec<_>>().join(", ")
}

#[test]
fn nesting_works_up_to_the_limit_and_is_refused_past_it() {
    let forms = [
        ("invariant i: ", "not ", "true", "", ""),
        ("invariant i: ", "(", "true", ")", ""),
        ("invariant i: ", "E(_) -> ", "no E", "", ""),
        ("invariant i: ", "exists E(x). ", "true", "", ""),
        ("invariant i: ", "(no E or ", "true", ")", ""),
        ("invariant i: forall ", "E(x), ", "E(y). x = y", "", ""),
        ("rule r: ", "p(", "x", ")", " => x"),
        ("rule r: x is E => ", "p(", "x", ")", " rewrite r at e0"),
        ("rule r(t: E): x is E => t rewrite r(", "p(", "new E", ")", ") at e0"),
    ];
    for (head, open, core, close, tail) in forms {
        let nested = |depth| {
            format!("{STYLE} {head}{}{core}{}{tail}", open.repeat(depth), close.repeat(depth))
        };
        let mut player = play(&nested(MAX_NESTING - 1));
        player.engine_mut().check();
        load(&print::style(player.style())).unwrap();
        for depth in [MAX_NESTING + 1, 20_000] {
            let errors = load(&nested(depth)).unwrap_err();
            let shown = errors.to_string();
            assert!(errors.error_count() == 1 && shown.len() < 1000, "{shown}");
            assert!(shown.contains("limit") && shown.contains("200"), "{shown}");
        }
    }
}

#[test]
fn a_long_chain_is_not_deep() {
    for operator in [" and ", " or ", " = "] {
        let chain = vec!["x = y"; 5000].join(operator);
        assert_eq!(said(&format!("{STYLE} invariant i: forall E(x), E(y). {chain}")), "");
    }
}

#[test]
fn each_of_many_invariants_is_found_by_name() {
    let invariants: String = (0..2000).map(|n| format!(" invariant i{n}: true")).collect();
    let program = load(&invariants).unwrap();
    assert!((0..2000).all(|n| program.style().find_invariant(&format!("i{n}")) == Some(n)));
    assert_eq!(program.style().find_invariant("i2000"), None);
}

#[test]
fn arity_has_a_limit() {
    let declared = |arity| format!("node N edge E({})", vec!["N"; arity].join(", "));
    play(&format!("{} add e: E({})", declared(255), list(255, "n")));
    assert!(said(&declared(256)).contains("passes the limit of 255 tentacles"));
}

#[test]
fn the_number_of_types_has_a_limit_that_is_named_once() {
    let errors = load(&format!("node {}", list(65_540, "N"))).unwrap_err();
    assert_eq!(errors.error_count(), 1);
    assert!(errors.to_string().contains("the limit is 65535"));
}

#[test]
fn text_past_the_limit_is_refused_unread() {
    // Zeroed memory costs nothing until it is touched.
    let loaded = adr_lang::load(["huge"], &mut |_: &str| Ok(vec![0; MAX_TEXT_BYTES + 1]));
    assert!(loaded.unwrap_err().to_string().contains("the limit of 1073741824 bytes"));
}

#[test]
fn a_cost_has_limits() {
    let costing = |cost| said(&format!("{STYLE} rule r: p(x) => x cost {cost}"));
    assert_eq!(costing("4294967295"), "");
    for cost in ["4294967296", "0", "-1", "1.5", "cheap", ""] {
        assert!(costing(cost).contains("a whole number from 1 to 4294967295"), "{cost}");
    }
}

#[test]
fn errors_past_the_first_few_are_counted() {
    let errors = load(&format!("{STYLE}\n{}", "add e: F(u)\n".repeat(1000))).unwrap_err();
    assert_eq!((errors.iter().len(), errors.error_count()), (MAX_REPORTED, 1000));
    assert!(errors.to_string().ends_with("error: 980 more errors not shown"));
}

#[test]
fn an_error_in_a_huge_line_is_short_and_has_the_right_column() {
    let head = format!("node {} edge E(", list(10_000, "É"));
    let shown = said(&format!("{head}{})", "x".repeat(100_000)));
    assert!(shown.len() < 2000, "{shown}");
    assert!(shown.contains(&format!("--> test.adr:1:{}\n", head.chars().count() + 1)), "{shown}");
}

#[test]
fn a_deep_derivation_is_read_and_printed_without_recursion() {
    let mut text = STYLE.to_owned();
    (0..10_000).for_each(|level| writeln!(text, " apply p to e{level} as e{}", level + 1).unwrap());
    let small_stack = std::thread::Builder::new().stack_size(128 << 10);
    let printed = small_stack.spawn(move || print::system(play(&text).engine().system()));
    assert!(printed.unwrap().join().unwrap().unwrap().ends_with("apply p to e9999 as e10000\n"));
}

#[test]
fn a_rule_may_be_wide_but_not_without_limit() {
    let rule = |width: usize| {
        let slots: String = (0..width).map(|k| format!("e{k}: A() ")).collect();
        let variables = Vec::from_iter((0..width).map(|k| format!("x{k}"))).join(", ");
        let text = format!("edge A() production p: A() {{ {slots} }} rule r: p({variables}) => x0");
        adr_lang::load_str("wide.adr", &text).map(drop).map_err(|errors| errors.to_string())
    };
    assert_eq!(rule(500), Ok(()));
    assert!(rule(5000).unwrap_err().contains("the limit on the size of a side is 4096"));
}
