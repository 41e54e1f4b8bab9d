//! What is said about text that loads, but probably does not say what was meant.

use expect_test::expect;

use crate::{check, said};

#[test]
fn comparing_nodes_of_different_types_earns_a_warning() {
    check(
        "node Chain, Access
         edge Client(Chain) edge Bank(Chain, Access)
         invariant a: forall Bank(_, y), Client(z). y = z
         invariant b: forall Bank(_, key). Client(key)
         system { b: Bank(u, v), c: Client(u) }",
        expect![[r#"
            warning: nodes of different types are compared
             --> test.adr:3:44
              |
            3 | invariant a: forall Bank(_, y), Client(z). y = z
              |                                            ^   - this has type `Chain`
              |                                            |
              |                                            this has type `Access`
              |
              = help: they are never the same node

            warning: nodes of different types are compared
             --> test.adr:4:42
              |
            4 | invariant b: forall Bank(_, key). Client(key)
              |                             ---          ^^^ this tentacle needs `Chain`
              |                             |
              |                             it has type `Access` here
              |
              = help: no edge can fit this atom
        "#]],
    );
}

#[test]
fn an_invariant_that_can_never_bite_earns_a_warning() {
    check(
        "node Port edge Client, Server, Failed(Port)
         invariant served: forall Client(p). Server(p)
         invariant intact: no Failed
         invariant also-intact: not exists Failed(p). Server(p)
         system { s: Server(u) }",
        expect![[r#"
            warning: the invariant `served` can never be violated
             --> test.adr:2:26
              |
            2 | invariant served: forall Client(p). Server(p)
              |                          ^^^^^^ nothing can produce `Client`
              |
              = help: no initial edge, `add`, production, rule or fault in these files makes it
        "#]],
    );
}

#[test]
fn anything_that_can_make_the_type_silences_that_warning() {
    let style = "node Port edge Client, Server(Port) invariant i: forall Client(p). Server(p)
                 system { s: Server(u) }";
    for maker in [
        "system { c: Client(u) }",
        "add c: Client(u)",
        "production p: Server(u) { c: Client(u) }",
        "rule r: s is Server => new Client",
        "fault f: s is Server => new Client",
        "rule r(c: Client): s is Server => c",
    ] {
        assert_eq!(said(&format!("{style} {maker}")), "", "{maker}");
    }
}

#[test]
fn a_comment_after_the_formula_silences_that_warning() {
    let invariant = "node Port edge Client, Server(Port) invariant i: forall Client(p).";
    assert_eq!(said(&format!("{invariant} (Server(p)) // may be idle")), "");
    assert_ne!(said(&format!("{invariant} Server(p) // served")), "");
    assert_ne!(said(&format!("{invariant} Server(p)\n// may be idle")), "");
}
