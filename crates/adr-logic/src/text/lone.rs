//! The warning for a variable that is used only once. It constrains nothing, so it is most often a
//! misspelling: `forall Client(port). Server(prot)` holds as soon as there is any server.

use super::context::{Context, Lone};
use super::name::{Name, named, quote};
use super::near::nearest;
use super::problem::Problem;

/// A variable of a formula.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binder {
    /// `None` for a free variable that the text does not declare.
    pub(super) name: Option<Name>,
    pub(super) is_used: bool,
}

/// A formula with more lone variables than this gets its warnings without suggestions.
const MAX_SUGGESTIONS: usize = 50;

/// How many earlier variables are searched for a suggestion.
const MAX_NEIGHBOURS: usize = 200;

impl Context<'_, '_> {
    /// Notes the lone variables among one formula's, which are in the order of the text. The first
    /// few, the `outer` ones, were in scope from the start.
    pub(super) fn note_lone(&mut self, binders: &[Binder], outer: usize) {
        let source = self.source();
        let mut found: Vec<Lone> = Vec::new();
        for (index, &Binder { name, is_used }) in binders.iter().enumerate().skip(outer) {
            let Some(name) = name.filter(|_| !is_used) else { continue };
            let text = name.text(source);
            if text.starts_with('_') {
                continue;
            }
            let earlier = binders[..index].iter().rev().filter_map(|it| it.name);
            let earlier =
                earlier.take(if found.len() < MAX_SUGGESTIONS { MAX_NEIGHBOURS } else { 0 });
            let spelt = |wanted: &str| earlier.clone().find(|it| it.text(source) == wanted);
            let namesake = spelt(&text);
            let near = nearest(&text, earlier.clone().map(|it| it.text(source)));
            let near = near.filter(|_| namesake.is_none()).and_then(|it| spelt(&it));
            // Two lone variables that were meant to be one are one slip.
            if let Some(twin) = namesake.or(near) {
                found.retain(|it| it.name != twin);
            }
            found.push(Lone { name, near, namesake });
        }
        self.lone.extend(found);
    }

    /// Warns of each variable that is used only once in the formulas read so far, unless its name
    /// starts with `_`. `is_node` says whether `@name` may have been meant.
    pub fn warn_of_lone_variables(&mut self, is_node: impl Fn(&str) -> bool) {
        let source = self.source();
        for Lone { name, near, namesake } in std::mem::take(&mut self.lone) {
            self.report().add_warning_with(|| {
                let text = name.text(source);
                let message =
                    format!("the variable {} is used only once, so it is any node", named(&text));
                let mut problem = Problem::warning(message).at(name.0, "");
                if is_node(&text) {
                    problem = problem
                        .help(format!("did you mean `@{}`, the node of that name?", quote(&text)));
                }
                if let Some(near) = near {
                    let help = format!("did you mean {}?", named(&near.text(source)));
                    problem = problem.also(near.0, "a variable with a similar name").help(help);
                }
                if let Some(namesake) = namesake {
                    problem =
                        problem.also(namesake.0, "this is another variable, whose scope has ended");
                    problem = problem
                        .help("a bare atom binds nothing; bind it once, with `forall` or `exists`");
                }
                problem.or_help(format!(
                    "if any node is meant, write `_` or `{}`",
                    quote(&format!("_{text}"))
                ))
            });
        }
    }
}
