//! `adr show`: the graph and the forest.

use adr_recover::track::{System, Vertex};
use serde::Serialize;

use super::picture;
use crate::input::Files;
use crate::output::{Output, Palette};
use crate::report::json::{EdgeJson, List, Text};
use crate::report::text::{self, count};
use crate::report::tree;
use crate::status::{Failure, Status};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,

    /// What to print
    #[arg(long, default_value = "text")]
    format: Format,

    /// Print JSON
    #[arg(long, conflicts_with = "format")]
    json: bool,

    #[command(flatten)]
    picture: picture::Args,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    Text,
    Json,
    Dot,
    Svg,
    Html,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Status, Failure> {
    let Args { files, picture, .. } = args;
    let engine = || {
        picture.refuse_any()?;
        Ok::<_, Failure>(files.play()?.into_engine())
    };
    match if args.json { Format::Json } else { args.format } {
        Format::Text => write_text(out, engine()?.system()),
        Format::Json => write_json(out, engine()?.system()),
        Format::Dot => write!(out, "{}", picture.drawing(files)?.to_dot()),
        Format::Svg => write!(out, "{}", picture.drawing(files)?.to_svg()?),
        Format::Html => write!(out, "{}", picture.page(files)?),
    }
    Ok(Status::Success)
}

fn write_text(out: &mut Output, system: &System) {
    let palette @ Palette { strong, .. } = out.palette();
    writeln!(out, "{strong}Graph{strong:#}: {}", count(system.graph().edge_count(), "edge"));
    for edge in system.roots().flat_map(Vertex::edges) {
        writeln!(out, "  {}", text::edge(edge));
    }
    let (trees, vertices) = (system.roots().count(), system.vertex_count());
    let (trees, vertices) = (count(trees, "tree"), count(vertices, "vertex"));
    writeln!(out, "\n{strong}Forest{strong:#}: {trees}, {vertices}");
    for line in system.roots().flat_map(|root| tree::lines(root, palette)) {
        writeln!(out, "  {line}");
    }
}

fn write_json(out: &mut Output, system: &System) {
    out.json(&SystemJson {
        edges: List(|| system.roots().flat_map(Vertex::edges).map(EdgeJson::from)),
        roots: List(|| system.roots().map(|root| Text(root.name()))),
        vertices: List(|| system.vertices().map(VertexJson::from)),
    });
}

#[derive(Serialize)]
struct SystemJson<E, R, V> {
    edges: E,
    roots: R,
    vertices: V,
}

#[derive(Serialize)]
struct VertexJson<'s> {
    name: Text<'s>,
    r#type: &'s str,
    nodes: Vec<Text<'s>>,
    production: Option<&'s str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    arguments: Vec<Text<'s>>,
    children: Vec<Text<'s>>,
    missing: bool,
}

impl<'s> From<Vertex<'s>> for VertexJson<'s> {
    fn from(vertex: Vertex<'s>) -> Self {
        let EdgeJson { name, r#type, nodes, .. } = vertex.edge().into();
        Self {
            name,
            r#type,
            nodes,
            production: vertex.production().map(|id| vertex.system().grammar().name(id)),
            arguments: vertex
                .arguments()
                .map(|it| Text(vertex.system().graph().node_name(it)))
                .collect(),
            children: vertex.children().map(|child| Text(child.name())).collect(),
            missing: vertex.is_missing(),
        }
    }
}
