//! Maude, the engine of ADR's first prototype, on the derivation as a bare term.
//!
//! Times are those that Maude reports for a command, in whole milliseconds. They leave out starting
//! up, reading the term and printing the result.

use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use adr_recover::track::{System, Vertex};
use anyhow::{Context, Result};

/// How one command ended.
#[derive(Clone, Debug)]
pub struct Rewritten {
    /// How many rewrites it made.
    pub rewrites: u64,
    /// How long they took.
    pub time: Duration,
    /// The term at the end.
    pub term: String,
}

/// Its version, if `maude` is on the path.
pub fn version() -> Option<String> {
    let output = Command::new("maude").arg("--version").output().ok()?;
    Some(String::from_utf8_lossy(&output.stdout).trim().into())
}

/// The first tree of a system, as Maude prints a term. Leaves are constants unless `numbered`.
pub fn term(system: &System, numbered: bool) -> String {
    let mut text = String::new();
    // For each open parenthesis, how many arguments it still waits for.
    let mut open: Vec<usize> = Vec::new();
    for vertex in system.roots().take(1).flat_map(Vertex::subtree) {
        if let Some(production) = vertex.production() {
            text.extend([system.grammar().name(production), "("]);
            open.push(vertex.children().len());
            continue;
        }
        text += vertex.edge().type_name();
        if numbered {
            text += &format!("({})", vertex.id().index());
        }
        while open.pop_if(|waiting| *waiting == 1).is_some() {
            text += ")";
        }
        if let Some(waiting) = open.last_mut() {
            *waiting -= 1;
            text += ", ";
        }
    }
    text
}

/// Runs a command such as `frew in FLIGHTS` on a term of the flights. The module `FLIGHTS` has the
/// rule `cf`, `ENDLESS` also has `back`, and `EQUATION` has `cf` as an equation.
pub fn rewrite(command: &str, term: &str) -> Result<Rewritten> {
    rewrite_in(include_str!("flights.maude"), command, term)
}

/// Turns a pool of workers into a line, by conditional rules.
pub fn line_up(term: &str) -> Result<Rewritten> {
    rewrite_in(include_str!("workers.maude"), "rew [1] in WORKERS", term)
}

fn rewrite_in(module: &str, command: &str, term: &str) -> Result<Rewritten> {
    let commands = format!("{command} : {term} .");
    let output = run(module, &commands, Duration::from_secs(120))?;
    let output = output.context("Maude did not finish")?;
    let (rewrites, time) = statistics(&output)?;
    let result = output.lines().find(|line| line.starts_with("result"));
    let term = result.and_then(|line| line.split_once(": ")).context("Maude gave no result")?.1;
    Ok(Rewritten { rewrites, time, term: term.into() })
}

/// Searches breadth first for a repair of a shop. Gives its cost and the time that the search
/// took, or `None` if Maude is still at it after `budget`.
pub fn repair(term: &str, budget: Duration) -> Result<Option<(u64, Duration)>> {
    let (module, search) = (include_str!("shop.maude"), format!("search [1] {term} =>* S:Sound ."));
    let Some(output) = run(module, &search, budget)? else { return Ok(None) };
    let (_, time) = statistics(&output)?;
    // Only a second run can ask for the path, because only now is the state's number known.
    let state = number_after(&output, "Solution 1 (state ")?;
    let path = run(module, &format!("{search}\nshow path {state} ."), 4 * budget)?;
    Ok(Some((path.context("Maude did not finish")?.matches("===[").count() as u64, time)))
}

/// What Maude prints, or `None` if it had to be stopped.
fn run(module: &str, commands: &str, budget: Duration) -> Result<Option<String>> {
    let mut maude = Command::new("maude")
        .args(["-no-banner", "-no-advise", "-no-wrap", "-batch"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    let (mut input, mut output) = maude.stdin.take().zip(maude.stdout.take()).context("no pipe")?;
    let script = format!("{module}\nset show command off .\n{commands}\nquit\n");
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || input.write_all(script.as_bytes()));
    thread::spawn(move || {
        let mut text = String::new();
        sender.send(output.read_to_string(&mut text).map(|_| text))
    });
    let text = receiver.recv_timeout(budget).ok();
    maude.kill()?;
    maude.wait()?;
    Ok(text.transpose()?)
}

/// Reads `rewrites: 288 in 28ms cpu (29ms real)`.
fn statistics(output: &str) -> Result<(u64, Duration)> {
    let time = Duration::from_millis(number_after(output, "ms cpu (")?);
    Ok((number_after(output, "rewrites: ")?, time))
}

fn number_after(output: &str, marker: &str) -> Result<u64> {
    let (_, rest) =
        output.split_once(marker).with_context(|| format!("no `{marker}` from Maude"))?;
    Ok(rest.split(|next: char| !next.is_ascii_digit()).next().unwrap_or_default().parse()?)
}
