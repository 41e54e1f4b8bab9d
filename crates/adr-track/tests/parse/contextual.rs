//! Node parameters and numbers.

use crate::small::check;
use crate::support::{Style, Verdict, shuffled};

/// Servers own their ports, and a client may join any of them.
const SITE: &str = "Site(z) -> Site(z) Site(z); Site(z) -> Server(z,s); Site(z) -> Client(z,$s)";

#[test]
fn a_client_joins_a_server_that_another_step_made() {
    let accepted =
        ["Client(z,s) Server(z,s)", "Client(z,s) Server(z,s) Client(z,s)", "Client(z,z)"];
    let rejected = ["Client(z,s)", "Client(z,t) Server(z,s)", "Server(z,s) Server(z,s)"];
    check(SITE, "Site(z)", &accepted, &rejected);
}

#[test]
fn a_node_must_exist_before_a_step_takes_it() {
    let style = "Site() -> Site() Site(); Site() -> Peer(own,$other); Site() -> Seed(own)";
    let ring = "Seed(s) Peer(a,b) Peer(b,a)";
    check(style, "Site()", &["Peer(b,a) Peer(a,s) Seed(s)"], &[ring, "Seed(s) Peer(a,a)"]);
    let from_below = "Top() -> Client($s) Rest(); Rest() -> Server(s)";
    check(from_below, "Top()", &[], &["Client(s) Server(s)"]);
}

#[test]
fn one_argument_is_one_node_however_far_it_is_passed() {
    let style = "Top() -> Top() Top(); Top() -> Server(s); Top() -> Pair($s);
        Pair(s) -> Left(s) Right(s)";
    let servers = "Server(a) Server(b)";
    let crossed = format!("{servers} Left(a) Left(b) Right(b) Right(a)");
    check(style, "Top()", &[&crossed], &[&format!("{servers} Left(a) Right(b)")]);
}

#[test]
fn numerals_and_numbers() {
    let style = "Vm(h) -> Size(h,2) Small(h); Vm(h) -> Size(h,8) Big(h);
        Vm(h) -> Size(h,$n#) Quota(h,$n#); Rack(h,k#) -> Size(h,k#)";
    let accepted = ["Size(h,2) Small(h)", "Size(h,8) Big(h)", "Size(h,-5) Quota(h,-5)"];
    check(style, "Vm(h)", &accepted, &["Size(h,8) Small(h)", "Size(h,2) Quota(h,8)"]);
    check(style, "Rack(h,3)", &["Size(h,3)"], &["Size(h,4)"]);
    check("Rack(h,k#) -> Host(h)", "Rack(h,3)", &["Host(h)"], &[]);
}

#[test]
fn an_argument_may_be_a_node_that_its_creator_left_untouched() {
    let style = "Top() -> Port(s) Users(); Port(s) -> ; Users() -> User($s) User($t)";
    check(style, "Top()", &["User(a) User(a)"], &[]);
    assert_ne!(Style::new(style).parse("Top()", "User(a) User(b)"), Verdict::Derived);
    check("Top(a) -> Idle($s) End(); Idle(s) ->", "Top", &["End()"], &[]);
}

#[test]
fn a_large_site_needs_no_search() {
    let style = Style::new(SITE);
    let parser = style.parser("Site").with_budget(200_000);
    let servers = (0..300).map(|at| format!("Server(z,s{at})"));
    let site = shuffled(servers.chain((0..2000).map(|at| format!("Client(z,s{})", at % 300))));
    for (more, expected) in [("", Verdict::Derived), ("Client(z,gone)", Verdict::NotInStyle)] {
        let graph = style.graph(&format!("{site} {more}"));
        for start in ["Site(z)", "Site"] {
            assert_eq!(style.parse_with(&parser, start, &graph), expected, "{more} as {start}");
        }
    }
}
