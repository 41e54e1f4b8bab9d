//! No answer may claim more than was checked.

use std::fs;

use crate::support::{adr, adr_with_input, example, root};

#[test]
fn a_warning_is_an_error_if_warnings_are_denied() {
    let text = "node Port edge Client, Server(Port) invariant i: forall Client(port). Server(prot)
                system { c: Client(u), s: Server(v) }";
    adr_with_input(&["check", "-"], text).exits(0).complains("did you mean `port`?");
    let denied = adr_with_input(&["check", "--deny-warnings", "-"], text).exits(2);
    assert_eq!(denied.complains("did you mean `port`?").stdout, "");
}

#[test]
fn empty_standard_input_is_noticed_even_beside_a_style() {
    adr(&["check", "-"]).exits(2).complains("declares nothing");
    adr(&["check", &example("shop-style"), "-"]).exits(0).complains("standard input is empty");
}

#[test]
fn no_example_or_benchmark_draws_a_warning_unless_it_is_about_one() {
    for folder in ["docs/examples", "benches/styles"] {
        for entry in fs::read_dir(root().join(folder)).unwrap() {
            let path = entry.unwrap().path().to_str().unwrap().to_owned();
            if path.ends_with(".adr") {
                let stderr = adr(&["matches", &path]).stderr;
                assert_eq!(stderr.contains("warning"), path.ends_with("pay.adr"), "{stderr}");
            }
        }
    }
}

#[test]
fn verify_says_what_it_did_not_check() {
    let text = "node N edge A, B(N)
        production p: A(a) { b: B(a) } requires no B
        map m: A => A { x => p(new B) }
        rule r: x is A => m(x)
        invariant single: forall B(x), B(y). x = y";
    adr_with_input(&["verify", "-"], text)
        .exits(0)
        .prints("whether a rule keeps the invariants: r")
        .prints("the contract of p where r builds it");
    let unchecked = &adr_with_input(&["verify", "--json", "-"], text).json()["unchecked"];
    assert_eq!(unchecked["contracts"], serde_json::json!([{"rule": "r", "production": "p"}]));
}

#[test]
fn a_counterexample_with_arguments_and_named_nodes_can_be_played() {
    let style = "node N edge Visitor() edge Client, Server, Door(N) edge Quota(int)
        production join[to: N, size: int]: Visitor() { c: Client(to), q: Quota(size) }
        invariant served: forall Client(p). Server(p) or p = @lobby\n";
    let refuted = adr_with_input(&["verify", "-"], style).exits(1).prints("apply join[");
    let play: String =
        refuted.stdout.split_inclusive('\n').filter(|it| it.starts_with("    ")).collect();
    adr_with_input(&["check", "-"], format!("{style}{play}"))
        .exits(1)
        .prints("violation served(c)");
}
