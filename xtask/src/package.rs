//! Tries the release as a stranger gets it: packaged, installed, and one crate at a time.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::{self, cargo, root};

const CORE: [&str; 5] = ["adr-graph", "adr-logic", "adr-track", "adr-rewrite", "adr-recover"];
const ABOVE_CORE: [&str; 4] = ["adr-lang", "adr-draw", "adr-import", "adr-cli"];

/// All that a crate below the planner may link, without optional features.
const LIGHT: [&str; 8] = [
    "equivalent",
    "hashbrown",
    "indexmap",
    "rustc-hash",
    "slotmap",
    "smallvec",
    "thiserror",
    "unicode-ident",
];

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub(crate) fn run(arguments: &[String]) -> Result<()> {
    ensure!(arguments.is_empty(), "usage: cargo xtask package");
    // Outside the checkout, so that Cargo finds no workspace above it.
    let scratch = std::env::temp_dir().join(format!("adr-package-{}", std::process::id()));
    fs::create_dir(&scratch).with_context(|| format!("cannot create {}", scratch.display()))?;
    let result = try_release(&scratch);
    fs::remove_dir_all(&scratch)?;
    result
}

fn try_release(scratch: &Path) -> Result<()> {
    let patches = unpack(scratch)?;
    for name in CORE {
        build_alone(scratch, name, &patches)?;
    }
    let packaged = unpacked(scratch, "adr-cli");
    install(scratch, "packaged", |it| {
        it.arg("--path").arg(&packaged).arg("--config").arg(&patches)
    })?;
    let url = format!("file://{}", root().display());
    install(scratch, "git", |it| it.args(["--git", &url, "adr-cli", "--locked"]))
}

fn unpacked(scratch: &Path, name: &str) -> PathBuf {
    scratch.join(format!("{name}-{VERSION}"))
}

/// Returns a Cargo configuration that puts the packaged crates in the registry's place.
fn unpack(scratch: &Path) -> Result<PathBuf> {
    let (names, target) = (CORE.into_iter().chain(ABOVE_CORE), scratch.join("target"));
    // The steps that follow build every package from its archive, so Cargo need not.
    let mut command = cargo();
    command.args(["package", "--no-verify", "--target-dir"]).arg(&target);
    workspace::run(command.args(names.clone().flat_map(|name| ["--package", name])))?;
    let mut patches = String::from("[patch.crates-io]\n");
    for name in names {
        let archive = target.join(format!("package/{name}-{VERSION}.crate"));
        workspace::run(Command::new("tar").arg("-xzf").arg(archive).current_dir(scratch))?;
        let directory = unpacked(scratch, name);
        for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE"] {
            ensure!(directory.join(file).is_file(), "{name} is packaged without {file}");
        }
        patches += &format!("{name} = {{ path = '{}' }}\n", directory.display());
    }
    let file = scratch.join("patches.toml");
    fs::write(&file, patches)?;
    Ok(file)
}

/// Runs a crate's front-page example in a project that depends on nothing else.
fn build_alone(scratch: &Path, name: &str, patches: &Path) -> Result<()> {
    let project = scratch.join(format!("uses-{name}"));
    let readme = fs::read_to_string(unpacked(scratch, name).join("README.md"))?;
    let example = readme.split("```").find_map(|block| block.strip_prefix("rust\n"));
    let example = example.with_context(|| format!("{name} has no example"))?.replace("\n# ", "\n");
    fs::create_dir_all(project.join("src"))?;
    let main = format!("fn main() -> Result<(), Box<dyn std::error::Error>> {{\n{example}}}\n");
    fs::write(project.join("src/main.rs"), main)?;
    let package = format!("[package]\nname = 'uses-{name}'\nedition = '2024'\n");
    fs::write(
        project.join("Cargo.toml"),
        format!("{package}[dependencies]\n{name} = '{VERSION}'\n"),
    )?;

    let in_project = |arguments: &[&str]| {
        let mut command = cargo();
        command.current_dir(&project).env("CARGO_TARGET_DIR", scratch.join("target"));
        command.args(arguments).arg("--quiet").arg("--config").arg(patches);
        command
    };
    workspace::run(&mut in_project(&["run"]))?;
    let tree =
        in_project(&["tree", "--edges", "normal,no-proc-macro", "--prefix", "none"]).output()?;
    ensure!(tree.status.success(), "{}", String::from_utf8_lossy(&tree.stderr));
    let tree = String::from_utf8(tree.stdout)?;
    let linked = tree.lines().skip(1).filter_map(|line| line.split(' ').next());
    let others: BTreeSet<&str> = linked.filter(|linked| !CORE.contains(linked)).collect();
    let is_light = name == "adr-recover" || others.iter().all(|it| LIGHT.contains(it));
    ensure!(is_light, "{name} is no longer light: {others:?}");
    println!("{name} works alone, with {}", Vec::from_iter(others).join(", "));
    Ok(())
}

/// Installs `adr`, and has it repair its own starter file far from the checkout.
fn install(
    scratch: &Path,
    label: &str,
    source: impl FnOnce(&mut Command) -> &mut Command,
) -> Result<()> {
    let home = scratch.join(label);
    let mut command = cargo();
    command.current_dir(scratch).env("CARGO_TARGET_DIR", scratch.join("target"));
    workspace::run(source(command.args(["install", "--debug", "--root"]).arg(&home)))?;
    let adr = |arguments: [&str; 2]| {
        let output =
            Command::new(home.join("bin/adr")).args(arguments).current_dir(&home).output()?;
        ensure!(output.status.success(), "adr {arguments:?} ended with {}", output.status);
        Ok(String::from_utf8(output.stdout)?)
    };
    adr(["init", "start.adr"])?;
    let story = adr(["run", "start.adr"])?;
    ensure!(story.contains("cost"), "the starter file shows no repair:\n{story}");
    println!("the {label} install shows a repair");
    Ok(())
}
