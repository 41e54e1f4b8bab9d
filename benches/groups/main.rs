//! The benchmarks, in groups. `cargo xtask bench` builds and runs them.
//!
//! Arguments: `[--quick] [--out DIRECTORY] GROUP…`. Each group leaves its tables in the directory
//! as `GROUP-TABLE.md`.

mod competition;
mod import;
mod invariants;
mod lab;
mod maps;
mod matching;
mod parsing;
mod plot;
mod process;
mod recovery;
mod stress;
mod summaries;
mod table;
mod target;
#[path = "../../crates/adr-track/tests/parse/text.rs"]
#[allow(clippy::unwrap_used, reason = "it is shared with tests")]
mod text;
mod watch;

use std::path::PathBuf;

use anyhow::{Context, Result};

use lab::Lab;

type Group = fn(&mut Lab) -> Result<()>;

const GROUPS: [(&str, Group); 11] = [
    ("matching", matching::run),
    ("rewriting", matching::rewriting::run),
    ("parsing", parsing::run),
    ("maps", maps::run),
    ("invariants", invariants::run),
    ("summaries", summaries::run),
    ("recovery", recovery::run),
    ("competition", competition::run),
    ("watch", watch::run),
    ("stress", stress::run),
    ("import", import::run),
];

fn main() -> Result<()> {
    let (mut wanted, mut quick, mut groups) = (false, false, Vec::new());
    let mut out = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("bench");
    let mut arguments = std::env::args().skip(1);
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--bench" => wanted = true,
            "--quick" => quick = true,
            "--out" => out = arguments.next().context("`--out` needs a directory")?.into(),
            matching::WEIGH => return matching::weigh(&arguments.next().unwrap_or_default()),
            _ => groups.push(argument),
        }
    }
    // `cargo test --all-targets` also runs this program, but without `--bench`.
    if !wanted {
        return Ok(());
    }
    for (name, group) in GROUPS {
        if groups.is_empty() || groups.iter().any(|group| group == name) {
            let mut lab = Lab::new(name, &out, quick)?;
            group(&mut lab).with_context(|| format!("in the group `{name}`"))?;
            lab.finish()?;
        }
    }
    Ok(())
}
