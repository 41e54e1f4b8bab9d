//! Draws the pictures of the README and of the guide to importing.

use std::fs;

use anyhow::{Result, ensure};

use crate::workspace::{adr, root};

pub(crate) fn run(arguments: &[String]) -> Result<()> {
    ensure!(arguments.is_empty(), "usage: cargo xtask pictures");
    fs::create_dir_all(root().join("docs/images"))?;
    let imported = adr(&["import", "compose", "docs/examples/import"], "")?;
    for (name, file, input, view) in [
        ("shop-before", "docs/examples/shop.adr", "", "graph"),
        ("shop-after", "docs/examples/shop.adr", "recover", "graph"),
        ("import", "docs/examples/import/rules.adr", &imported, "components"),
    ] {
        let path = format!("docs/images/{name}.svg");
        fs::write(
            root().join(&path),
            adr(&["show", file, "-", "--format", "svg", "--view", view], input)?,
        )?;
        println!("wrote {path}");
    }
    Ok(())
}
