//! What is said about text that cannot be loaded.
//!
//! `UPDATE_EXPECT=1 cargo test -p adr-lang` rewrites the expectations.

use expect_test::expect;

use crate::{check, said};

#[test]
fn misspelt_names_get_a_near_one_and_all_are_found_in_one_pass() {
    check(
        "node Port
         edge Server, Failed(Port)
         edge Client(Prot)
         production restart: Failed(p) { s: Server(p) }
         fault crash: s is Sever => new Failed
         keep server
         system { s: Server(u) }
         apply restrat to s",
        expect![[r#"
            error: unknown node type `Prot`
             --> test.adr:3:13
              |
            3 | edge Client(Prot)
              |             ^^^^ not declared
              |
              = help: did you mean `Port`?

            error: unknown edge type `Sever`
             --> test.adr:5:19
              |
            5 | fault crash: s is Sever => new Failed
              |                   ^^^^^ not declared
              |
              = help: did you mean `Server`?

            error: unknown edge type `server`
             --> test.adr:6:6
              |
            6 | keep server
              |      ^^^^^^ not declared
              |
              = help: did you mean `Server`?

            error: unknown production `restrat`
             --> test.adr:8:7
              |
            8 | apply restrat to s
              |       ^^^^^^^ not declared
              |
              = help: did you mean `restart`?
        "#]],
    );
}

#[test]
fn parsing_resumes_after_an_error_and_what_it_skipped_causes_no_more() {
    check(
        "node Port
         edge Server(Port
         edge Client(Port);
         invarient served: forall Client(p). Server(p)
         system {
         s Server(u)
         c: Client(u, v)
         t: Server(u)
         }",
        expect![[r#"
            error: expected `,` or `)`, found `edge`
             --> test.adr:2:17
              |
            2 | edge Server(Port
              |                 ^ expected `,` or `)`

            error: unexpected character `;`
             --> test.adr:3:18
              |
            3 | edge Client(Port);
              |                  ^
              |
              = help: nothing ends an item; leave it out

            error: expected a declaration or a step, found `invarient`
             --> test.adr:4:1
              |
            4 | invarient served: forall Client(p). Server(p)
              | ^^^^^^^^^ expected a declaration or a step
              |
              = help: did you mean `invariant`?

            error: expected `:`, found `Server`
             --> test.adr:6:3
              |
            6 | s Server(u)
              |   ^^^^^^ expected `:`

            error: `Client` takes 1 node, not 2
             --> test.adr:7:4
              |
            7 | c: Client(u, v)
              |    ^^^^^^^^^^^^
              |
              = help: it is declared as `Client(Port)`
        "#]],
    );
}

#[test]
fn a_faulty_declaration_is_one_error_however_often_it_is_used() {
    check(
        "edge Server(Port)
         production p: Server(u) { s: Server(u) }
         rule r: p(x) => x
         system { s: Server(u) }
         apply p to s
         rewrite r at s",
        expect![[r#"
            error: unknown node type `Port`
             --> test.adr:1:13
              |
            1 | edge Server(Port)
              |             ^^^^ not declared
              |
              = help: declare it with `node Port`
        "#]],
    );
}

#[test]
fn a_node_type_conflict_shows_both_places() {
    check(
        "node Http, Sql
         edge App(Http, Sql) edge Cell(Http) edge Store(Sql)
         production deploy: Cell(door) {
         store: Store(door)
         }
         system {
         cell: Cell(www)
         app: App(u, u)
         store: Store(www)
         }",
        expect![[r#"
            error: the node `door` cannot be both `Http` and `Sql`
             --> test.adr:4:14
              |
            4 | store: Store(door)
              |              ^^^^ this tentacle needs `Sql`
              |
             ::: test.adr:3:25
              |
            3 | production deploy: Cell(door) {
              |                         ---- it has type `Http` here

            error: the node `u` cannot be both `Http` and `Sql`
             --> test.adr:8:13
              |
            8 | app: App(u, u)
              |          -  ^ this tentacle needs `Sql`
              |          |
              |          it has type `Http` here

            error: the node `www` cannot be both `Http` and `Sql`
             --> test.adr:9:14
              |
            9 | store: Store(www)
              |              ^^^ this tentacle needs `Sql`
              |
             ::: test.adr:7:12
              |
            7 | cell: Cell(www)
              |            --- it has type `Http` here
        "#]],
    );
}

#[test]
fn a_name_declared_twice_shows_both_places() {
    check(
        "node N, N
         edge E(N)
         rule r: x is E => x
         fault r: x is E => new E
         production p: E(u) { e: E(u), e: E(u) }
         system { e: E(e) }
         system { e: E(u) }",
        expect![[r#"
            error: the node type `N` is declared twice
             --> test.adr:1:9
              |
            1 | node N, N
              |      -  ^ declared again here
              |      |
              |      first declared here

            error: the rule `r` is declared twice
             --> test.adr:4:7
              |
            4 | fault r: x is E => new E
              |       ^ declared again here
              |
             ::: test.adr:3:6
              |
            3 | rule r: x is E => x
              |      - first declared here

            error: the edge `e` is declared twice
             --> test.adr:5:31
              |
            5 | production p: E(u) { e: E(u), e: E(u) }
              |                      -        ^ declared again here
              |                      |
              |                      first declared here

            error: the name `e` is already in use
             --> test.adr:7:10
              |
            7 | system { e: E(u) }
              |          ^
              |
             ::: test.adr:6:10
              |
            6 | system { e: E(e) }
              |          ------- the name is given here
        "#]],
    );
}

#[test]
fn a_production_may_not_merge_nodes() {
    check(
        "node N edge Link(N, N)\nproduction p: Link(a, a) {}",
        expect![[r#"
            error: the left side names `a` twice
             --> test.adr:2:23
              |
            2 | production p: Link(a, a) {}
              |                    -  ^ named again here
              |
              = help: no production may merge two nodes, so each needs a name of its own
              = help: the production will still apply to an edge that touches one node twice
        "#]],
    );
}

#[test]
fn variables_must_be_in_scope() {
    check(
        "node N edge E(N) edge Link(N, N)
         invariant a: forall E(door). exists E(other). dor = other
         invariant b: E(x) and forall E(y). x = y
         invariant c: forall E(x). x != _
         production p: E(a) { l: Link(a, made) } requires a != made",
        expect![[r#"
            error: the variable `dor` is not bound here
             --> test.adr:2:47
              |
            2 | invariant a: forall E(door). exists E(other). dor = other
              |                                               ^^^
              |
              = help: did you mean `door`?

            error: the variable `x` is not bound here
             --> test.adr:3:36
              |
            3 | invariant b: E(x) and forall E(y). x = y
              |                                    ^
              |
              = help: only quantifiers and aggregates bind variables, and a bare atom binds none; a contract may also name its production's nodes, and `@name` is a node of the system

            error: `_` is any node, so it cannot be compared
             --> test.adr:4:32
              |
            4 | invariant c: forall E(x). x != _
              |                                ^
              |
              = help: give the node a name in its atom

            error: the variable `made` is not bound here
             --> test.adr:5:55
              |
            5 | production p: E(a) { l: Link(a, made) } requires a != made
              |                                                       ^^^^
              |
              = help: only quantifiers and aggregates bind variables, and a bare atom binds none; a contract may also name its production's nodes, and `@name` is a node of the system
        "#]],
    );
}

#[test]
fn habits_from_other_languages_get_advice() {
    check(
        "# a comment
         node not
         invariant a: true && false
         invariant b: true => false
         production p: E() {} cost 0
         use ‘style.adr’",
        expect![[r#"
            error: unexpected character `#`
             --> test.adr:1:1
              |
            1 | # a comment
              | ^
              |
              = help: a comment starts with `//`

            error: expected a node type, found `not`
             --> test.adr:2:6
              |
            2 | node not
              |      ^^^ expected a node type
              |
              = help: `not` is reserved; to use it as a name, write `"not"`

            error: unexpected character `&`
             --> test.adr:3:19
              |
            3 | invariant a: true && false
              |                   ^
              |
              = help: the connectives are `and`, `or`, `not` and `->`

            error: expected `->`, found `=>`
             --> test.adr:4:19
              |
            4 | invariant b: true => false
              |                   ^^ expected `->`
              |
              = help: `=>` is for rules; implication is `->`

            error: a cost is a whole number from 1 to 4294967295
             --> test.adr:5:27
              |
            5 | production p: E() {} cost 0
              |                           ^

            error: unexpected character U+2018
             --> test.adr:6:5
              |
            6 | use ‘style.adr’
              |     ^
              |
              = help: a string takes straight double quotes: `"`
        "#]],
    );
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let said = said(
        "node N edge E(N) // \u{1b}[2J\nadd \"\\u001b[2J\": E(u) fold \"\\u001b[2J\" // \u{1b}[2J",
    );
    assert!(said.contains("nothing to fold") && !said.contains('\u{1b}'), "{said:?}");
}
