//! DOT: the same shapes and links, for Graphviz to place.

use adr_recover::graph::Mark;

use crate::drawing::{Caption, Drawing, Panel};
use crate::figure::{Badge, FAILED, Figure, Form, Glyph, LinkKind, Shape};
use crate::svg::theme::Scheme;
use crate::text::{self, put};

const DEFAULTS: &str = r#"  graph [fontname="monospace", fontsize=11, labeljust=l, nodesep=0.3, ranksep=0.45, pad=0.2];
  node [fontname="monospace", fontsize=11, shape=box, height=0.35, color="var(--stroke)"];
  edge [fontname="monospace", fontsize=9, dir=none, arrowsize=0.7, color="var(--line)"];
"#;

impl Drawing {
    /// The same picture for Graphviz to lay out.
    pub fn to_dot(&self) -> String {
        document(self)
    }
}

fn document(drawing: &Drawing) -> String {
    let panels = drawing.sections.iter().flat_map(|section| &section.panels);
    let mut figures = panels.flat_map(|panel| &panel.figures);
    let is_tall = figures.all(|figure| figure.is_forest && !figure.is_broad());
    let mut writer = Writer { out: String::new(), serial: 0, is_tall };
    let out = &mut writer.out;
    put!(out, "digraph {} {{\n{}", quoted(&drawing.title), Scheme::Light.resolve(DEFAULTS));
    out.push_str(if is_tall { "  ordering=out;\n" } else { "  rankdir=LR;\n" });
    // Graphviz stacks clusters from the bottom up.
    for section in drawing.sections.iter().rev().filter(|section| !section.panels.is_empty()) {
        writer.cluster(section.heading.map(quoted), |writer| {
            section.panels.iter().rev().for_each(|panel| writer.panel(panel));
        });
    }
    let legend = drawing.legend.iter().map(|(glyph, ty)| format!("{} {ty}", symbol(*glyph).0));
    let legend = legend.collect::<Vec<_>>().join("   ");
    let captions = drawing.sections.iter().flat_map(|section| &section.captions);
    let foot = lines(Some(&legend), captions);
    put!(&mut writer.out, "  label=\"\\n\" + {foot};\n}}\n");
    writer.out
}

struct Writer {
    out: String,
    /// Tells clusters apart, and the nodes of one figure from those of another.
    serial: usize,
    /// Whether trees grow downwards.
    is_tall: bool,
}

impl Writer {
    /// Writes `contents` in a box, if there is a label for one.
    fn cluster(&mut self, label: Option<String>, contents: impl FnOnce(&mut Self)) {
        let Some(label) = label else { return contents(self) };
        self.serial += 1;
        put!(&mut self.out, "  subgraph cluster_{} {{\n", self.serial);
        put!(&mut self.out, "  label={label}; {};\n", coloured("color", "faint"));
        contents(self);
        self.out.push_str("  }\n");
    }

    fn panel(&mut self, panel: &Panel) {
        let is_labelled = panel.title.is_some() || !panel.captions.is_empty();
        let label = is_labelled.then(|| lines(panel.title.as_deref(), &panel.captions));
        self.cluster(label, |writer| {
            for (figure, side) in panel.figures.iter().zip(["from", "to"]) {
                let label = (panel.figures.len() > 1).then(|| quoted(side));
                writer.cluster(label, |writer| writer.figure(figure));
            }
        });
    }

    fn figure(&mut self, figure: &Figure) {
        self.serial += 1;
        let (out, number) = (&mut self.out, self.serial);
        let id = |shape: usize| format!("f{number}_{shape}");
        let mut contents = vec![Vec::new(); figure.shapes.len()];
        let mut ends = vec![Vec::new(); figure.shapes.len()];
        figure.links.iter().for_each(|link| ends[link.from].push(link.to));
        // Graphviz labels an arrow between two boxes itself.
        let is_line =
            |shape: usize| figure.shapes[shape].form == Form::Arrow && ends[shape].len() == 2;
        // `None` closes a frame.
        let mut stack = Vec::new();
        for (position, shape) in figure.shapes.iter().enumerate().rev().filter(|it| !is_line(it.0))
        {
            shape.frame.map_or(&mut stack, |frame| &mut contents[frame]).push(Some(position));
        }
        while let Some(next) = stack.pop() {
            let Some(position) = next else {
                out.push_str("  }\n");
                continue;
            };
            let (shape, id) = (&figure.shapes[position], id(position));
            if shape.form != Form::Frame {
                put!(out, "  {id} [{}];\n", attributes(shape));
                continue;
            }
            put!(out, "  subgraph cluster_{id} {{\n  label={};", label(shape, "  "));
            put!(out, " style=\"dotted,rounded\"; {};\n", coloured("color", "stroke"));
            if contents[position].is_empty() {
                // Graphviz drops an empty cluster.
                put!(out, "  {id} [shape=point, style=invis];\n");
            }
            stack.push(None);
            stack.append(&mut contents[position]);
        }
        let mut children = vec![0; figure.shapes.len()];
        for link in &figure.links {
            let look = match link.kind {
                LinkKind::Shaft(0) if is_line(link.from) => {
                    let arrow = &figure.shapes[link.from];
                    let colour = coloured("color", if arrow.is_violating { "bad" } else { "line" });
                    let (from, to, label) =
                        (id(link.to), id(ends[link.from][1]), label(arrow, "\n"));
                    put!(out, "  {from} -> {to} [dir=forward, label={label}, {colour}];\n");
                    continue;
                }
                LinkKind::Shaft(_) if is_line(link.from) => continue,
                LinkKind::Shaft(0) => String::new(),
                LinkKind::Shaft(_) => " [dir=forward]".into(),
                LinkKind::Tentacle(0) => " [dir=back]".into(),
                LinkKind::Tentacle(position) => format!(" [label={}]", position + 1),
                LinkKind::Hidden(_) | LinkKind::Interface(_) | LinkKind::Descent => {
                    " [style=dotted]".into()
                }
                LinkKind::Branch if self.is_tall => String::new(),
                // Graphviz keeps children in order only outside clusters and from left to right.
                LinkKind::Branch => {
                    children[link.from] += 1;
                    format!(" [label={}]", children[link.from])
                }
            };
            let (from, to) = link.flow();
            put!(out, "  {} -> {}{look};\n", id(from), id(to));
        }
    }
}

fn attributes(shape: &Shape) -> String {
    let filled = |style, colour| format!("style=\"{style}\", {}", coloured("fillcolor", colour));
    let mut look = match shape.form {
        Form::Node(glyph) => return node(shape, glyph),
        Form::Edge(Mark::Replaceable) => "peripheries=2".into(),
        Form::Edge(Mark::Fixed) | Form::Frame => "peripheries=1".into(),
        Form::Type => filled("filled", "shade"),
        Form::Refined => filled("rounded,filled", "tint"),
        Form::Missing => "style=dashed".into(),
        Form::Summary => format!("shape=box3d, {}", filled("filled", "shade")),
        Form::Variable => "shape=ellipse".into(),
        Form::Component => "style=rounded".into(),
        Form::Arrow => "style=rounded, fontsize=9, height=0.2".into(),
    };
    if shape.is_failed {
        put!(&mut look, ", {}, {}", coloured("color", "bad"), filled("dashed,filled", "bad-tint"));
    }
    if shape.is_violating {
        put!(
            &mut look,
            ", penwidth=2, {}, {}",
            coloured("color", "bad"),
            filled("filled", "bad-tint")
        );
    }
    format!("label={}, {look}", label(shape, "\n"))
}

/// A table with the name above the circle, so that Graphviz keeps lines out of the name.
fn node(shape: &Shape, glyph: Glyph) -> String {
    let (symbol, colour) = symbol(glyph);
    // In any label a backslash starts an escape, and an empty cell would be half as high.
    let cell = |text: &str| format!("{} ", text::escape(text).replace('\\', "\\\\"));
    let (name, detail) = (cell(&shape.label()), cell(shape.detail.as_deref().unwrap_or_default()));
    let circle = format!("<font point-size=\"18\" {}>{symbol}</font>", coloured("color", colour));
    format!(
        "shape=plain, label=<<table border=\"0\" cellpadding=\"0\" cellspacing=\"0\">\
         <tr><td> {name}</td></tr><tr><td>{circle}</td></tr><tr><td> {detail}</td></tr></table>>"
    )
}

/// A character like the glyph, and the name of its colour.
fn symbol(glyph: Glyph) -> (char, &'static str) {
    match glyph {
        Glyph::Solid => ('●', "blue"),
        Glyph::Hollow => ('○', "amber"),
        Glyph::Bullseye => ('◉', "teal"),
        Glyph::Half => ('◐', "violet"),
        Glyph::Crossed => ('⊗', "pink"),
        Glyph::Barred => ('◍', "soft"),
    }
}

fn coloured(attribute: &str, colour: &str) -> String {
    Scheme::Light.resolve(&format!("{attribute}=\"var(--{colour})\""))
}

fn label(shape: &Shape, separator: &str) -> String {
    let warning = if shape.is_violating { "⚠ " } else { "" };
    let detail = shape.detail.as_ref().map(|it| format!("{separator}{it}")).unwrap_or_default();
    let failure =
        if shape.is_failed && !shape.is_violating { format!("{FAILED} ") } else { String::new() };
    let name =
        (shape.form != Form::Arrow).then(|| format!("{warning}{failure}{}{detail}", shape.label()));
    quoted(
        &Vec::from_iter(name.into_iter().chain(shape.badges.iter().map(Badge::label))).join("\n"),
    )
}

/// A label of lines that are flush left. Graphviz limits the length of a string, so each line is one.
fn lines<'a>(first: Option<&str>, captions: impl IntoIterator<Item = &'a Caption>) -> String {
    let captions = captions.into_iter().map(|caption| match caption.is_violation {
        true => format!("⚠ {}", caption.text),
        false => caption.text.clone(),
    });
    let mut label = String::from("\"\"");
    for paragraph in first.map(String::from).into_iter().chain(captions) {
        for line in text::wrap(&paragraph, 100) {
            put!(&mut label, " + \"{}\\l\"", escape(line));
        }
    }
    label.strip_prefix("\"\" + ").unwrap_or(&label).into()
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", escape(text))
}

/// Graphviz reads HTML entities even in a quoted string.
fn escape(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
}
