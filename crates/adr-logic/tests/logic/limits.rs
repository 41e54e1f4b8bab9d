//! At a limit everything works, on a test thread's small stack. Past it, the refusal names it.

use adr_logic::{Formula, Invariant, LogicError, MAX_NESTING, Monitor};

use crate::{TYPES, add, edge, exists, forall, graph, invariant, production};

/// `forall Link(x0, x1). exists Link(x1, x2). …`, this many quantifiers deep.
fn walk(depth: usize, quantifiers: [fn(&str, Formula) -> Formula; 2]) -> Formula {
    (0..depth).rfold(edge(&format!("Server x{depth}")), |body, level| {
        quantifiers[level % 2](&format!("Link x{level} x{}", level + 1), body)
    })
}

#[test]
fn the_deepest_formulas_can_be_checked_followed_explained_and_pulled_back() {
    for quantifiers in [[forall, exists], [exists, exists], [forall, forall]] {
        let deep = invariant(walk(MAX_NESTING, quantifiers));
        let mut graph = graph("l: Link u u");
        let mut monitor = Monitor::new(std::slice::from_ref(&deep), &graph).unwrap();
        let violation = monitor.violations().next().unwrap().edges();
        assert!(
            deep.explain(&graph, violation).is_some() && deep.support(&graph, violation).is_some()
        );
        assert!(!deep.query().try_core().unwrap().holds(&graph, &[]));
        add(&mut graph, "s: Server u");
        assert_eq!(monitor.update(&graph).healed().len(), 1);
        let before = deep.query().before(&production("Failed p", "Client p")).unwrap();
        assert_eq!(before.to_string().matches("Link").count(), MAX_NESTING);
    }
}

#[test]
fn one_level_more_is_refused() {
    let too_deep = |formula| Invariant::new(&TYPES, "i", formula).unwrap_err();
    assert_eq!(too_deep(walk(MAX_NESTING + 1, [forall, exists])), LogicError::NestingLimit);
    let negations = (0..=MAX_NESTING).fold(Formula::True, |inner, _| !inner);
    assert_eq!(
        too_deep(negations).to_string(),
        "the formula nests too deeply: the limit on nesting is 200"
    );
    let atoms = vec!["Client _"; MAX_NESTING + 1].join(",");
    assert_eq!(too_deep(forall(&atoms, Formula::True)), LogicError::NestingLimit);
}

#[test]
fn width_has_no_limit() {
    let parts = (0..2000).map(|n| forall(&format!("Client x{n}"), edge(&format!("Server x{n}"))));
    let wide = invariant(Formula::And(parts.collect()));
    let mut graph = graph("c: Client u");
    let mut monitor = Monitor::new(std::slice::from_ref(&wide), &graph).unwrap();
    add(&mut graph, "s: Server u");
    assert_eq!(monitor.update(&graph).healed().len(), 1);
    assert!(wide.query().try_core().unwrap().holds(&graph, &[]));
}

#[test]
fn a_precondition_that_would_explode_is_refused() {
    let doubling = production("Link a b", "Link a b, Link b a");
    let deep = invariant(walk(30, [forall, exists]));
    let error = deep.query().before(&doubling).unwrap_err();
    assert_eq!(error, LogicError::PreconditionLimit { production: "p".into() });
}
