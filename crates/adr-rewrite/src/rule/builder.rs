//! Checking and compiling a rule.

use std::sync::Arc;

use crate::graph::{EdgeType, NodeType};
use crate::logic::Grammar;
use crate::rule::{Compiled, Rule, RuleKind};
use crate::side::{Instruction, LeftSide, RightSide};
use crate::sorts::Scope;
use crate::track::{Piece, Template};
use crate::{MapSet, Matcher, Pattern, RuleError, Site, SortError, Term};

/// What a rule declares before its two sides. [`Rule::builder`] makes one.
///
#[doc = concat!(include_str!("../pipeline.md"), r#"
use adr_rewrite::logic::{Clause, Formula};
use adr_rewrite::{Given, Pattern, Rule, Term};

// renew[before: Wire]: s is Stage(_, out) => new Stage  requires out = before
let renew = Rule::builder(&grammar, "renew")
    .node_parameter("before", wire)
    .build(Pattern::on("s", stage, &["_", "out"]), Term::New(stage))?
    .with_guard(Clause::Requires, Formula::equal("out", "before"))?;

let (source, sink) = (system.graph().argument("source", wire)?, system.graph().argument("sink", wire)?);
assert!(renew.apply_given(&mut system, rest, Given::nodes(&[source])).is_err());
renew.apply_given(&mut system, rest, Given::nodes(&[sink]))?;
assert_eq!(system.graph().edge_count(), 2);
# Ok::<(), Box<dyn std::error::Error>>(())
```"#)]
#[derive(Clone, Debug)]
#[must_use]
pub struct RuleBuilder {
    grammar: Arc<Grammar>,
    maps: Option<Arc<MapSet>>,
    name: String,
    node_parameters: Vec<(String, NodeType)>,
    parameters: Vec<(String, EdgeType)>,
}

impl Rule {
    /// Checks and compiles `left => right`. Fails on a side that is not well sorted, roots whose
    /// tentacles differ, or a variable that only the right side has.
    pub fn new(
        grammar: &Arc<Grammar>,
        name: &str,
        left: Pattern,
        right: Term,
    ) -> Result<Self, RuleError> {
        Self::builder(grammar, name).build(left, right)
    }

    /// Like [`new`](Self::new), with parameters: closed terms that each step gives, and that stand
    /// on the right side only.
    pub fn with_parameters(
        grammar: &Arc<Grammar>,
        name: &str,
        parameters: &[(&str, EdgeType)],
        left: Pattern,
        right: Term,
    ) -> Result<Self, RuleError> {
        let declare = |builder: RuleBuilder, &(name, ty)| builder.parameter(name, ty);
        parameters.iter().fold(Self::builder(grammar, name), declare).build(left, right)
    }

    /// Starts a rule that takes parameters of either kind, or calls maps.
    pub fn builder(grammar: &Arc<Grammar>, name: &str) -> RuleBuilder {
        let (maps, node_parameters, parameters) = Default::default();
        let (grammar, name) = (Arc::clone(grammar), name.into());
        RuleBuilder { grammar, maps, name, node_parameters, parameters }
    }
}

impl RuleBuilder {
    /// Appends a node parameter: a live node or a number, which each step gives.
    pub fn node_parameter(mut self, name: &str, ty: NodeType) -> Self {
        self.node_parameters.push((name.into(), ty));
        self
    }

    /// Appends a parameter: a closed term that each step may give, and `new T` by default.
    pub fn parameter(mut self, name: &str, ty: EdgeType) -> Self {
        self.parameters.push((name.into(), ty));
        self
    }

    /// Lets the right side call these maps.
    pub fn calling(self, maps: &Arc<MapSet>) -> Self {
        Self { maps: Some(Arc::clone(maps)), ..self }
    }

    /// Fails like [`Rule::new`]; on a node name that is bound twice, unbound or of the wrong type;
    /// and on a call on anything but a variable that stands nowhere else.
    pub fn build(self, left: Pattern, right: Term) -> Result<Rule, RuleError> {
        let Self { grammar, maps, name, node_parameters, parameters } = self;
        if maps.as_ref().is_some_and(|maps| !Arc::ptr_eq(maps.grammar(), &grammar)) {
            return Err(RuleError::new(Site::Name, SortError::Foreign));
        }
        let (types, heads) = (grammar.types(), maps.as_ref().map_or(&[][..], |maps| maps.heads()));
        let left = LeftSide::new(&grammar, Scope::taking(types, &node_parameters)?, left, None)?;
        let right = RightSide::new(&grammar, heads, &left, &parameters, right, None)?;
        if !types.compatible(left.sort(), right.sort) {
            let [expected, found] =
                [left.sort(), right.sort].map(|ty| types.edge_type_name(ty).into());
            let cause = SortError::Incompatible { expected, found };
            return Err(RuleError::new(Site::Right(0), cause));
        }
        let mut pieces = Vec::new();
        for &instruction in &right.instructions {
            let ty = match instruction {
                Instruction::Piece(piece) => {
                    pieces.push(piece);
                    continue;
                }
                Instruction::Parameter(index) => parameters[index].1,
                Instruction::Call(index) => heads[right.calls[index].map.index()].to,
            };
            pieces.extend([Piece::Unnamed, Piece::Leaf(ty)]);
        }
        let template = Template::new(&grammar, left.sort(), &pieces)
            .map_err(|_| RuleError::new(Site::Right(0), SortError::Foreign))?;
        let calls =
            maps.filter(|_| !right.calls.is_empty()).map(|maps| (maps, right.calls.clone()));
        let is_simple = calls.is_none() && left.scope().nodes.is_empty();
        let (matcher, guards) = (Matcher::of(&grammar, left, calls), [None, None]);
        let compiled = Compiled { name, parameters, matcher, right, guards, template, is_simple };
        Ok(Rule { kind: RuleKind::Rule, compiled: Arc::new(compiled) })
    }
}
