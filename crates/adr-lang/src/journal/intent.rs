//! What is left of a repair, as text to keep beside a journal.
//!
//! ```text
//! // adr repair under way, after step 12
//! fold eu-cell
//! apply deploy to eu-cell as app, store  apply single to store as db  // seal 00000000-5be1a7c2
//! ```
//!
//! The second line has the folds that were taken, and the third the steps to come.

use super::seal::{Chain, Imprint};
use crate::line::parse_steps;
use crate::print;
use crate::recover::watch::Intent;
use crate::recover::{Step, Style};

const HEADER: &str = "// adr repair under way, after step ";

/// An intent as text, with a checksum.
pub fn print_intent(style: &Style, intent: &Intent) -> Vec<u8> {
    let fold = |name: &String| print::step(style, &Step::Fold { vertex: name.clone() });
    let folds: Vec<String> = intent.folded().iter().map(fold).collect();
    let steps: Vec<String> = intent.steps().map(|step| print::step(style, step)).collect();
    let (after, folds, steps) = (intent.after(), folds.join("  "), steps.join("  "));
    let mut text = format!("{HEADER}{after}\n{folds}\n{steps}").into_bytes();
    Chain::default().seal(&mut text, Imprint::default());
    text.push(b'\n');
    text
}

/// Reads what [`print_intent`] wrote. It is `None` if that is damaged, or no longer fits the style.
pub fn parse_intent(style: &Style, text: &[u8]) -> Option<Intent> {
    Chain::default().open(text.strip_suffix(b"\n")?).ok()?;
    let mut lines = str::from_utf8(text).ok()?.lines();
    let after = lines.next()?.strip_prefix(HEADER)?.parse().ok()?;
    let mut steps = || parse_steps(style, lines.next()?.as_bytes()).ok();
    let (folds, steps) = (steps()?, steps()?);
    Some(Intent::new(after, steps, folds.iter().map(|fold| fold.subject().into())))
}
