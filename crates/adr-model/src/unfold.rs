//! A rule at a vertex as a plain rule: its calls unfolded, and its node names replaced by nodes.

use crate::graph::image;
use crate::{Pattern, Rule, Style, Term, Tree};

/// The node of each name.
pub(crate) type Scope = Vec<(String, String)>;

/// A plain rule. Each variable of its left side is named after the subtree that it is bound to.
pub(crate) struct Unfolding {
    pub(crate) left: Pattern,
    pub(crate) right: Term,
    /// What a guard may name.
    pub(crate) scope: Scope,
}

impl Rule {
    /// Whether its pattern matches, and its calls succeed.
    pub fn matches(&self, style: &Style, tree: &Tree) -> bool {
        self.unfolded(style, tree, &[]).is_some()
    }

    pub(crate) fn unfolded(
        &self,
        style: &Style,
        tree: &Tree,
        passes: &[String],
    ) -> Option<Unfolding> {
        let names = self.takes.iter().map(|(name, _)| name.clone());
        unfold(style, (&self.left, &self.right), tree, names.zip(passes.to_vec()).collect())
    }
}

fn unfold(
    style: &Style,
    (left, right): (&Pattern, &Term),
    tree: &Tree,
    mut scope: Scope,
) -> Option<Unfolding> {
    let bindings = left.bind(style, tree)?;
    scope.extend(left.named_nodes(style, tree));
    let mut site = Site { style, bindings, scope, called: Vec::new() };
    let right = site.term(right)?;
    Some(Unfolding { left: site.pattern(left), right, scope: site.scope })
}

/// One rule or clause where its pattern has matched.
struct Site<'a> {
    style: &'a Style,
    bindings: Vec<(String, &'a Tree)>,
    scope: Scope,
    /// The left side that takes the place of each called variable.
    called: Vec<(String, Pattern)>,
}

impl Site<'_> {
    fn term(&mut self, term: &Term) -> Option<Term> {
        Some(match term {
            Term::Variable(name) => Term::Variable(self.renamed(name)),
            Term::New(ty) => Term::New(*ty),
            Term::Production(name, passes, parts) => {
                let parts = parts.iter().map(|part| self.term(part)).collect::<Option<_>>()?;
                Term::Production(name.clone(), self.nodes(passes), parts)
            }
            Term::Call(map, passes, variable) => {
                let (map, tree) = (self.style.map(map), *image(&self.bindings, variable));
                let names = map.takes.iter().map(|(name, _)| name.clone());
                let scope: Scope = names.zip(self.nodes(passes)).collect();
                let fits = |(left, right): &(Pattern, Term)| {
                    unfold(self.style, (left, right), tree, scope.clone())
                };
                let first = map.clauses.iter().find_map(fits)?;
                self.called.push((variable.clone(), first.left));
                first.right
            }
        })
    }

    fn pattern(&self, pattern: &Pattern) -> Pattern {
        match pattern {
            Pattern::Variable(name, ..) => match self.called.iter().find(|it| it.0 == *name) {
                Some((_, clause)) => clause.clone(),
                None => Pattern::Variable(self.renamed(name), None, Vec::new()),
            },
            Pattern::Production(name, _, parts) => {
                let parts = parts.iter().map(|part| self.pattern(part));
                Pattern::Production(name.clone(), Vec::new(), parts.collect())
            }
        }
    }

    /// A parameter keeps its name.
    fn renamed(&self, variable: &str) -> String {
        let bound = self.bindings.iter().find(|(name, _)| name == variable);
        bound.map_or(variable.into(), |(_, tree)| format!("#{}", tree.id))
    }

    /// A numeral stays as it is, and so does a parameter when only matching is asked about.
    fn nodes(&self, passes: &[String]) -> Vec<String> {
        let node = |name: &String| {
            self.scope.iter().find(|it| it.0 == *name).map_or(name, |it| &it.1).clone()
        };
        passes.iter().map(node).collect()
    }
}
