//! The variables of a project, from `.env` files. The environment is never read, so that the output
//! does not depend on who runs the import.

use std::collections::HashMap;

use adr_lang::{FileName, Resolver};

use crate::problem::{Place, Result};
use crate::yaml;

#[derive(Clone, Default)]
pub(super) struct Variables {
    values: HashMap<String, String>,
    /// Those of the project that includes this one, which win.
    inherited: HashMap<String, String>,
}

impl Variables {
    /// Those of the files at `paths`, if there are any.
    pub(super) fn from_files(
        paths: &[String],
        resolver: &mut dyn Resolver,
    ) -> Result<Option<Self>> {
        let mut variables = Self::default();
        for path in paths {
            let file = yaml::locate(resolver, path, None)?;
            variables.read(&file, &yaml::read_text(resolver, &file)?)?;
        }
        Ok((!paths.is_empty()).then_some(variables))
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.inherited.get(name).or_else(|| self.values.get(name)).map(String::as_str)
    }

    pub(super) fn set(&mut self, name: &str, value: String) {
        self.values.insert(name.to_owned(), value);
    }

    /// What an included project starts with.
    pub(super) fn handed_down(&self) -> Self {
        let inherited = self.values.clone().into_iter().chain(self.inherited.clone()).collect();
        Self { values: HashMap::new(), inherited }
    }

    /// Reads lines of `NAME=value`. An error never quotes the file.
    pub(super) fn read(&mut self, file: &FileName, text: &str) -> Result<()> {
        let mut rest = text;
        loop {
            rest = rest.trim_start();
            if rest.is_empty() {
                return Ok(());
            }
            let start = text.len() - rest.len();
            self.statement(&mut rest).map_err(|cause| {
                let line = 1 + text[..start].matches('\n').count();
                Place { file: file.name().into(), line }.problem(cause)
            })?;
        }
    }

    fn statement(&mut self, rest: &mut &str) -> std::result::Result<(), String> {
        let line = rest.lines().next().unwrap_or_default();
        let assignment = line.split_once(['=', ':']).filter(|_| !line.starts_with('#'));
        let Some((name, value)) = assignment else {
            // A name alone takes its value from the environment.
            *rest = &rest[line.len()..];
            return if line.starts_with('#') { Ok(()) } else { checked_name(line).map(drop) };
        };
        let (name, value) = (checked_name(name)?, value.trim_start());
        let value = match value.chars().next() {
            Some(quote @ ('"' | '\'')) => {
                *rest = &rest[line.len() - value.len() + 1..];
                quoted(rest, quote).ok_or("this value has no closing quote")?
            }
            _ => {
                *rest = &rest[line.len()..];
                value.split(" #").next().unwrap_or_default().trim_end().to_owned()
            }
        };
        let value = self.expand(&value)?;
        // As in Compose, a variable that is not set adds nothing to a value.
        self.values.insert(name.to_owned(), value.without_unset());
        Ok(())
    }
}

fn checked_name(text: &str) -> std::result::Result<&str, String> {
    let exported = text.strip_prefix("export").filter(|rest| rest.starts_with([' ', '\t']));
    let name = exported.unwrap_or(text).trim();
    let is_name = name.chars().all(|c| c.is_alphanumeric() || "_.-[]".contains(c));
    if is_name { Ok(name) } else { Err("this line is not `NAME=value`".to_owned()) }
}

/// Consumes `rest` to just past the closing quote. A dollar that is plain text comes back as `$$`.
fn quoted(rest: &mut &str, quote: char) -> Option<String> {
    let (mut value, mut chars) = (String::new(), rest.chars());
    loop {
        match chars.next()? {
            c if c == quote => break,
            '$' if quote == '\'' => value.push_str("$$"),
            '\\' => match chars.next()? {
                c if c == quote => value.push(c),
                '$' if quote == '"' => value.push_str("$$"),
                '$' => value.push_str("\\$$"),
                'n' if quote == '"' => value.push('\n'),
                't' if quote == '"' => value.push('\t'),
                '\\' if quote == '"' => value.push('\\'),
                c => value.extend(['\\', c]),
            },
            c => value.push(c),
        }
    }
    *rest = chars.as_str();
    Some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Variables> {
        let mut variables = Variables::default();
        variables.read(&FileName::new(".env", ".env"), text).map(|()| variables)
    }

    #[test]
    fn values_are_read_as_compose_reads_them() {
        for (text, expected) in [
            ("A=db", "db"),
            ("# A=no\nexport A = db # why", "db"),
            ("A: d#b", "d#b"),
            ("B=d\nA=${B}b${C}", "db"),
            ("B=d\nA=\"$B\\\"\\$B\" # why", "d\"$B"),
            ("B=d\nA='$B\n'", "$B\n"),
            ("A=first\nALONE\nA=", ""),
        ] {
            assert_eq!(
                read(text).ok().as_ref().and_then(|it| it.get("A")),
                Some(expected),
                "{text}"
            );
        }
    }

    #[test]
    fn a_bad_line_is_named_and_not_quoted() {
        for text in ["A=b\nhush hush", "A=b\nB='hush", "\nB=${hush"] {
            let message = read(text).err().map(|problem| problem.to_string()).unwrap_or_default();
            assert!(message.starts_with(".env:2: ") && !message.contains("hush"), "{message}");
        }
    }

    #[test]
    fn values_cannot_double_for_ever() {
        assert!(read(&format!("A=x\n{}", "A=$A$A\n".repeat(64))).is_err());
    }
}
