//! Violations as a SARIF 2.1.0 log: an invariant is a rule, and a violation is a result.

use std::path::Path;

use adr_lang::Player;
use adr_recover::graph::EdgeId;
use adr_recover::logic::Violation;
use serde::Serialize;
use serde_json::{Value, json};

use super::json::List;
use super::violations;
use crate::output::Output;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

#[derive(Serialize)]
struct Log<R> {
    #[serde(rename = "$schema")]
    schema: &'static str,
    version: &'static str,
    runs: [Run<R>; 1],
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Run<R> {
    tool: Value,
    column_kind: &'static str,
    results: R,
}

pub(crate) fn write(out: &mut Output, player: &Player, found: &[Violation]) {
    let rules = player.style().invariants().iter().map(|invariant| {
        json!({
            "id": invariant.name(),
            "shortDescription": message(&format!("The invariant {} must hold.", invariant.name())),
            "fullDescription": message(&invariant.query().to_string()),
            "defaultConfiguration": {"level": "error"},
        })
    });
    let version = env!("CARGO_PKG_VERSION");
    let tool = json!({"driver": {"name": "adr", "semanticVersion": version, "rules": Vec::from_iter(rules)}});
    let results = List(|| found.iter().map(|violation| result(player, violation)));
    let run = Run { tool, column_kind: "unicodeCodePoints", results };
    out.json(&Log { schema: SCHEMA, version: "2.1.0", runs: [run] });
}

fn result(player: &Player, violation: &Violation) -> Value {
    let engine = player.engine();
    let mut text = violations::explanation(engine, violation);
    text.extend(violations::hint(player, violation).map(|hint| format!("; {hint}")));
    let mut edges = violation.edges().to_vec();
    edges.sort_by_key(|&edge| violations::edge_provenance(player, edge).is_none());
    let mut places: Vec<Value> = Vec::new();
    for place in edges.into_iter().map(|edge| location(player, edge)) {
        if !places.contains(&place) {
            places.push(place);
        }
    }
    let related = places.split_off(places.len().min(1));
    json!({
        "ruleId": player.style().invariants()[violation.invariant()].name(),
        "ruleIndex": violation.invariant(),
        "level": "error",
        "message": message(&text),
        "locations": places,
        "relatedLocations": related,
        // Names outlast a move to another line.
        "partialFingerprints": {"violation/v1": violations::title(engine, violation)},
    })
}

/// An edge by name, with the YAML or else the `.adr` text that made it.
fn location(player: &Player, edge: EdgeId) -> Value {
    let name = player.engine().graph().edge_name(edge).to_string();
    let mut location = json!({"logicalLocations": [{"name": name}]});
    let written = player.origin(edge).map(|span| player.sources().locate(span));
    let (file, region) = match (violations::edge_provenance(player, edge), &written) {
        (Some(source), _) => (source.file, json!({"startLine": source.line})),
        (None, Some(at)) => (&*at.file, json!({"startLine": at.line, "startColumn": at.column})),
        (None, None) => return location,
    };
    let artifact = match file {
        "<stdin>" => json!({"uri": "stdin", "description": message("standard input")}),
        _ => json!({"uri": uri(file)}),
    };
    location["physicalLocation"] = json!({"artifactLocation": artifact, "region": region});
    location
}

/// In a message, braces mark a placeholder and square brackets a link.
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}");
    json!({"text": text.replace('[', "\\[").replace(']', "\\]")})
}

/// A relative path is a relative reference, and an absolute one a `file` URI.
fn uri(path: &str) -> String {
    let is_absolute = Path::new(path).is_absolute();
    let path = path.replace(std::path::MAIN_SEPARATOR, "/");
    let mut uri = String::from(if is_absolute { "file:///" } else { "" });
    let segments = path.split('/').filter(|segment| !["", "."].contains(segment));
    for byte in segments.collect::<Vec<_>>().join("/").bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) || (is_absolute && byte == b':')
        {
            uri.push(byte.into());
        } else {
            uri += &format!("%{byte:02X}");
        }
    }
    uri
}
