//! `adr bench`

use std::fs;

use crate::support::{Ran, adr_with_input};

/// The parser derives two equal stages side by side in the one way that there is.
const STAGES: &str = r#"node Wire  edge Stage(Wire, Wire)
production then: Stage(a, b) { x: Stage(a, m)  y: Stage(m, b) }
rule "swap<&>": then(x, y) => then(y, x)
rule lean: then(x, then(y, z)) => then(then(x, y), z)
system { job: Stage(source, sink) }
apply then to job as read, write
"#;

fn bench(file: &str, options: &[&str]) -> Ran {
    adr_with_input(&[&["bench", "-", "--as", "Stage"], options].concat(), file).exits(0)
}

#[test]
fn each_rule_is_timed_on_the_forest_and_after_parsing() {
    let ran = bench(STAGES, &["--json"]);
    assert!(ran.stderr.contains("rule 2 of 2"), "{}", ran.stderr);
    let json = ran.json();
    let [swap, lean] = [0, 1].map(|at| &json["rules"][at]);
    assert_eq!((&swap["rule"], &swap["matches"]), (&"swap<&>".into(), &1.into()));
    assert_eq!((&json["parse"], &swap["same_matches"]), (&"derived".into(), &true.into()));
    assert!(["search_ns", "parse_then_match_ns", "rewrite_ns"].iter().all(|it| swap[it].is_u64()));
    assert!(lean["matches"] == 0 && lean["rewrite_ns"].is_null());
}

#[test]
fn growth_is_seeded_and_plotted() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("plot.svg");
    let plotted =
        bench(STAGES, &["--grow", "60", "--json", "--svg", path.to_str().unwrap()]).json();
    let plain = bench(STAGES, &["--grow", "60", "--json"]).json();
    assert_eq!(
        (&plotted["edges"], &plotted["rules"][1]["matches"]),
        (&62.into(), &plain["rules"][1]["matches"])
    );
    let svg = fs::read_to_string(path).unwrap();
    assert!(svg.contains(">swap&lt;&amp;&gt;<") && svg.matches("<polyline").count() == 6, "{svg}");
    assert!(
        bench(STAGES, &["--grow", "60"]).stdout.contains("another derivation, with other matches")
    );
}

#[test]
fn it_says_when_there_is_nothing_to_compare_with_or_to_grow() {
    let stray = format!("{STAGES} add stray: Stage(p, q)");
    assert!(bench(&stray, &[]).stdout.contains("there is no derivation from Stage"));
    assert!(bench(&stray, &["--json"]).json()["rules"][0]["parse_then_match_ns"].is_null());
    let closed = "node Wire  edge Stage(Wire, Wire)  system { job: Stage(a, b) }";
    assert!(bench(closed, &["--grow", "5"]).stderr.contains("grew by only 0 steps of 5"));
}
