#![doc = include_str!("../README.md")]

mod append;
mod commands;
mod input;
mod output;
mod planning;
mod report;
mod selection;
mod start;
mod status;

use crate::status::Failure;
use std::process::ExitCode;

use clap::Parser;

use commands::Command;
use output::{ColorWhen, Output};

/// Architectural Design Rewriting: check a system against its style, and plan the cheapest repair
#[derive(Debug, Parser)]
#[command(name = "adr", version, after_help = status::HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// When to use colour; `auto` follows the terminal and NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    color: ColorWhen,

    /// Exit with 2 if there is any warning
    #[arg(long, global = true, display_order = 101)]
    deny_warnings: bool,
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    cli.color.choose();
    if cli.deny_warnings {
        output::deny_warnings();
    }
    let mut out = Output::stdout();
    let result = cli
        .command
        .run(&mut out)
        .and_then(|status| output::check_warnings().map_err(Failure::new).map(|()| status));
    out.finish().map_err(Failure::new).and(result).unwrap_or_else(|failure| failure.report()).into()
}
