//! Time against size on logarithmic axes, with a panel for each rule.

use std::ops::RangeInclusive;

use super::measure::{Row, Sample};
use super::table::duration;
use crate::report::text::number;

type Series = (&'static str, &'static str, fn(&Row<'_>) -> Option<u64>);

/// The colours are Okabe and Ito's, which colour-blind readers can tell apart.
const SERIES: [Series; 3] = [
    ("parse, then match", "#d55e00", |row| row.parse_then_match_ns),
    ("search the forest", "#0072b2", |row| Some(row.search_ns)),
    ("rewrite, matches kept", "#009e73", |row| row.rewrite_ns),
];

const PANEL: (usize, usize) = (340, 290);
const AREA: (f64, f64) = (240.0, 200.0);
const LEGEND_HEIGHT: usize = 36;

/// The powers of ten that an axis spans.
struct Axis(RangeInclusive<u32>);

impl Axis {
    fn around(values: impl Iterator<Item = u64> + Clone) -> Self {
        let powers = values.map(|value| value.max(1).ilog10());
        Self(powers.clone().min().unwrap_or(0)..=powers.max().unwrap_or(0) + 1)
    }

    /// From 0 to 1.
    fn place(&self, value: u64) -> f64 {
        let (low, high) = (f64::from(*self.0.start()), f64::from(*self.0.end()));
        ((value.max(1) as f64).log10() - low) / (high - low)
    }

    fn ticks(&self) -> impl Iterator<Item = u64> {
        self.0.clone().map(|power| 10_u64.pow(power))
    }
}

pub(super) fn svg(samples: &[Sample<'_>]) -> String {
    let rules = samples.first().map_or(0, |sample| sample.rules.len());
    let columns = rules.clamp(2, 3);
    let (width, height) = (columns * PANEL.0, LEGEND_HEIGHT + rules.div_ceil(columns) * PANEL.1);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <title>Time against size</title>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n"
    );
    for ((name, colour, _), x) in SERIES.iter().zip((70..).step_by(180)) {
        svg += &format!("<path d=\"M{x} 20h22\" stroke=\"{colour}\" stroke-width=\"3\"/>\n");
        svg += &text(f64::from(x + 28), 24.0, "start", name);
    }
    let sizes = Axis::around(samples.iter().map(|sample| sample.edges as u64));
    let rows = samples.iter().flat_map(|sample| &sample.rules);
    let times = Axis::around(rows.flat_map(|row| SERIES.iter().filter_map(move |it| it.2(row))));
    for rule in 0..rules {
        let (x, y) = (rule % columns * PANEL.0 + 70, LEGEND_HEIGHT + rule / columns * PANEL.1 + 34);
        svg += &format!("<g transform=\"translate({x} {y})\">\n");
        svg += &panel(samples, rule, &sizes, &times);
        svg += "</g>\n";
    }
    svg + "</svg>\n"
}

fn panel(samples: &[Sample<'_>], rule: usize, sizes: &Axis, times: &Axis) -> String {
    let (width, height) = AREA;
    let (across, down) =
        (|size| width * sizes.place(size), |time| height * (1.0 - times.place(time)));
    let mut svg = text(width / 2.0, -12.0, "middle", samples[0].rules[rule].rule);
    svg += &text(width / 2.0, height + 36.0, "middle", "edges");
    for size in sizes.ticks() {
        svg += &format!("<path d=\"M{:.1} 0v{height}\" stroke=\"#ddd\"/>\n", across(size));
        let label = match size {
            1_000_000.. => format!("{}M", size / 1_000_000),
            1000.. => format!("{}k", size / 1000),
            _ => number(size as usize),
        };
        svg += &text(across(size), height + 18.0, "middle", &label);
    }
    for time in times.ticks() {
        svg += &format!("<path d=\"M0 {:.1}h{width}\" stroke=\"#ddd\"/>\n", down(time));
        let label = duration(time).replace(".00", "").replace(".0", "");
        svg += &text(-8.0, down(time) + 4.0, "end", &label);
    }
    for (_, colour, time) in SERIES {
        let point = |it: &Sample<'_>| Some((across(it.edges as u64), down(time(&it.rules[rule])?)));
        let mut line = String::new();
        for (x, y) in samples.iter().filter_map(point) {
            line += &format!("{x:.1},{y:.1} ");
            svg += &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"3\" fill=\"{colour}\"/>\n");
        }
        svg += &format!(
            "<polyline points=\"{line}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\"/>\n"
        );
    }
    svg
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    let words = adr_lang::printable(words).replace('&', "&amp;").replace('<', "&lt;");
    let words = words.replace('>', "&gt;").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\">{words}</text>\n")
}
