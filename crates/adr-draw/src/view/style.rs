//! A style: its type graph, each production in its frame, each rule as two trees.

use adr_recover::graph::{NodeType, Origin, Production, TypeGraph};
use adr_recover::logic::{AssertedProduction, Clause, Query};
use adr_recover::rewrite::{Map, Pattern, Rule, RuleKind, Term};
use adr_recover::{Action, Style};

use crate::drawing::{Caption, Panel, Section};
use crate::figure::{Figure, Form, Glyph, LinkKind, Shape};
use crate::text;

/// No figure gets more than `limit` edges.
pub(crate) fn style(style: &Style, limit: usize) -> Vec<Section> {
    let types = style.types();
    let productions = style
        .grammar()
        .iter()
        .map(|(id, asserted)| priced(production(asserted, limit), style.cost(Action::Apply(id))));
    let rules = |kind| {
        let of_kind = style.rules().iter().filter(|(_, known)| known.kind() == kind);
        of_kind.map(|(id, it)| priced(rule(style, it), style.cost(Action::Rewrite(id)))).collect()
    };
    let invariants = style.invariants().iter().map(|it| format!("{}: {}", it.name(), it.query()));
    let kept = style.kept().map(|ty| format!("keep {}", types.edge_type_name(ty)));
    let definitions = style.definitions().iter().map(adr_lang::print::definition);
    let conditions =
        definitions.chain(invariants).chain(kept).map(|line| Caption::note(&line)).collect();

    let drawn = |heading, panels| Section { heading: Some(heading), panels, captions: Vec::new() };
    let mut sections = vec![
        drawn("Types", vec![type_graph(types, limit)]),
        drawn("Productions", productions.collect()),
        drawn("Maps", style.rules().maps().iter().flat_map(|it| map(style, it)).collect()),
        drawn("Rules", rules(RuleKind::Rule)),
        drawn("Faults", rules(RuleKind::Fault)),
        Section { captions: conditions, ..drawn("Invariants", Vec::new()) },
    ];
    sections.retain(|section| !section.panels.is_empty() || !section.captions.is_empty());
    sections
}

fn priced(mut panel: Panel, cost: u32) -> Panel {
    panel.captions.extend((cost != 1).then(|| Caption::note(&format!("cost {cost}"))));
    panel
}

fn signature(name: &str, arguments: &str) -> String {
    format!("{name}({})", text::name(arguments))
}

/// `name[node: Type]`
fn taking<'a>(
    types: &TypeGraph,
    name: &str,
    nodes: impl Iterator<Item = (&'a str, NodeType)>,
) -> String {
    text::passing(name, nodes.map(|(node, ty)| format!("{node}: {}", types.node_type_name(ty))))
}

fn guards<'a>(guard: impl Fn(Clause) -> Option<&'a Query>) -> impl Iterator<Item = Caption> {
    let clauses = [Clause::Requires, Clause::Ensures].into_iter();
    clauses.filter_map(move |clause| Some(Caption::note(&format!("{clause} {}", guard(clause)?))))
}

fn left_out(all: usize, limit: usize, noun: &str) -> Option<Caption> {
    (all > limit).then(|| Caption::note(&format!("Left out: {}.", text::count(all - limit, noun))))
}

fn type_graph(types: &TypeGraph, limit: usize) -> Panel {
    let mut figure = Figure::default();
    let circle = |ty| Shape::new(Form::Node(Glyph::of(ty)), types.node_type_name(ty));
    let circles: Vec<_> = types
        .node_types()
        .map(|ty| (!types.is_number(ty)).then(|| figure.add(circle(ty))))
        .collect();
    for ty in types.edge_types().take(limit) {
        let numbers = types.tentacles(ty).iter().filter(|&&it| types.is_number(it)).map(|_| "int");
        let name = text::with_numbers(types.edge_type_name(ty), numbers);
        let edge = figure.add(Shape { name, ..Shape::new(Form::Type, "") });
        figure.attach(
            edge,
            (types, ty),
            types.tentacles(ty).iter().filter_map(|it| circles[it.index()]),
        );
    }
    let mut captions = Vec::from_iter(left_out(types.edge_types().len(), limit, "edge type"));
    captions.extend(figure.shapes.is_empty().then(|| Caption::note("There are none.")));
    Panel { title: None, figures: vec![figure], captions }
}

fn production(asserted: &AssertedProduction, limit: usize) -> Panel {
    let production = asserted.production();
    let clauses = guards(|clause| asserted.clause(clause));
    let name = taking(production.types(), production.name(), production.parameters());
    // As an operation, its arguments are the edges of its right side.
    let arguments: Vec<_> = production.right().iter().map(|slot| slot.name()).collect();
    Panel {
        title: Some(signature(&name, &arguments.join(", "))),
        figures: vec![framed(production, limit)],
        captions: clauses.chain(left_out(production.right().len(), limit, "edge")).collect(),
    }
}

/// The dotted frame is the left side. Its nodes stand outside, tied to their images inside.
/// A node parameter stands outside too, in brackets, and the tentacles go straight to it.
fn framed(production: &Production, limit: usize) -> Figure {
    let (types, mut figure) = (production.types(), Figure::default());
    let interface: Vec<_> = production.interface().map(|(name, _)| name).collect();
    let left = format!("{}({})", types.edge_type_name(production.left()), interface.join(", "));
    let frame = Some(figure.add(Shape::new(Form::Frame, &left)));

    let slots = &production.right()[..limit.min(production.right().len())];
    // Created nodes are numbered by first mention, so the slots drawn use the first few.
    let used = slots.iter().flat_map(|slot| slot.nodes()).max().map_or(0, |last| last + 1);
    let mut images = Vec::new();
    for (number, (name, ty)) in production.nodes().take(used.max(interface.len())).enumerate() {
        let node = Shape::node(types, name, ty);
        if types.is_number(ty) {
            images.push(None);
        } else if let Some(Origin::Parameter(_)) = production.origin(number) {
            images.push(Some(figure.add(Shape { name: format!("[{}]", node.name), ..node })));
        } else if number < interface.len() {
            let image = figure.add(Shape { frame, name: String::new(), ty: None, ..node.clone() });
            let outside = figure.add(node);
            figure.link(outside, image, LinkKind::Interface(number));
            images.push(Some(image));
        } else {
            images.push(Some(figure.add(Shape { frame, ..node })));
        }
    }
    for slot in slots {
        let ty = types.edge_type_name(slot.ty());
        let numbers = slot.nodes().iter().filter(|&&node| images[node].is_none());
        let numbers = numbers.filter_map(|&node| production.node_name(node));
        let shape = Shape::typed(Form::Edge(slot.mark()), slot.name(), ty, numbers);
        let edge = figure.add(Shape { frame, ..shape });
        figure.attach(
            edge,
            (types, slot.ty()),
            slot.nodes().iter().filter_map(|&node| images[node]),
        );
    }
    figure
}

fn rule(style: &Style, rule: &Rule) -> Panel {
    let types = style.types();
    let name = taking(types, rule.name(), rule.node_parameters());
    let parameters =
        rule.parameters().map(|(name, ty)| format!("{name}: {}", types.edge_type_name(ty)));
    let parameters = text::joined(parameters);
    let mut figures = sides(style, rule.left(), rule.right());
    for made in figures[1].shapes.iter_mut().filter(|shape| shape.form == Form::Type) {
        made.is_failed = rule.kind() == RuleKind::Fault;
    }
    Panel {
        title: Some(if parameters.is_empty() { name } else { signature(&name, &parameters) }),
        figures,
        captions: guards(|clause| rule.guard(clause)).collect(),
    }
}

/// A panel for each clause, in the order they are tried.
fn map(style: &Style, map: Map<'_>) -> impl Iterator<Item = Panel> {
    let types = style.types();
    let [from, to] = [map.from(), map.to()].map(|ty| text::name(types.edge_type_name(ty)));
    let (name, count) = (taking(types, map.name(), map.node_parameters()), map.clauses().len());
    (1..).zip(map.clauses()).map(move |(number, (left, right))| Panel {
        title: Some(format!("{name}: {from} => {to}, clause {number} of {count}")),
        figures: sides(style, left, right),
        captions: Vec::new(),
    })
}

fn sides(style: &Style, left: &Pattern, right: &Term) -> Vec<Figure> {
    let (types, grammar) = (style.types(), style.grammar());
    let shape = |form, name| Shape { name, ..Shape::new(form, "") };
    let left = tree(left, Pattern::children, |pattern| {
        let nodes = pattern.nodes().iter().map(|node| node.as_deref().unwrap_or("_"));
        if let Some(id) = pattern.as_production() {
            return shape(Form::Refined, text::passing(grammar.name(id), nodes));
        }
        let (name, ty) = pattern.as_variable().unwrap_or(("?", None));
        let mut label = text::name(name);
        label.extend(ty.map(|ty| format!(" is {}", text::name(types.edge_type_name(ty)))));
        label.extend((!pattern.nodes().is_empty()).then(|| format!("({})", text::joined(nodes))));
        shape(Form::Variable, label)
    });
    let right = tree(right, Term::children, |term| match (term, term.as_production()) {
        (_, Some(id)) => shape(Form::Refined, text::passing(grammar.name(id), term.nodes())),
        (Term::Call(id, nodes, _), _) => Shape {
            detail: Some("map".into()),
            ..shape(Form::Summary, text::passing(style.rules().maps().name(*id), nodes))
        },
        (Term::New(ty), _) => Shape::new(Form::Type, &format!("new {}", types.edge_type_name(*ty))),
        (Term::Variable(name), _) => Shape::new(Form::Variable, name),
        _ => Shape::new(Form::Variable, "?"),
    });
    vec![left, right]
}

fn tree<T>(top: &T, children: fn(&T) -> &[T], shape: impl Fn(&T) -> Shape) -> Figure {
    let (mut figure, mut stack) = (Figure::forest(), vec![(top, None)]);
    while let Some((term, parent)) = stack.pop() {
        let vertex = figure.add(shape(term));
        if let Some(parent) = parent {
            figure.link(parent, vertex, LinkKind::Branch);
        }
        stack.extend(children(term).iter().rev().map(|child| (child, Some(vertex))));
    }
    figure
}
