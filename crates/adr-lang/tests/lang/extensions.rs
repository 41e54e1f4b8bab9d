//! Numbers, paths, definitions, named nodes and node parameters: what they mean, and what is said
//! of bad ones.

use adr_lang::print;

use crate::{load, play};

const TYPES: &str = "node N, M  edge A, B(N)  edge C(M)  edge Next(N, N)  edge Load(N, int)";

const SYSTEM: &str =
    "system { a: A(u), b: B(u), c: C(m), n: Next(u, v), x: Load(u, 5), y: Load(v, -2) }";

/// The first thing that is said of a text, with the column of its cause. The text is on line 2.
#[track_caller]
fn first_said(text: &str) -> String {
    let diagnostic = match load(&format!("{TYPES} {SYSTEM}\n{text}")) {
        Err(errors) => errors.iter().next().cloned(),
        Ok(program) => program.warnings().iter().next().cloned().or(program.play().err()),
    };
    let Some(diagnostic) = diagnostic else { return String::new() };
    let place = diagnostic.location().unwrap();
    assert_eq!(place.line, 2, "{diagnostic}");
    format!("{}: {}", place.column, diagnostic.summary())
}

#[track_caller]
fn each_says(cases: &[(&str, &str)]) {
    let said = cases.iter().map(|&(text, expected)| (text, expected, first_said(text)));
    let wrong: Vec<_> = said.filter(|(_, expected, found)| !found.starts_with(expected)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn formulas_mean_what_they_say_and_print_as_they_are_written() {
    for (formula, is_true) in [
        ("sum { n: Load(_, n) } = 3", true),
        ("forall Load(_, n). n > 0", false),
        ("forall Load(_, n). -2 * n + 10 >= count { A(_) } - 1", true),
        ("distinct { x: Next(x, _), A(x). B(x) } != 1", false),
        ("count { . A(_) } = 1", true),
        ("Load(_, -2) and not Load(_, 2)", true),
        ("Next+(@u, @v) and not Next+(@v, @u)", true),
        ("forall A(x). heavy(x, 5)", true),
        ("heavy(@v, 0)", false),
    ] {
        let definition = "define heavy(x: N, least: int): exists Load(x, n). n >= least";
        let mut player = play(&format!("{TYPES} {SYSTEM} invariant i: {formula}\n{definition}"));
        assert_eq!(player.engine_mut().is_valid(), is_true, "{formula}");
        let style = print::style(player.style());
        assert!(
            style.contains(&format!("invariant i: {formula}\n")) && style.contains(definition),
            "{style}"
        );
    }
}

#[test]
fn no_word_or_numeral_is_newly_reserved() {
    let text = "node int  edge count, map(int, int)
        invariant define: forall count(sum, 5). map(5, sum) and sum != 5
        system { distinct: count(007, 7), a-1: map(7, 007) }";
    assert!(play(text).engine_mut().is_valid());
}

#[test]
fn a_style_alone_may_name_nodes() {
    let program =
        load(&format!("{TYPES} invariant i: C(@first) or forall A(x). x = @second")).unwrap();
    let types = program.style().types();
    let typed = types.named_nodes().map(|(name, ty)| (name, types.node_type_name(ty)));
    assert!(typed.eq([("first", "M"), ("second", "N")]));
}

#[test]
fn a_step_waits_in_a_printed_forest_until_its_argument_exists() {
    let style = format!(
        "{TYPES} production link[to: N]: A(a) {{ n: Next(a, to) }}
        production grow: B(a) {{ n: Next(a, new-end) }}\n"
    );
    let steps = "apply grow to b as g with new-end = far\napply link[far] to a as l\n";
    let player = play(&format!("{style} system {{ a: A(u), b: B(u) }} {steps}"));
    assert!(print::system(player.engine().system()).unwrap().ends_with(steps));
}

#[test]
fn bad_numbers_and_arguments_are_refused_with_the_place() {
    let p = "production p[to: N]: A(a) { n: Next(a, to) }";
    each_says(&[
        ("add z: Load(u, 9223372036854775808)", "16: "),
        ("add z: Load(u, many)", "16: "),
        ("add z: A(-1)", "10: a number stands where a node of type `N` is needed"),
        ("production p: A(a) { l: Load(a, n) }", "33: no production creates a number"),
        ("production p[to: N]: A(a) {}", "14: the right side does not touch the parameter `to`"),
        (
            "invariant i: forall A(x). x < 3",
            "27: `x` has type `N`, but only a number can stand here",
        ),
        ("invariant i: sum { x: A(x) } = 1", "20: `x` has type `N`, but only a number"),
        (
            "invariant i: forall Load(_, n). n-1 > 0",
            "33: the variable `n-1` is not bound here; this is one name; the difference is `n - 1`",
        ),
        (&format!("{p} apply p to a"), "52: `p` takes 1 node argument, not 0"),
        (&format!("{p} apply p[w] to a"), "54: there is no node named `w`"),
        (&format!("{p} apply p[m] to a"), "54: `m` has type `M`, but the parameter `to` needs `N`"),
        (&format!("{p} apply p[v] to a with to = w"), "67: `p` creates no node `to`"),
        ("rule r: x is A(n) => x requires not B(n) rewrite r at a", "42: `r` is refused at `a`"),
    ]);
}

#[test]
fn bad_paths_definitions_and_named_nodes_are_refused_with_the_place() {
    each_says(&[
        ("invariant i: forall A(x). Next+(x, y)", "36: the variable `y` is not bound here"),
        ("invariant i: forall A(x). Next+(x, _)", "36: a path of `Next` needs a node at each end"),
        ("invariant i: forall A(x). Load+(x, 1)", "27: a path needs edges whose first two"),
        ("define d(x: N): e(x) define e(x: N): d(x)", "38: the definition `d` reaches itself"),
        ("define A(x: N): B(x)", "8: `A` is already an edge type"),
        (
            "define d(x: N): A(x) invariant i: d(_)",
            "37: `_` is any node, so it cannot be an argument",
        ),
        (
            "define d(x: N): A(x) invariant i: d(@m)",
            "37: `@m` has type `M`, but `d` needs `N` for `x`",
        ),
        ("define d(x: N): A(x) invariant i: d()", "35: `d` takes 1 node, not 0"),
        (
            "define d(x: N): A(x) invariant i: no d",
            "38: unknown edge type `d`; `d` is a definition",
        ),
        ("invariant i: A(@w)", "17: no `system` block mentions the node `w`"),
        ("invariant i: Load(_, @u)", "22: numbers have no names"),
    ]);
}

#[test]
fn slips_that_make_a_formula_trivial_earn_a_warning() {
    let lone = "is used only once, so it is any node; did you mean";
    each_says(&[
        (
            "invariant i: forall A(port). B(prot)",
            &format!("32: the variable `prot` {lone} `port`?"),
        ),
        ("invariant i: A(u)", &format!("16: the variable `u` {lone} `@u`")),
        ("invariant i: A(x) and B(x)", "25: the variable `x` is used only once"),
        ("invariant i: forall A(x), A(x). x = x", "33: a node is compared with itself"),
        ("invariant i: forall A(x). A(x) or B(x)", "14: this formula is always true"),
        ("invariant i: forall A(x). B(x) or not B(x)", "14: this formula is always true"),
        ("invariant i: count { A(_) } >= 0", "14: this formula is always true"),
        ("invariant i: forall Load(_, n). n < n + 1", "14: this formula is always true"),
        ("invariant i: @u != @v", "14: this formula is always true"),
        (
            "production p: A(a) {} requires A(a)",
            "32: this formula is always true; `requires` is read",
        ),
        ("production p: A(a) {} requires no A", "32: this formula is always false"),
        ("define d(x: N): no A", "10: the parameter `x` is never used"),
        ("map m: A => A { x => x, y is B => y }", "25: this clause is never used"),
    ]);
    for meant in [
        "invariant i: forall Next(x, _to). A(x)",
        "invariant i: forall A(_). false",
        "invariant i: forall Next(x, y). Next(y, x)",
        "invariant i: forall Next(_, _). exists Next(x, x). true",
        "invariant i: count { A(_) } > 0",
        "production p: A(a) { b: B(a) } ensures B(a)",
        "rule r: x is A(unused) => x",
    ] {
        assert_eq!(first_said(meant), "", "{meant}");
    }
}
