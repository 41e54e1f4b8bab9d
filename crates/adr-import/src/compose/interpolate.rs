//! `${VAR:-default}` and its relatives.

use std::ops::Range;

use super::variables::Variables;
use crate::limits::{MAX_EXPANDED_BYTES, MAX_NESTING};
use crate::problem::Result;
use crate::yaml::Field;

/// Text with its variables filled in.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Expanded {
    /// A variable with neither a value nor a default stays in it, as `${VAR}`.
    pub(super) text: String,
    /// Where those are.
    holes: Vec<Range<usize>>,
}

type Outcome<T = ()> = std::result::Result<T, String>;

impl Variables {
    /// The field's text, unless it is or becomes empty.
    pub(super) fn text(&self, field: Field<'_>) -> Result<Option<Expanded>> {
        let Some(text) = field.text()? else { return Ok(None) };
        let expanded = self.expand(text).map_err(|cause| field.place.problem(cause))?;
        Ok(Some(expanded).filter(|expanded| !expanded.text.is_empty()))
    }

    /// The same, unless it depends on a variable that is not set.
    pub(super) fn known_text(&self, field: Field<'_>) -> Result<Option<String>> {
        Ok(self.text(field)?.filter(|it| it.holes.is_empty()).map(|it| it.text))
    }

    pub(super) fn expand(&self, mut text: &str) -> Outcome<Expanded> {
        let mut expanded = Expanded::default();
        self.consume(&mut text, 0, &mut expanded).map(|()| expanded)
    }

    /// Consumes `rest` to its end or, at a `depth` above 0, to just past the closing brace.
    fn consume(&self, rest: &mut &str, depth: usize, out: &mut Expanded) -> Outcome {
        if depth > MAX_NESTING {
            return Err(format!("`${{…}}` is nested past the limit of {MAX_NESTING} levels"));
        }
        while let Some(c) = rest.chars().next() {
            *rest = &rest[c.len_utf8()..];
            match c {
                '}' if depth > 0 => return Ok(()),
                '$' if eat(rest, "$") => out.text.push('$'),
                '$' if eat(rest, "{") => self.braced(rest, depth, out)?,
                '$' => match variable(rest) {
                    "" => out.text.push('$'),
                    name => out.fill(name, self.get(name))?,
                },
                _ => out.text.push(c),
            }
        }
        if depth > 0 { Err(malformed()) } else { Ok(()) }
    }

    fn braced(&self, rest: &mut &str, depth: usize, out: &mut Expanded) -> Outcome {
        let name = variable(rest);
        if name.is_empty() {
            return Err(malformed());
        }
        if eat(rest, "}") {
            return out.fill(name, self.get(name));
        }
        // After a colon, an empty variable counts as one that is not set.
        let needs_text = eat(rest, ":");
        let value = self.get(name).filter(|value| !(needs_text && value.is_empty()));
        let operator = ["-", "+", "?"].into_iter().find(|operator| eat(rest, operator));
        match (operator.ok_or_else(malformed)?, value) {
            ("-", None) | ("+", Some(_)) => return self.consume(rest, depth + 1, out),
            ("+", None) => {}
            _ => out.fill(name, value)?,
        }
        self.consume(rest, depth + 1, &mut Expanded::default())
    }
}

fn variable<'a>(rest: &mut &'a str) -> &'a str {
    if rest.starts_with(|c: char| c.is_ascii_digit()) {
        return "";
    }
    let end = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len());
    let name;
    (name, *rest) = rest.split_at(end);
    name
}

fn eat(rest: &mut &str, prefix: &str) -> bool {
    rest.strip_prefix(prefix).map(|after| *rest = after).is_some()
}

fn malformed() -> String {
    "malformed `${…}`: write `${VAR}` or `${VAR:-default}`, or `$$` for a dollar sign".to_owned()
}

impl Expanded {
    /// The first variable that stays in the text.
    pub(super) fn unset(&self) -> Option<&str> {
        self.holes.first().map(|hole| &self.text[hole.start + 2..hole.end - 1])
    }

    pub(super) fn without_unset(&self) -> String {
        let starts = [0].into_iter().chain(self.holes.iter().map(|hole| hole.end));
        let ends = self.holes.iter().map(|hole| hole.start).chain([self.text.len()]);
        starts.zip(ends).map(|(start, end)| &self.text[start..end]).collect()
    }

    fn fill(&mut self, name: &str, value: Option<&str>) -> Outcome {
        let start = self.text.len();
        match value {
            Some(value) if start + value.len() > MAX_EXPANDED_BYTES => {
                return Err(format!(
                    "variables expand past the limit of {MAX_EXPANDED_BYTES} bytes"
                ));
            }
            Some(value) => self.text.push_str(value),
            None => {
                self.text.extend(["${", name, "}"]);
                self.holes.push(start..self.text.len());
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expanded(text: &str) -> Option<(String, Option<String>)> {
        let mut variables = Variables::default();
        variables.read(&adr_lang::FileName::new("", ""), "SET=x\nEMPTY=").ok()?;
        variables.expand(text).ok().map(|out| (out.text.clone(), out.unset().map(str::to_owned)))
    }

    #[test]
    fn defaults_are_filled_in() {
        for (text, expected) in [
            ("${A:-db}", "db"),
            ("x-${A-db}-y}", "x-db-y}"),
            ("${A:-${B:-é}}", "é"),
            ("${A:-}", ""),
            ("a${A:+${B}}${A+c}", "a"),
            ("$${A:-db}", "${A:-db}"),
            ("$$$$A", "$$A"),
            ("$1 $", "$1 $"),
            ("$SET${SET}${SET:-y}${SET:?why}", "xxxx"),
            ("${EMPTY:-a}${EMPTY-b}${EMPTY:+c}${EMPTY+d}${SET:+e}", "ade"),
        ] {
            assert_eq!(expanded(text), Some((expected.to_owned(), None)), "{text}");
        }
    }

    #[test]
    fn a_variable_without_a_default_stays() {
        for text in ["$A-x", "${A}-x", "${A:?say: why}-x", "${B:-$A}-x"] {
            assert_eq!(expanded(text), Some(("${A}-x".into(), Some("A".into()))), "{text}");
        }
    }

    #[test]
    fn malformed_and_bottomless_text_is_refused() {
        for text in ["${", "${}", "${A", "${A:-b", "${A:b}", "${1}", &"${A:-".repeat(100_000)] {
            assert_eq!(expanded(text), None);
        }
    }
}
