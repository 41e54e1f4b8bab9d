//! clingo, on a graph's edges as facts. Its time is that of the whole process, grounding included.

use std::fmt::Write as _;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Duration;

use adr_recover::graph::Graph;
use anyhow::{Context, Result};

/// Whether `clingo` is on the path.
pub fn is_there() -> bool {
    Command::new("clingo").arg("--version").output().is_ok()
}

/// The encoding, and a fact for each edge.
pub fn program(encoding: &str, graph: &Graph) -> String {
    let mut text = format!("{encoding}\n");
    for edge in graph.edges() {
        let nodes: Vec<String> = edge.node_names().map(|node| node.to_string()).collect();
        let _ = writeln!(text, "{}({}).", edge.type_name().to_lowercase(), nodes.join(","));
    }
    text
}

/// The optimum, or `None` if there is no solution. The outer `None` says that time ran out.
pub fn solve(program: &str, budget: Duration) -> Result<Option<Option<u64>>> {
    let mut clingo = Command::new("clingo")
        .args(["--opt-strategy=usc", "--quiet=2,1", "--warn=none"])
        .arg(format!("--time-limit={}", budget.as_secs()))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    clingo.stdin.take().context("no pipe")?.write_all(program.as_bytes())?;
    let output = String::from_utf8(clingo.wait_with_output()?.stdout)?;
    if output.contains("UNSATISFIABLE") {
        return Ok(Some(None));
    } else if !output.contains("OPTIMUM FOUND") {
        anyhow::ensure!(output.contains("TIME LIMIT"), "clingo failed:\n{output}");
        return Ok(None);
    }
    let cost = output.lines().find_map(|line| line.strip_prefix("Optimization : "));
    Ok(Some(Some(cost.context("clingo gave no cost")?.trim().parse()?)))
}
