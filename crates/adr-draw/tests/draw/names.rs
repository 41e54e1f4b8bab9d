//! Names stay text in every format.

use adr_draw::{Drawing, Options, View};
use roxmltree::Document;

use crate::support::{VIEWS, engine, labels, moments, page, svg, text};

const NAMES: [&str; 6] =
    ["</script><b>", "a&amp;b \"c\" 'd'", "back\\N\\", "]]><!--", "var(--ink)", "</template>"];

/// A broken system with a plan, in which everything has this name or one that starts with it.
fn system(name: &str) -> String {
    let [x, y] = [name.into(), format!("{name}2")].map(|it| adr_lang::quote(&it).into_owned());
    format!(
        "node {x}  edge {x}, {y}({x})
         production {x}: {x}({x}) {{ {x}: {y}({x}) }}
         fault {x}: {x} is {y} => new {x}
         invariant {x}: forall {x}({x}). {y}({x})
         system {{ {x}: {y}({x}) }}
         rewrite {x} at {x}"
    )
}

#[test]
fn svg_shows_each_name_unquoted() {
    for name in NAMES {
        for view in VIEWS {
            let svg = svg(&mut engine(&system(name)), view, &Options::new().title(name));
            let document = Document::parse(&svg).unwrap();
            if view == View::Components {
                assert_eq!(labels(document.root(), "component"), [name]);
                continue;
            }
            let ty = if view == View::Style { format!("{name}2") } else { name.into() };
            assert_eq!(labels(document.root(), "edge"), [format!("{name}: {ty}")]);
        }
    }
}

#[test]
fn a_page_has_no_markup_from_a_name() {
    let count = |page: &str| ["<", "</script>", "<!--"].map(|it| page.matches(it).count());
    let plain = page(&system("plain"), &Options::new()).unwrap();
    for name in NAMES {
        let page = page(&system(name), &Options::new().title(name)).unwrap();
        assert_eq!(count(&page), count(&plain), "{name}");
        assert!(text(moments(&page)[1].root()).contains(&format!("{name}: {name}({name})")));
    }
}

#[test]
fn dot_escapes_what_graphviz_would_obey() {
    let drawing = Drawing::new(&mut engine(&system("<\"&\\N")), View::Graph, &Options::new());
    let dot = drawing.unwrap().to_dot();
    assert!(dot.contains(r#"label="⚠ <\"&amp;\\N: <\"&amp;\\N""#), "{dot}");
    assert!(dot.contains(r"<td> &lt;&quot;&amp;\\N </td>"), "{dot}");
}

#[test]
fn controls_become_visible_and_long_names_short() {
    let name = format!("\0\n\u{202e}\u{ffff}{}", "x".repeat(100_000));
    for view in [View::Graph, View::Forest, View::Nested] {
        let svg = svg(&mut engine(&system(&name)), view, &Options::new());
        assert!(svg.len() < 20_000);
        assert!(labels(Document::parse(&svg).unwrap().root(), "edge")[0].starts_with("␀␊��x"));
    }
    assert_eq!(moments(&page(&system(&name), &Options::new()).unwrap()).len(), 3);
}
