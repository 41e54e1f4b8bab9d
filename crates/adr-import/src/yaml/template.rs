//! Tells an unrendered template from YAML that is merely broken.
//!
//! Rendered files hold `{{ … }}` too, in alerting rules and annotations. So braces alone count only
//! in a field that is read, or at a syntax error.

use crate::problem::{Place, Problem};

/// Words that give a chart away when they stand between braces.
const HELM_WORDS: [&str; 6] = [".Values", ".Release", ".Chart", "include ", "define ", "toYaml"];

/// Swarm fills these in at run time, so a finished Compose file may have them.
const SWARM_WORDS: [&str; 3] = [".Service.", ".Task.", ".Node."];

const ADVICE: &str = "marks an unrendered Helm template, or one like it; \
    render it first, as `helm template` does, and import the result";

pub(super) fn unrendered(place: &Place) -> Problem {
    let mut problem = place.problem(format!("`{{{{ … }}}}` {ADVICE}"));
    problem.is_template = true;
    problem
}

/// Whether the text of a field still has to be rendered.
pub(super) fn is_in(text: &str) -> bool {
    let is_swarm = |action: &str| SWARM_WORDS.iter().any(|it| action.trim_start().starts_with(it));
    !text.split("{{").skip(1).all(is_swarm)
}

/// The first line with an action that only a chart would have.
pub(crate) fn helm_line(text: &str) -> Option<usize> {
    let is_helm =
        |it: &str| it.starts_with("- ") || HELM_WORDS.iter().any(|word| it.contains(word));
    actions(text).find(|(_, action)| is_helm(action)).map(|(line, _)| line)
}

/// What to add to a syntax error that has braces beside it.
pub(super) fn hint(text: &str, error_line: usize) -> Option<String> {
    let (line, _) = actions(text).find(|(line, _)| line.abs_diff(error_line) <= 1)?;
    Some(format!("; perhaps `{{{{ … }}}}` on line {line} {ADVICE}"))
}

/// What follows the braces on each line that has them, comments aside.
fn actions(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter_map(|(number, line)| {
        let (before, action) = line.split_once("{{")?;
        (!before.trim_start().starts_with('#')).then_some((number, action))
    })
}
