//! Checks that programs written against the released commit still build.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::workspace::{self, cargo, root};

const RELEASED: &str = "05e15d7";

const LIBRARIES: [&str; 8] = [
    "adr-graph",
    "adr-logic",
    "adr-track",
    "adr-rewrite",
    "adr-recover",
    "adr-lang",
    "adr-draw",
    "adr-import",
];

pub(crate) fn run(arguments: &[String]) -> Result<()> {
    let (compares, builds) = match arguments {
        [] => (true, true),
        [only] if only == "api" || only == "tests" => (only == "api", only == "tests"),
        _ => anyhow::bail!("usage: cargo xtask released [api | tests]"),
    };
    let scratch = tempfile::tempdir()?;
    let (archive, tree) = (scratch.path().join("released.tar"), scratch.path().join("released"));
    let mut git = Command::new("git");
    git.current_dir(root()).args(["archive", "--prefix", "released/", RELEASED, "--output"]);
    workspace::run(git.arg(&archive))?;
    workspace::run(Command::new("tar").arg("-xmf").arg(&archive).current_dir(scratch.path()))?;
    if compares {
        compare_interfaces(&tree)?;
    }
    if builds {
        build_users(&tree)?;
    }
    Ok(())
}

fn compare_interfaces(released: &Path) -> Result<()> {
    let is_installed = cargo().args(["semver-checks", "--version"]).output()?.status.success();
    ensure!(is_installed, "this needs `cargo install cargo-semver-checks`");
    let mut command = cargo();
    // Before 1.0 a new minor version may break anything, so the kind of release is stated.
    command.args(["semver-checks", "--release-type", "minor", "--all-features", "--baseline-root"]);
    command.arg(released).args(LIBRARIES.iter().flat_map(|name| ["--package", name]));
    workspace::run(&mut command)?;
    println!("cargo-semver-checks finds no break since {RELEASED}");
    Ok(())
}

/// Empties each released library, and points all that used it to the present one. What is left is
/// the released tests and examples, the model, the benchmarks and the command line.
fn build_users(released: &Path) -> Result<()> {
    let mut manifest = fs::read_to_string(released.join("Cargo.toml"))?;
    for name in LIBRARIES {
        let present = root().join("crates").join(name);
        manifest = manifest
            .replace(&format!("\"crates/{name}\" }}"), &format!("'{}' }}", present.display()));
        let folder = released.join("crates").join(name);
        fs::remove_dir_all(folder.join("src"))?;
        fs::create_dir(folder.join("src"))?;
        fs::write(folder.join("src/lib.rs"), "#![doc = include_str!(\"../README.md\")]\n")?;
        let own = fs::read_to_string(folder.join("Cargo.toml"))?
            .replacen(&format!("name = \"{name}\""), &format!("name = \"released-{name}\""), 1)
            .replacen("[dependencies]\n", &format!("[dependencies]\n{name}.workspace = true\n"), 1)
            .replacen("verify = [", &format!("verify = [\"{name}/verify\", "), 1);
        fs::write(folder.join("Cargo.toml"), own)?;
    }
    fs::write(released.join("Cargo.toml"), manifest)?;
    fs::copy(root().join("Cargo.lock"), released.join("Cargo.lock"))?;
    let mut command = cargo();
    command.current_dir(released).env("CARGO_TARGET_DIR", root().join("target"));
    workspace::run(command.args([
        "check",
        "--quiet",
        "--workspace",
        "--all-targets",
        "--all-features",
    ]))?;
    println!(
        "the tests, examples, benchmarks and command line of {RELEASED} build on these crates"
    );
    Ok(())
}
