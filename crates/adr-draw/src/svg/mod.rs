//! SVG: sets figures, titles and captions on a sheet.

mod shapes;
pub(crate) mod theme;

use crate::DrawError;
use crate::drawing::{Caption, Drawing, Panel, Section};
use crate::figure::{Figure, Glyph};
use crate::layout::{self, LABEL, Point, Size};
use crate::text::{self, escape, put};

/// The room around the sheet's contents.
const MARGIN: f64 = 14.0;
/// Text is set this far in, level with the boxes of a figure.
const INDENT: f64 = 10.0;
/// Panels fill rows of this width.
const ROW: f64 = 1150.0;
/// The font size of captions.
const CAPTION: f64 = 12.0;
const LINE: f64 = 18.0;

impl Drawing {
    /// A standalone SVG document. It has its own background, light or dark as the viewer prefers.
    pub fn to_svg(&self) -> Result<String, DrawError> {
        document(self)
    }
}

fn document(drawing: &Drawing) -> Result<String, DrawError> {
    let mut sheet = Block::default();
    for (position, part) in drawing.sections.iter().enumerate() {
        sheet.below(section(part, &drawing.legend)?, if position == 0 { 0.0 } else { 22.0 });
    }
    let (width, height) = (sheet.size.width + 2.0 * MARGIN, sheet.size.height + 2.0 * MARGIN);
    let mut out = String::from(r#"<svg xmlns="http://www.w3.org/2000/svg" role="img" "#);
    put!(&mut out, "{} xml:space=\"preserve\">\n", dimensions(Size::new(width, height)));
    put!(&mut out, "<title>{}</title>\n", escape(&drawing.title));
    put!(&mut out, "<style>\n{}</style>\n", theme::standalone());
    let (width, height) = (width - 1.0, height - 1.0);
    put!(
        &mut out,
        r#"<rect class="paper" x=".5" y=".5" width="{width}" height="{height}" rx="8"/>"#
    );
    put!(
        &mut out,
        "\n<g transform=\"translate({MARGIN} {MARGIN})\">\n{}</g>\n</svg>\n",
        sheet.body
    );
    Ok(out)
}

/// A figure to stand in a page, which supplies the style sheet.
pub(crate) fn inline(drawn: &Figure, glyphs: &[(Glyph, String)]) -> Result<String, DrawError> {
    let mut block = figure(drawn)?;
    block.below(legend(glyphs), 4.0);
    Ok(format!("<svg {}>{}</svg>", dimensions(block.size), block.body))
}

fn dimensions(Size { width, height }: Size) -> String {
    format!(r#"class="adr" width="{width}" height="{height}" viewBox="0 0 {width} {height}""#)
}

/// Elements within a rectangle at the origin.
#[derive(Default)]
struct Block {
    body: String,
    size: Size,
}

impl Block {
    fn insert(&mut self, other: &Self, x: f64, y: f64) {
        if other.body.is_empty() {
            return;
        } else if (x, y) == (0.0, 0.0) {
            self.body.push_str(&other.body);
        } else {
            put!(&mut self.body, "<g transform=\"translate({x} {y})\">\n{}</g>\n", other.body);
        }
        let Size { width, height } = self.size;
        self.size = Size::new(width.max(x + other.size.width), height.max(y + other.size.height));
    }

    fn below(&mut self, other: Self, gap: f64) {
        let y = if self.body.is_empty() { 0.0 } else { self.size.height + gap };
        self.insert(&other, 0.0, y);
    }

    fn beside(&mut self, other: Self, gap: f64) {
        let x = if self.body.is_empty() { 0.0 } else { self.size.width + gap };
        self.insert(&other, x, 0.0);
    }

    /// One line of text, `indent` from the left.
    fn line(class: &str, text: &str, font_size: f64, indent: f64) -> Self {
        let size = Size::new(indent + text::width(text, font_size) + INDENT, LINE);
        let text = escape(text);
        let body = format!("<text class=\"{class} start\" x=\"{indent}\" y=\"13\">{text}</text>\n");
        Self { body, size }
    }
}

fn section(section: &Section, glyphs: &[(Glyph, String)]) -> Result<Block, DrawError> {
    let (mut block, mut row) = (Block::default(), Block::default());
    if let Some(heading) = section.heading {
        block = Block::line("heading", &heading.to_uppercase(), LABEL, INDENT);
    }
    for part in &section.panels {
        let part = panel(part)?;
        if row.size.width + part.size.width > ROW {
            block.below(std::mem::take(&mut row), 16.0);
        }
        row.beside(part, 36.0);
    }
    block.below(row, 16.0);
    block.below(legend(glyphs), 4.0);
    let width = if section.heading.is_some() { ROW * 0.7 } else { block.size.width };
    block.below(captions(&section.captions, width), 8.0);
    Ok(block)
}

fn panel(panel: &Panel) -> Result<Block, DrawError> {
    let title = panel.title.as_deref();
    let mut block = title.map_or_else(Block::default, |it| Block::line("name", it, LABEL, INDENT));
    let mut sides = Block::default();
    for side in &panel.figures {
        if !sides.body.is_empty() {
            let body = r#"<path class="implies" d="M2 23h22M2 29h22M19 18l9 8-9 8"/>"#.into();
            sides.beside(Block { body, size: Size::new(30.0, 40.0) }, 0.0);
        }
        sides.beside(figure(side)?, 0.0);
    }
    block.below(sides, 0.0);
    block.below(captions(&panel.captions, block.size.width), 0.0);
    Ok(block)
}

fn figure(figure: &Figure) -> Result<Block, DrawError> {
    let (placed, mut body) = (layout::place(figure)?, String::new());
    shapes::figure(&mut body, figure, &placed);
    Ok(Block { body, size: placed.size })
}

fn legend(glyphs: &[(Glyph, String)]) -> Block {
    let mut row = Block::default();
    for (glyph, ty) in glyphs {
        let mut entry = Block::line("caption", ty, CAPTION, INDENT + 20.0);
        shapes::glyph(&mut entry.body, *glyph, Point::new(INDENT + 7.0, 9.0));
        row.beside(entry, 0.0);
    }
    row
}

/// Captions, wrapped to `width` if that leaves a line of sensible length.
fn captions(captions: &[Caption], width: f64) -> Block {
    let columns = (((width - 44.0) / (CAPTION * 0.605)) as usize).clamp(76, 140);
    let mut block = Block::default();
    for caption in captions {
        let (class, indent) = match caption.is_violation {
            true => ("caption broken", INDENT + 24.0),
            false => ("caption", INDENT),
        };
        let mut lines = Block::default();
        for line in text::wrap(&caption.text, columns) {
            lines.below(Block::line(class, line, CAPTION, indent), 0.0);
        }
        if caption.is_violation {
            shapes::warning(&mut lines.body, Point::new(INDENT + 8.0, 9.0));
        }
        block.below(lines, 3.0);
    }
    block
}
