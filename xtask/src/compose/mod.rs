//! Compares the verdicts of `adr` and of `docker-compose config` on generated projects.

mod project;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::workspace::adr_binary;

/// Compose finds these out only when the containers run.
const AT_RUN_TIME: [&str; 2] = ["dependency-reachable", "compose-port-free"];

pub(crate) fn run(arguments: &[String]) -> Result<()> {
    let numbers = arguments.iter().map(|it| it.parse()).collect::<Result<Vec<u64>, _>>();
    let seeds = match numbers.as_deref() {
        Ok([]) => 0..500,
        Ok(&[count]) => 0..count,
        Ok(&[count, first]) => first..first.saturating_add(count),
        _ => anyhow::bail!("usage: cargo xtask compose [PROJECTS [FIRST-SEED]]"),
    };
    if Command::new("docker-compose").arg("version").output().is_err() {
        println!("skipped: there is no docker-compose on the PATH");
        return Ok(());
    }
    let (adr, mut tally, mut differing) = (adr_binary()?, BTreeMap::<_, usize>::new(), 0);
    for seed in seeds {
        let (folder, files) =
            (tempfile::Builder::new().prefix("project").tempdir()?, project::generate(seed));
        for (path, text) in &files {
            let path = folder.path().join(path);
            fs::create_dir_all(path.parent().context("no folder")?)?;
            fs::write(path, text)?;
        }
        let (ours, theirs) = (our_objection(&adr, folder.path())?, their_objection(folder.path())?);
        if ours.is_some() != theirs.is_some() {
            differing += 1;
            println!("seed {seed}\n  adr: {ours:?}\n  docker-compose: {theirs:?}");
            files.iter().for_each(|(path, text)| println!("  {path}: {text}"));
        }
        let verdict =
            ours.map_or("valid".into(), |it| it.split(':').next().unwrap_or_default().to_owned());
        *tally.entry(verdict).or_default() += 1;
    }
    tally.iter().for_each(|(verdict, count)| println!("{count:>6} {verdict}"));
    ensure!(differing == 0, "the verdicts differ on {differing} projects");
    println!("the verdicts agree on all {} projects", tally.values().sum::<usize>());
    Ok(())
}

fn output(command: &mut Command, folder: &Path) -> Result<Output> {
    command.current_dir(folder).output().with_context(|| format!("cannot start {command:?}"))
}

/// The first invariant that is broken, or why the import is refused.
fn our_objection(adr: &Path, folder: &Path) -> Result<Option<String>> {
    let import = output(Command::new(adr).args(["import", "compose", "."]), folder)?;
    if import.status.code() == Some(2) {
        return Ok(Some(format!("refused: {}", String::from_utf8_lossy(&import.stderr))));
    }
    ensure!(import.status.success(), "adr import ended with {}", import.status);
    fs::write(folder.join("system.adr"), import.stdout)?;
    let check = output(Command::new(adr).args(["check", "--json", "system.adr"]), folder)?;
    ensure!(check.stderr.is_empty(), "{}", String::from_utf8_lossy(&check.stderr));
    let verdict: Value = serde_json::from_slice(&check.stdout)?;
    let broken = verdict["violations"]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(|it| it["invariant"].as_str());
    Ok(broken.map(String::from).find(|name| !AT_RUN_TIME.contains(&&**name)))
}

/// `adr` reads every profile, and Compose only those that are on. So it is asked twice.
fn their_objection(folder: &Path) -> Result<Option<String>> {
    for profiles in [&[][..], &["--profile", "*"]] {
        let mut command = Command::new("docker-compose");
        // The environment would set variables.
        command.env_clear().envs(std::env::vars_os().filter(|(name, _)| name == "PATH"));
        let config =
            output(command.env("HOME", folder).args(profiles).args(["config", "--quiet"]), folder)?;
        if !config.status.success() {
            return Ok(Some(String::from_utf8_lossy(&config.stderr).into_owned()));
        }
    }
    Ok(None)
}
