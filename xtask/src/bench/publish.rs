//! Putting the results of a run into the documentation.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};

use crate::workspace;

/// These only put verdicts to the figures of another table.
const REPEATS: [&str; 2] = ["competition-targets", "parsing-targets"];

/// Each `NAME.md` in `out` replaces the table of that name in the page on performance, and each
/// plot is copied beside it. The tables of groups that did not run stay as they are.
pub(super) fn results(out: &Path) -> Result<()> {
    let docs = workspace::root().join("docs");
    let path = docs.join("performance.md");
    let mut page = fs::read_to_string(&path)?;
    for entry in fs::read_dir(out)? {
        let entry = entry?;
        let file = entry.file_name().to_string_lossy().into_owned();
        if let Some(name) = file.strip_suffix(".md").filter(|name| !REPEATS.contains(name)) {
            page = with_table(&page, name, &without_verdicts(&fs::read_to_string(entry.path())?))
                .with_context(|| format!("{} has no place for `{name}`", path.display()))?;
        } else if file.ends_with(".svg") {
            fs::copy(entry.path(), docs.join(file))?;
        }
    }
    fs::write(&path, page)?;
    println!("Updated docs/performance.md.");
    Ok(())
}

/// The manual states measurements. Targets and verdicts stay in the benchmark's own output, and so
/// do the rows that were not run.
fn without_verdicts(table: &str) -> String {
    let has_verdicts = table.lines().next().is_some_and(|heading| heading.contains("| verdict"));
    let rows = table.lines().filter(|row| !(has_verdicts && row.contains("| not run")));
    let cut = |row: &str| match row.rmatch_indices('|').nth(2) {
        Some((at, _)) if has_verdicts => format!("{}\n", &row[..=at]),
        _ => format!("{row}\n"),
    };
    rows.map(cut).collect()
}

/// Replaces what stands between `<!-- NAME -->` and `<!-- /NAME -->`.
fn with_table(page: &str, name: &str, table: &str) -> Option<String> {
    let (open, close) = (format!("<!-- {name} -->"), format!("<!-- /{name} -->"));
    let (before, rest) = page.split_once(&open)?;
    let (_, after) = rest.split_once(&close)?;
    Some(format!("{before}{open}\n\n{table}\n{close}{after}"))
}

#[cfg(test)]
mod tests {
    use super::{with_table, without_verdicts};

    #[test]
    fn targets_are_not_published() {
        let table = "| a | target | verdict |\n| 1 | 2 | met |\n| | 3 | not run |\n";
        assert_eq!(without_verdicts(table), "| a |\n| 1 |\n");
        assert_eq!(without_verdicts("| a | b | c |\n"), "| a | b | c |\n");
    }

    #[test]
    fn only_the_named_table_changes() {
        let page = "<!-- a -->old<!-- /a --> text <!-- b -->kept<!-- /b -->";
        let expected = "<!-- a -->\n\nnew\n\n<!-- /a --> text <!-- b -->kept<!-- /b -->";
        assert_eq!(with_table(page, "a", "new\n").as_deref(), Some(expected));
        assert_eq!(with_table(page, "c", "new\n"), None);
    }
}
