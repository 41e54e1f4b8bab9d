//! Loads systems, and finds things in their pictures.

use adr_draw::recover::{Engine, Options as Search, Step};
use adr_draw::{DrawError, Drawing, Options, View};
use roxmltree::{Document, Node};

pub(crate) const VIEWS: [View; 5] =
    [View::Graph, View::Forest, View::Nested, View::Style, View::Components];
pub(crate) const SHOP_STYLE: &str = include_str!("../../../../docs/examples/shop-style.adr");

/// The shop example as one text.
pub(crate) fn shop() -> String {
    include_str!("../../../../docs/examples/shop.adr").replace("use \"shop-style.adr\"", SHOP_STYLE)
}

pub(crate) fn engine(text: &str) -> Engine {
    adr_lang::load_str("test.adr", text).unwrap().play().unwrap().into_engine()
}

pub(crate) fn svg(engine: &mut Engine, view: View, options: &Options) -> String {
    Drawing::new(engine, view, options).unwrap().to_svg().unwrap()
}

/// A text's initial system and its steps.
pub(crate) fn history(text: &str) -> (Engine, Vec<Step>) {
    let mut player = adr_lang::load_str("test.adr", text).unwrap().start();
    let (start, mut steps) = (player.engine().clone(), Vec::new());
    while let Some(played) = player.step() {
        steps.extend_from_slice(played.unwrap().steps());
    }
    (start, steps)
}

/// The page of a text's history and its plan.
pub(crate) fn page(text: &str, options: &Options) -> Result<String, DrawError> {
    let (start, steps) = history(text);
    let recovery = engine(text).plan(&Search::new()).unwrap();
    adr_draw::page(start, &steps, Some(&recovery), options)
}

/// The templates of a page, which are well-formed XML.
pub(crate) fn moments(page: &str) -> Vec<Document<'_>> {
    let templates = page.lines().filter(|line| line.starts_with("<template"));
    let starts = templates.map(|line| &page[line.as_ptr().addr() - page.as_ptr().addr()..]);
    let whole = starts.map(|rest| rest.split_inclusive("</template>").next().unwrap());
    whole.map(|template| Document::parse(template).unwrap()).collect()
}

pub(crate) fn has_class(node: Node<'_, '_>, class: &str) -> bool {
    node.attribute("class").is_some_and(|classes| classes.split(' ').any(|it| it == class))
}

pub(crate) fn with_class<'a>(top: Node<'a, 'a>, class: &str) -> Vec<Node<'a, 'a>> {
    top.descendants().filter(|&node| has_class(node, class)).collect()
}

pub(crate) fn text(node: Node<'_, '_>) -> String {
    node.descendants().filter(Node::is_text).filter_map(|it| it.text()).collect()
}

/// The label of each shape of a class, sorted.
pub(crate) fn labels(top: Node<'_, '_>, class: &str) -> Vec<String> {
    let label = |shape: Node<'_, '_>| shape.children().find(|it| it.has_tag_name("text")).map(text);
    let mut labels: Vec<_> = with_class(top, class).into_iter().filter_map(label).collect();
    labels.sort();
    labels
}
