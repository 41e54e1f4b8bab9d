//! The formats of `adr show` that are pictures. `adr-draw` tests what is in them.

use crate::support::{Ran, adr_with_input};

fn show(flags: &str, further_steps: &str) -> Ran {
    let command = ["show", "docs/examples/shop.adr", "-"].into_iter();
    adr_with_input(&command.chain(flags.split(' ')).collect::<Vec<_>>(), further_steps)
}

#[test]
fn each_view_comes_in_both_formats() {
    for (view, text) in [
        ("graph", "us-wal"),
        ("forest", "deploy"),
        ("nested", "eu-cell"),
        ("style", "failover"),
        ("components", "eu-db: Lost"),
    ] {
        show(&format!("--format svg --view {view}"), "").exits(0).prints("<svg").prints(text);
        show(&format!("--format dot --view {view}"), "").exits(0).prints("digraph").prints(text);
    }
}

#[test]
fn the_page_has_the_plan_or_the_steps_of_a_recovery() {
    show("--format html", "").exits(0).prints("<title>shop.adr<").prints("Plan step 3 of 3");
    show("--format html", "recover").exits(0).prints("Step 12 of 12");
    show("--format html --view components", "").exits(0).prints("class=\"component");
}

#[test]
fn around_and_limit_leave_edges_out() {
    show("--format svg --around us-standby", "").exits(0).prints("edges, around us-standby");
    show("--format dot --limit 2", "").exits(0).prints("of 6 edges, around the violations");
    show("--format html --around eu-db", "fold eu-store").exits(0).prints("edges, around eu-db");
}

#[test]
fn an_unknown_name_is_refused_with_a_near_one() {
    for format in ["svg", "html"] {
        let ran = show(&format!("--format {format} --around eu-ap"), "").exits(2);
        assert_eq!(ran.complains("did you mean `eu-app`?").stdout, "");
    }
}

#[test]
fn a_flag_that_would_do_nothing_is_refused() {
    show("--view forest", "").exits(2).complains("`--view` needs `--format svg`");
    show("--json --around user", "").exits(2).complains("`--around` needs");
    show("--format html --view style", "").exits(2).complains("`--view` needs");
    show("--format svg --view style --around user", "").exits(2).complains("`--around` needs");
    show("--format svg --timeout 1", "").exits(2).complains("`--timeout` needs `--format html`");
}
