//! Chores of the workspace, run as `cargo xtask CHORE`. Each chore is a module.

mod bench;
mod browser;
mod compose;
mod package;
mod pictures;
mod released;
mod workspace;
mod z3;

use std::process::ExitCode;

use anyhow::Result;

struct Chore {
    name: &'static str,
    about: &'static str,
    /// Takes the arguments after the chore's name.
    run: fn(&[String]) -> Result<()>,
}

const CHORES: &[Chore] = &[
    // In alphabetical order.
    Chore { name: "bench", about: "run the benchmarks and compare with targets", run: bench::run },
    Chore { name: "browser", about: "drive the HTML page in Chromium", run: browser::run },
    Chore { name: "compose", about: "compare the importer with docker-compose", run: compose::run },
    Chore { name: "package", about: "package, install and try each crate", run: package::run },
    Chore { name: "pictures", about: "draw the pictures in docs/images", run: pictures::run },
    Chore {
        name: "released",
        about: "check that released programs still build",
        run: released::run,
    },
    Chore { name: "z3", about: "compare the verifier with z3 on random styles", run: z3::run },
];

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let chosen = arguments.first().and_then(|name| CHORES.iter().find(|chore| chore.name == name));
    let Some(chore) = chosen else {
        eprintln!("usage: cargo xtask CHORE [ARGUMENTS]\n");
        for Chore { name, about, .. } in CHORES {
            eprintln!("  {name:<12}{about}");
        }
        return ExitCode::from(2);
    };
    match (chore.run)(&arguments[1..]) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
