//! Definitions: formulas with a name and parameters.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use adr_graph::{NodeType, TypeGraph};
use indexmap::IndexSet;

use crate::{Formula, Quantity};

/// A formula with parameters, used like a bare atom whose arguments are all in scope. Its body sees
/// only its parameters, and only definitions made before it, so none can reach itself.
///
/// Cloning is cheap.
///
/// ```
/// use std::sync::Arc;
/// use adr_logic::graph::TypeGraph;
/// use adr_logic::{Definition, Formula};
///
/// let mut types = TypeGraph::new();
/// let module = types.add_node_type("Module")?;
/// let imports = types.add_edge_type("Imports", &[module, module])?;
/// types.add_named_node("ui", module)?;
/// let types = Arc::new(types);
///
/// let body = Formula::path(imports, ["a", "b"]);
/// let uses = Definition::new(&types, "uses", &[("a", module), ("b", module)], body)?;
/// assert_eq!(uses.of(["@ui", "m"]).to_text(&types), "uses(@ui, m)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Definition(Arc<Defined>);

#[derive(PartialEq, Eq)]
struct Defined {
    name: String,
    parameters: Vec<(String, NodeType)>,
    body: Formula,
    types: Arc<TypeGraph>,
}

impl Definition {
    pub(crate) fn unchecked(
        types: &Arc<TypeGraph>,
        name: &str,
        parameters: &[(&str, NodeType)],
        body: Formula,
    ) -> Self {
        let parameters = parameters.iter().map(|&(name, ty)| (name.into(), ty)).collect();
        Self(Arc::new(Defined { name: name.into(), parameters, body, types: types.clone() }))
    }

    /// `name(arguments)`
    pub fn of<'a>(&self, arguments: impl IntoIterator<Item = &'a str>) -> Formula {
        Formula::Defined(self.clone(), arguments.into_iter().map(str::to_owned).collect())
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The name and type of each parameter.
    pub fn parameters(&self) -> impl ExactSizeIterator<Item = (&str, NodeType)> + Clone {
        self.0.parameters.iter().map(|(name, ty)| (name.as_str(), *ty))
    }

    /// The formula that it stands for.
    pub fn body(&self) -> &Formula {
        &self.0.body
    }

    /// The type graph that it speaks of.
    pub fn types(&self) -> &Arc<TypeGraph> {
        &self.0.types
    }
}

impl Hash for Definition {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Debug for Definition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Defined { name, parameters, body, .. } = &*self.0;
        f.debug_tuple("Definition").field(name).field(parameters).field(body).finish()
    }
}

impl Formula {
    /// The definitions that it uses, directly or through others, each once.
    pub fn definitions(&self) -> Vec<&Definition> {
        let (mut found, mut pending) = (IndexSet::new(), vec![self]);
        while let Some(formula) = pending.pop() {
            match formula {
                Self::Defined(used, _) => pending.extend(found.insert(used).then(|| used.body())),
                Self::Not(inner) | Self::Forall(_, inner) | Self::Exists(_, inner) => {
                    pending.push(inner)
                }
                Self::And(parts) | Self::Or(parts) => pending.extend(parts),
                Self::Implies(premise, conclusion) => pending.extend([&**premise, &**conclusion]),
                Self::Compare(left, _, right) => {
                    let terms = left.terms().iter().chain(right.terms());
                    pending.extend(terms.filter_map(|(_, quantity)| match quantity {
                        Quantity::Count(_, it)
                        | Quantity::Sum(_, _, it)
                        | Quantity::Distinct(_, _, it) => Some(&**it),
                        Quantity::Number(_) | Quantity::Node(_) => None,
                    }));
                }
                Self::True
                | Self::False
                | Self::Equal(..)
                | Self::Edge(_)
                | Self::No(_)
                | Self::Path(_) => {}
            }
        }
        found.into_iter().collect()
    }
}
