//! `adr verify`, with its counterexamples and suggestions fed back to `adr`.

use std::fs;

use serde_json::{Value, json};

use crate::support::{Ran, adr, adr_with_input, example, root};

/// Ends with a production, so that a clause can be appended. Its names all need quotes.
const STOP: &str = r#"
node "a port"
edge "not", "S|\u001b"("a port")
invariant "is served": forall "not"(x). "S|\u001b"(x)
production "stop\nit": "S|\u001b"("_") { "the log": Log("_", "new") }
edge Log("a port", "a port")
"#;

/// Only an infinite chain satisfies these invariants, and `go` breaks the first on it.
const ENDLESS: &str = "
node N
edge Start(N)
edge Next(N, N)
edge Bad()
production go: Start(a) { bad: Bad() }
invariant good: no Bad
invariant starts: forall Start(x). Next(x, _) and not Next(_, x)
invariant continues: forall Next(_, y). Next(y, _)
invariant never-joins: forall Next(x, z), Next(y, z). x = y
";

fn verify(text: &str, options: &[&str]) -> Ran {
    adr_with_input(&[&["verify", "-"], options].concat(), text)
}

fn checks(ran: Ran) -> Vec<Value> {
    ran.json()["checks"].as_array().unwrap().clone()
}

#[test]
fn every_check_on_the_examples_is_decided() {
    let mut refuted = Vec::new();
    for entry in fs::read_dir(root().join("docs/examples")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|it| it != "adr") || path.ends_with("contract-refused.adr") {
            continue;
        }
        for check in checks(adr(&["verify", "--json", path.to_str().unwrap()])) {
            // It compares a count with a variable, which is arithmetic.
            let is_hard = check["invariant"] == "spread";
            assert!(is_hard || check["verdict"] != "unknown", "{path:?}: {check}");
            if check["verdict"] == "refuted" && path.ends_with("shop.adr") {
                refuted.push(json!([check["production"], check["invariant"], check["requires"]]));
            }
        }
    }
    assert_eq!(refuted, [json!(["deploy", "stored", null])]);
}

#[test]
fn a_refutation_can_be_played_after_the_style() {
    let text = verify(STOP, &[]).exits(1).stdout;
    assert!(!text.contains('\u{1b}'), "{text}");
    let steps: Vec<&str> = text.lines().filter(|line| line.starts_with("    ")).collect();
    adr_with_input(&["check", "-"], format!("{STOP}{}", steps.join("\n"))).exits(1);

    let example = &checks(verify(STOP, &["--json"]))[0]["counterexample"];
    assert_eq!(example["smallest"], true);
    let before = format!("{STOP}{}\n", example["system"].as_str().unwrap());
    adr_with_input(&["check", "-"], &before).exits(0).prints("in 2 edges");
    let after = format!(r#"{before}apply "stop\nit" to {}"#, example["at"]);
    adr_with_input(&["check", "-"], after).exits(1).prints("is served");
}

#[test]
fn the_suggested_requires_makes_the_check_pass() {
    let check = &checks(verify(STOP, &["--json"]))[0];
    assert_eq!(check["requires"], r#"not "not"("_")"#);
    let clause = format!("}} requires {}", check["requires"].as_str().unwrap());
    verify(&STOP.replace('}', &clause), &[]).exits(0).prints("2 proved, 0 refuted");
}

#[test]
fn a_contract_is_checked_without_the_invariants() {
    let style = "node N edge A, B(N) invariant i: forall A(x). B(x)
        production p: A(a) {} ensures B(a)";
    let found = checks(verify(style, &["--json"]).exits(1));
    let verdicts: Vec<_> = found.iter().map(|it| json!([it["invariant"], it["verdict"]])).collect();
    assert_eq!(verdicts, [json!([null, "refuted"]), json!(["i", "proved"])]);
    assert_eq!(found[1]["counterexample"], Value::Null);
    verify(style, &[]).prints("`ensures` is false").prints("requires B(a)");
    verify(style, &["--invariant", "i"]).exits(0).prints("1 check:");
}

#[test]
fn slots_named_like_the_counterexample_do_not_clash_with_it() {
    let style = "node N edge A, B, C(N) invariant i: forall B(x). not C(x)
        production p: A(a) { first: A(a), e1: B(a) }";
    verify(style, &[]).exits(1).prints("apply p to e as first\n").prints("// Then ");
}

#[test]
fn rules_are_told_apart_by_their_sorts() {
    let rules = &adr(&["verify", "--json", &example("shop")]).json()["rules"];
    assert_eq!(rules[0], json!({"rule": "crash", "sort_preserving": false}));
    assert_eq!(rules[2], json!({"rule": "failover", "sort_preserving": true}));
    adr(&["verify", &example("server")]).exits(0).prints("badServer: not sort-preserving");
}

#[test]
fn an_unknown_verdict_gives_its_bound_and_exits_3() {
    let check =
        &checks(verify(ENDLESS, &["--json", "--invariant", "good", "--effort", "0.05"]).exits(3))
            [0];
    assert_eq!((&check["verdict"], &check["holds_up_to"]), (&json!("unknown"), &json!(7)));
    let options = ["--invariant", "good", "--effort", "0.01", "--max-edges", "3"];
    verify(ENDLESS, &options).exits(3).prints("unknown, with no counterexample of up to 3 edges");
    verify(ENDLESS, &["--effort", "NaN"]).exits(2).complains("from 0.001 to 20");
}

#[test]
fn a_precondition_past_its_limit_costs_only_its_own_check() {
    let atoms: Vec<String> = (0..14).map(|n| format!("A(x{n})")).collect();
    let pairs = (0..14).flat_map(|a| (0..a).map(move |b| format!("x{a} = x{b}")));
    let style = format!(
        "node N edge A, B(N) production p: A(a) {{ r: A(b), s: A(c), t: A(d) }}
         invariant big: forall {}. {} invariant small: no B",
        atoms.join(", "),
        pairs.collect::<Vec<_>>().join(" or "),
    );
    let ran = verify(&style, &[]).exits(3).complains("the limit on its size");
    ran.prints("big: unknown\n").prints("small: proved");
}

#[test]
fn smtlib_has_a_query_for_each_check() {
    let script = verify(STOP, &["--smtlib"]).exits(0).prints("|context S%7C;%1B;|").stdout;
    assert_eq!(script.matches("(check-sat)\n(reset)\n").count(), 1);
    assert_eq!(verify(ENDLESS, &["--smtlib"]).stdout.matches("(check-sat)").count(), 4);
    verify(STOP, &["--smtlib", "--json"]).exits(2);
}
