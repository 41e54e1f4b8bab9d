//! What a fault made looks failed, and a violation says where it was written.

use adr_draw::{Drawing, Options, View};
use roxmltree::Document;

use crate::support::{engine, history, labels, moments, page, shop, svg, text};

/// A fault makes a `Slow`, and so does a production.
const SLOWED: &str = "node N  edge Job, Fast, Slow(N)
    production cheap: Job(n) { worker: Slow(n) }
    fault throttle: x is Fast => new Slow
    system { job: Job(a), quick: Fast(b) }
    apply cheap to job as worker
    rewrite throttle at quick";

fn failed(svg: &str) -> Vec<String> {
    labels(Document::parse(svg).unwrap().root(), "failed")
}

#[test]
fn a_type_that_only_a_fault_makes_has_failed_in_every_view() {
    for view in [View::Graph, View::Forest, View::Nested] {
        let drawing = Drawing::new(&mut engine(&shop()), view, &Options::new()).unwrap();
        assert_eq!(failed(&drawing.to_svg().unwrap()), ["eu-db: Lost", "us-primary: Down"]);
        assert!(drawing.to_dot().contains("× eu-db: Lost"));
    }
    assert_eq!(
        failed(&svg(&mut engine(&shop()), View::Style, &Options::new())),
        ["new Down", "new Lost"]
    );
}

#[test]
fn the_history_tells_a_failure_from_a_sound_edge_of_its_type() {
    let (start, steps) = history(SLOWED);
    let drawing = Drawing::after(start, &steps, View::Graph, &Options::new()).unwrap();
    assert_eq!(failed(&drawing.to_svg().unwrap()), ["quick: Slow"]);

    let page = page(SLOWED, &Options::new()).unwrap();
    let moments = moments(&page);
    let last = moments.last().unwrap().root();
    assert_eq!(labels(last, "failed"), ["quick: Slow"; 2]);
}

#[test]
fn a_page_folds_away_a_forest_with_no_depth() {
    let page = page(SLOWED, &Options::new()).unwrap();
    let has_forest = |it: &Document<'_>| !it.root_element().has_attribute("data-flat");
    assert_eq!(Vec::from_iter(moments(&page).iter().map(has_forest)), [false, true, true]);
}

#[test]
fn an_explanation_leads_with_its_source() {
    let options = Options::new().source("eu-app", "shop.yaml:7", Some("try `db`"));
    let said =
        text(Document::parse(&svg(&mut engine(&shop()), View::Graph, &options)).unwrap().root());
    assert!(said.contains("shop.yaml:7: stored is broken: eu-app") && said.contains("try `db`"));
    assert!(page(&shop(), &options).unwrap().contains("shop.yaml:7: <b>stored</b>"));
}
