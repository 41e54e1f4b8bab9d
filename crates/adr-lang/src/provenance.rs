//! Where a generated line came from.

use std::fmt;

use crate::diagnostic::printable;

/// The line of another file that an edge was made from. It displays as `file:line`.
///
/// A generator says so in the comment that ends the edge's line: `// app.yaml:12`, or with a hint,
/// ``// app.yaml:12: did you mean `db`?``. See [`Sources::provenance`](crate::Sources::provenance).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Provenance<'a> {
    /// The file, as the generator named it.
    pub file: &'a str,
    /// The line, from 1.
    pub line: usize,
    /// What the generator has to add about that line.
    pub hint: Option<&'a str>,
}

/// How an imported file starts.
pub(crate) const IMPORTED: &str = "// Imported from ";

impl<'a> Provenance<'a> {
    /// A person's comment may look the same, as `// localhost:8080` does. So unless the whole file
    /// `is_imported`, the name must be that of a YAML or JSON file.
    pub(crate) fn parse(comment: &'a str, is_imported: bool) -> Option<Self> {
        let found = comment.match_indices(':').find_map(|(colon, _)| {
            let (file, rest) = (&comment[..colon], &comment[colon + 1..]);
            let (line, hint) = rest.split_once(": ").map_or((rest, None), |it| (it.0, Some(it.1)));
            Some(Self { file, line: line.parse().ok().filter(|&line| line > 0)?, hint })
        })?;
        let extension = found.file.rsplit_once('.').map_or("", |(_, extension)| extension);
        let is_data = ["yaml", "yml", "json"].iter().any(|it| it.eq_ignore_ascii_case(extension));
        (is_imported || (is_data && !found.file.contains(' '))).then_some(found)
    }
}

impl fmt::Display for Provenance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", printable(self.file), self.line)
    }
}

#[cfg(test)]
mod tests {
    use super::Provenance;

    #[test]
    fn a_place_is_told_from_prose() {
        let parts = |text, is_imported| {
            Provenance::parse(text, is_imported).map(|it| (it.file, it.line, it.hint))
        };
        assert_eq!(parts("a/b.YML:3", false), Some(("a/b.YML", 3, None)));
        assert_eq!(
            parts(r"C:\my app:7: try `a:1`", true),
            Some((r"C:\my app", 7, Some("try `a:1`")))
        );
        for prose in ["localhost:8080", "see b.yaml:3", "b.yaml:0", "b.yaml"] {
            assert_eq!(parts(prose, false), None, "{prose}");
        }
    }
}
