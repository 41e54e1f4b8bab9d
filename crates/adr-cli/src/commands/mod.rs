//! One module for each command, with its `Args` and its `run`.

mod bench;
mod check;
mod completions;
mod import;
mod init;
mod matches;
mod parse;
mod picture;
mod recover;
mod run;
mod show;
mod stress;
mod verify;
mod watch;
mod wp;

use crate::output::Output;
use crate::status::{Failure, Status};

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    /// Tell the story: each step, what broke or healed, and the best repair
    Run(run::Args),
    /// List the violations at the end
    Check(check::Args),
    /// Show the graph and the forest
    Show(show::Args),
    /// List where each rule and fault matches
    Matches(matches::Args),
    /// Print each production's weakest precondition for each invariant
    Wp(wp::Args),
    /// Plan repairs, as steps to append to the file
    Recover(recover::Args),
    /// Forget the forest, and find a derivation of the graph
    Parse(parse::Args),
    /// Time matching on the forest against parsing the graph
    Bench(bench::Args),
    /// Turn Kubernetes manifests or Compose files into an .adr file
    Import(import::Args),
    /// Prove or refute each contract, and that each production preserves each invariant
    Verify(verify::Args),
    /// Prove that any K faults can be repaired, or find some that cannot
    Stress(stress::Args),
    /// Monitor a running system: one step a line in, one answer a line out
    Watch(watch::Args),
    /// Write a commented starter file
    Init(init::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

impl Command {
    pub(crate) fn run(&self, out: &mut Output) -> Result<Status, Failure> {
        match self {
            Self::Run(args) => run::run(args, out),
            Self::Check(args) => check::run(args, out),
            Self::Show(args) => show::run(args, out),
            Self::Matches(args) => matches::run(args, out),
            Self::Wp(args) => wp::run(args, out),
            Self::Recover(args) => recover::run(args, out),
            Self::Parse(args) => parse::run(args, out),
            Self::Bench(args) => bench::run(args, out),
            Self::Import(args) => import::run(args, out),
            Self::Verify(args) => verify::run(args, out),
            Self::Stress(args) => stress::run(args, out),
            Self::Watch(args) => watch::run(args, out),
            Self::Init(args) => init::run(args, out),
            Self::Completions(args) => completions::run(args, out),
        }
    }
}
