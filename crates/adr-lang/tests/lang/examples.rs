//! The example files, and the examples on the language's page.

use std::fs;
use std::path::Path;

use adr_lang::{Diagnostics, Program};

const DOCS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs");

/// The name and bytes of each example, in order of name.
pub(crate) fn all() -> Vec<(String, Vec<u8>)> {
    let paths =
        fs::read_dir(Path::new(DOCS).join("examples")).unwrap().map(|it| it.unwrap().path());
    let mut examples: Vec<_> = paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "adr"))
        .map(|path| (path.file_name().unwrap().to_str().unwrap().into(), fs::read(&path).unwrap()))
        .collect();
    examples.sort();
    assert!(examples.len() >= 10);
    examples
}

pub(crate) fn load(name: &str, files: &[(String, Vec<u8>)]) -> Result<Program, Diagnostics> {
    adr_lang::load([name], &mut |path: &str| {
        Ok(files.iter().find(|(name, _)| name == path).ok_or("no such file")?.1.clone())
    })
}

#[test]
fn every_example_loads_and_plays_unless_its_name_says_otherwise() {
    let examples = all();
    for (name, _) in &examples {
        let program = load(name, &examples).unwrap_or_else(|errors| panic!("{errors}"));
        assert_eq!(program.warnings().is_empty(), name != "pay.adr", "{}", program.warnings());
        assert_eq!(program.play().is_err(), name.ends_with("-refused.adr"), "{name}");
    }
}

#[test]
fn every_example_on_the_language_page_plays_without_a_warning() {
    let page = fs::read_to_string(Path::new(DOCS).join("language.md")).unwrap();
    let blocks: Vec<_> = page.split("```adr\n").skip(1).collect();
    assert!(blocks.len() >= 4);
    for block in blocks {
        assert_eq!(crate::said(block.split("```").next().unwrap()), "");
    }
}
