//! `cargo xtask bench [--quick] [--rivals] [GROUP…]`: runs the benchmarks, and prints each group's
//! results against its targets. A full run also writes them into the documentation.
//!
//! `cargo xtask bench --file FILE… --as START [OPTION…]` runs an optimised `adr bench` instead.

mod publish;

use std::fs;

use anyhow::{Context, Result, bail};

use crate::workspace;

const GROUPS: [&str; 11] = [
    "matching",
    "rewriting",
    "parsing",
    "maps",
    "invariants",
    "summaries",
    "recovery",
    "competition",
    "watch",
    "stress",
    "import",
];

/// The groups that run the `adr` program.
const NEED_THE_PROGRAM: [&str; 3] = ["rewriting", "invariants", "watch"];

/// The groups that compare a large allocation with one a tenth of its size. Left to itself, glibc
/// would give the small one used pages and the large one new pages, which cost as much as the work.
const NEED_FRESH_MEMORY: [&str; 1] = ["maps"];

pub(crate) fn run(arguments: &[String]) -> Result<()> {
    if arguments.iter().any(|argument| argument == "--file" || argument.starts_with("--file=")) {
        return on_files(arguments);
    }
    let (mut quick, mut rivals, mut groups) = (false, false, Vec::new());
    for argument in arguments {
        match argument.as_str() {
            "--quick" => quick = true,
            "--rivals" => rivals = true,
            group if GROUPS.contains(&group) => groups.push(group),
            other => bail!(
                "unknown argument `{other}`\nusage: cargo xtask bench [--quick] [--rivals] [{}]\n       \
                 cargo xtask bench --file FILE… --as START [--grow N] [--svg FILE] [--json]",
                GROUPS.join(" | ")
            ),
        }
    }
    if groups.is_empty() {
        groups.extend(GROUPS);
    }

    if groups.iter().any(|group| NEED_THE_PROGRAM.contains(group)) {
        workspace::run(workspace::cargo().args(["build", "--release", "--package", "adr-cli"]))?;
    }
    // Beside this program, so inside Cargo's target directory, wherever that is.
    let out = std::env::current_exe()?.with_file_name("bench-results");
    if out.exists() {
        fs::remove_dir_all(&out)?;
    }
    // A process for each, so that none inherits the heap of another.
    for group in &groups {
        let mut bench = workspace::cargo();
        bench
            .args(["bench", "--package", "adr-benches"])
            .args(rivals.then_some("--features=rivals"));
        bench.args(["--", "--out"]).arg(&out).args(quick.then_some("--quick")).arg(group);
        bench.envs(
            NEED_FRESH_MEMORY.contains(group).then_some(("MALLOC_MMAP_THRESHOLD_", "131072")),
        );
        workspace::run(&mut bench)?;
    }

    for group in groups {
        let path = out.join(format!("{group}-targets.md"));
        let table = fs::read_to_string(&path).with_context(|| format!("no table for {group}"))?;
        println!("\n{group}\n\n{table}");
    }
    if quick { Ok(()) } else { publish::results(&out) }
}

/// It runs in the caller's directory, so that paths mean what they did there.
fn on_files(arguments: &[String]) -> Result<()> {
    let passed = arguments.iter().filter(|argument| *argument != "--file");
    let mut adr = workspace::cargo();
    adr.current_dir(std::env::current_dir()?);
    adr.args(["run", "--release", "--package", "adr-cli", "--manifest-path"]);
    adr.arg(workspace::root().join("Cargo.toml")).args(["--", "bench"]);
    workspace::run(adr.args(passed.map(|it| it.strip_prefix("--file=").unwrap_or(it))))
}
