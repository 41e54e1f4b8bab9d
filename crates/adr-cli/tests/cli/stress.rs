//! `adr stress`.

use std::fmt::Write;

use serde_json::json;

use crate::support::{Ran, Scratch, adr, adr_with_input, example};
use crate::watch::STYLE;

fn stress(text: &str, options: &[&str]) -> Ran {
    adr_with_input(&[&["stress", "-", "--timeout", "600"], options].concat(), text)
}

#[test]
fn a_shop_of_a_thousand_cells_survives_any_three_faults() {
    let mut text = String::from("system { s1: Shop(www)  fixed user: User(www) }\n");
    for n in 1..1000 {
        writeln!(text, "apply grow to s{n} as s{}, s{}", 2 * n, 2 * n + 1).unwrap();
    }
    for n in 1000..2000 {
        writeln!(text, "apply open to s{n} as c{n}  apply deploy to c{n} as app{n}, store{n}")
            .unwrap();
        writeln!(text, "apply single to store{n}").unwrap();
    }
    let answer =
        stress(&text, &[&example("shop-style"), "--faults", "3", "--json"]).exits(0).json();
    assert_eq!((&answer["outcome"], &answer["worst"]["cost"]), (&json!("resilient"), &json!(6)));
    let sequences = 1 + 1000 + 1000 * 999 + 1000 * 999 * 998;
    let covered = json!({"faults": 3, "sequences": sequences, "cases": 4, "cost_at_most": 6});
    assert_eq!(answer["covered"], covered);
}

#[test]
fn the_text_can_be_appended_to_the_file() {
    let scratch = Scratch::new();
    let file = scratch.write("style.adr", STYLE);
    let resilient =
        stress(STYLE, &[]).exits(0).prints("rewrite fail at s\n").prints("apply restart");
    adr_with_input(&["check", &file, "-"], resilient.stdout).exits(0);

    let text = STYLE.replace("production", "// ");
    let fragile =
        stress(&text, &["--faults", "2"]).exits(1).prints("nothing produces any `Server`");
    adr_with_input(&["recover", "-"], format!("{text}\n{}", fragile.stdout)).exits(1);
}

#[test]
fn json_has_the_worst_case_and_for_one_fault_the_ranking() {
    let text = format!(
        "{STYLE} edge Hub, Ash(Port)  fault burn: h is Hub => new Ash
        invariant linked: forall Client(p). Hub(p)  system {{ idle: Server(w)  hub: Hub(u) }}"
    );
    let answer = stress(&text, &["--json"]).exits(1).json();
    assert_eq!(answer["outcome"], "fragile");
    assert_eq!(answer["worst"]["faults"], json!(["rewrite burn at hub"]));
    assert_eq!(answer["worst"]["cost"], json!(null));
    let ranked = answer["ranking"].as_array().unwrap().iter();
    let ranked: Vec<_> = ranked.map(|it| format!("{} {}", it["component"], it["cost"])).collect();
    assert_eq!(ranked, [r#""hub" null"#, r#""s" 1"#, r#""idle" 0"#]);
}

#[test]
fn no_faults_no_time_and_no_budget_each_have_their_answer() {
    let none = stress(STYLE, &["--faults", "0", "--json"]).exits(0).json();
    assert_eq!((&none["worst"]["faults"], &none["worst"]["cost"]), (&json!([]), &json!(0)));
    stress(STYLE, &["--max-cost", "0"]).exits(1).prints("no plan of cost 0 or less");
    stress(&STYLE.replace("fault", "//"), &[]).exits(0).complains("no fault can strike");
    let hasty = adr(&["stress", &example("shop"), "--timeout", "0", "--json"]).exits(3).json();
    assert_eq!(hasty["outcome"], "limit");
}

#[test]
fn the_timeout_holds_inside_a_guard_and_an_invariant() {
    let slow = "forall E(a, _), E(b, _), E(c, _). E+(a, b) or E+(b, c) or E+(c, a) or a = b";
    let chain: String = (0..2000).map(|k| format!("e{k}: E(n{k}, n{})\n", k + 1)).collect();
    let system = format!("node N  edge E(N, N)  edge Up, Down(N)  system {{ x: Up(n0) {chain} }}");
    for (command, style) in [
        ("recover", "production p: Up(n) { d: Down(n) } requires SLOW  invariant i: no Up"),
        ("stress", "fault f: x is Up => new Down requires SLOW  invariant i: no Down"),
        ("stress", "fault f: x is Up => new Down  invariant i: SLOW"),
    ] {
        let text = format!("{} {system}", style.replace("SLOW", slow));
        let ran = adr_with_input(&[command, "-", "--timeout", "0.2", "--json"], &text).exits(3);
        assert_eq!(ran.json()["outcome"], "limit", "{style}");
    }
}
