//! Drives the page of `adr show --format html` in headless Chromium, with real keys and clicks.

mod chromium;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::workspace::{adr, root};
use chromium::Chromium;

const SHOP: &str = "docs/examples/shop.adr";
const POSITION: &str = "document.querySelector('#position').textContent";
const BACKGROUND: &str = "getComputedStyle(document.body).backgroundColor";
/// Steps through a page, and gives the labels that overlap in the browser's own fonts.
const OVERLAPS: &str = include_str!("overlaps.js");

pub(crate) fn run(arguments: &[String]) -> Result<()> {
    ensure!(arguments.is_empty(), "usage: cargo xtask browser");
    let Some(program) = chromium::find() else {
        println!("skipped: there is no Chromium on the PATH");
        return Ok(());
    };
    let folder = tempfile::tempdir()?;
    let browser = Chromium::start(&program, &folder.path().join("profile"))?;
    let mut tab = Tab { browser, folder: folder.path(), pages: 0 };
    type Check = fn(&mut Tab<'_>) -> Result<()>;
    let checks: [(&str, Check); 7] = [
        ("stepping", stepping),
        ("selecting", selecting),
        ("fitting and folding", fitting),
        ("light and dark", themes),
        ("names stay text", names),
        ("every step of every example", examples),
        ("an error would be noticed", noticing),
    ];
    for (name, check) in checks {
        check(&mut tab).context(name)?;
        ensure!(tab.browser.complaints.is_empty(), "{name}: {:#?}", tab.browser.complaints);
        println!("ok: {name}");
    }
    Ok(())
}

struct Tab<'f> {
    browser: Chromium,
    folder: &'f Path,
    pages: usize,
}

impl Tab<'_> {
    /// Opens the page of a file, or of `input` if the file is `-`.
    fn open(&mut self, file: &str, input: &str) -> Result<()> {
        self.pages += 1;
        let path = self.folder.join(format!("{}.html", self.pages));
        fs::write(&path, adr(&["show", file, "--format", "html"], input)?)?;
        self.browser.open(&path)
    }

    fn expect(&mut self, expression: &str, expected: impl Into<Value>) -> Result<()> {
        let (found, expected) = (self.browser.evaluate(expression)?, expected.into());
        ensure!(found == expected, "`{expression}` is {found}, not {expected}");
        Ok(())
    }

    /// The names of the shapes that a selector finds.
    fn expect_names(&mut self, selector: &str, expected: &[&str]) -> Result<()> {
        let all = format!("[...document.querySelectorAll('{selector} .name')]");
        self.expect(&format!("{all}.map((it) => it.textContent).sort()"), expected)
    }
}

fn by_id(id: &str) -> String {
    format!("document.getElementById('{id}')")
}

fn vertex(name: &str) -> String {
    let names = "[...document.querySelectorAll('#forest .name')]";
    format!("{names}.find((it) => it.textContent === '{name}').closest('g')")
}

fn stepping(tab: &mut Tab<'_>) -> Result<()> {
    tab.open(SHOP, "")?;
    tab.expect(POSITION, "Step 9 of 9")?;
    tab.expect_names("#graph .violating", &["eu-app", "us-app"])?;
    for (key, position) in [
        ("ArrowRight", "Plan step 1 of 3"),
        ("Home", "Start"),
        ("ArrowLeft", "Start"),
        ("End", "Plan step 3 of 3"),
    ] {
        tab.browser.press(key)?;
        tab.expect(POSITION, position)?;
    }
    tab.expect_names("#graph .violating", &[])?;
    tab.browser.click(&by_id("slider"), 0.5)?;
    tab.expect(POSITION, "Step 6 of 9")?;
    tab.expect_names("#graph .added", &["eu-db"])?;
    // The slider has the focus, and must not take a step of its own as well.
    tab.browser.press("ArrowRight")?;
    tab.expect(POSITION, "Step 7 of 9")?;
    tab.browser.click(&by_id("forward"), 0.5)?;
    tab.expect(&format!("{}.textContent", by_id("step")), "rewrite crash at eu-db")?;
    tab.browser.click("document.querySelectorAll('nav button')[2]", 0.5)?;
    tab.expect(POSITION, "Step 2 of 9")
}

fn selecting(tab: &mut Tab<'_>) -> Result<()> {
    tab.open(SHOP, "")?;
    tab.browser.click(&vertex("us"), 0.5)?;
    tab.expect_names("#graph .lit", &["us-app", "us-primary", "us-standby"])?;
    tab.expect("document.querySelectorAll('#graph .link.lit').length", 5)?;
    for _ in 0..3 {
        tab.browser.press("ArrowLeft")?;
    }
    tab.expect_names("#graph .lit", &["us-app", "us-store"])?;
    tab.browser.press("Escape")?;
    tab.expect_names(".lit", &[])?;
    tab.browser.evaluate(&format!("{}.focus()", vertex("eu-store")))?;
    tab.browser.press("Enter")?;
    tab.expect_names("#graph .lit", &["eu-db"])
}

fn fitting(tab: &mut Tab<'_>) -> Result<()> {
    let edges: String = (0..40).map(|n| format!("e{n}: E(n{n}, n{}) ", n + 1)).collect();
    tab.open("-", &format!("node N edge E(N, N) system {{ {edges} }}"))?;
    let graph = by_id("graph");
    tab.expect(&format!("{graph}.scrollWidth <= {graph}.clientWidth"), true)?;
    tab.expect(&format!("{}.offsetWidth", by_id("forest")), 0)?;
    tab.open(SHOP, "")?;
    tab.expect(&format!("{}.offsetWidth > 0", by_id("forest")), true)?;
    tab.expect_names("#graph .failed", &["eu-db", "us-primary"])
}

fn themes(tab: &mut Tab<'_>) -> Result<()> {
    let dark = json!({"features": [{"name": "prefers-color-scheme", "value": "dark"}]});
    tab.browser.call("Emulation.setEmulatedMedia", dark)?;
    tab.open(SHOP, "")?;
    tab.expect(BACKGROUND, "rgb(17, 22, 29)")?;
    tab.browser.click(&by_id("theme"), 0.5)?;
    tab.expect(BACKGROUND, "rgb(255, 255, 255)")
}

fn names(tab: &mut Tab<'_>) -> Result<()> {
    let name = "</script></template><img src=x>&lt;\"'";
    let quoted = json!(name);
    tab.open("-", &format!("node N edge E(N) add {quoted}: E({quoted})"))?;
    tab.expect_names("#graph", &[name])?;
    tab.expect("document.querySelectorAll('img').length", 0)
}

fn examples(tab: &mut Tab<'_>) -> Result<()> {
    let files = fs::read_dir(root().join("docs/examples"))?.map(|entry| Ok(entry?.path()));
    for file in files.collect::<Result<Vec<_>>>()? {
        let file = file.to_string_lossy();
        if file.ends_with(".adr") && !file.ends_with("-refused.adr") {
            tab.open(&file, "")?;
            tab.expect(OVERLAPS, json!([])).with_context(|| file.to_string())?;
        }
    }
    Ok(())
}

fn noticing(tab: &mut Tab<'_>) -> Result<()> {
    tab.browser.evaluate("console.error('on purpose')")?;
    ensure!(tab.browser.complaints.pop().is_some(), "the console is not being read");
    Ok(())
}
