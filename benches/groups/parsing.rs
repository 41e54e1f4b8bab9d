//! The parser on well-known languages: how its time grows, on members and on near misses.

#[path = "../../crates/adr-track/tests/parse/languages.rs"]
#[allow(clippy::unwrap_used, reason = "it is shared with tests")]
mod languages;

use adr_recover::track::parse::Outcome;
use anyhow::{Result, ensure};

use self::languages::{Case, LANGUAGES};
use crate::lab::{Lab, Seconds, mean_of};
use crate::table::{Table, duration, number};
use crate::target::Bound;
use crate::text::atom;

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    let heading = ["language", "member", "growth", "near miss", "growth", "growth, `--as Type`"];
    let (mut table, mut worst) = (Table::new(&heading), (0.0, String::new()));
    for language in LANGUAGES {
        let [large, small] = [100_000, 10_000].map(|edges| language.case(edges, 2013));
        let (mut cells, mut open_growth) = (vec![language.name.to_owned()], 0.0_f64);
        for (is_member, is_open) in [(true, false), (false, false), (true, true), (false, true)] {
            let mut times: [Vec<Seconds>; 2] = Default::default();
            for _ in 0..if lab.quick { 1 } else { 5 } {
                times[0].push(time(&large, is_member, is_open, 1)?);
                times[1].push(time(&small, is_member, is_open, 3)?);
            }
            let [large, small] = times.map(|mut times| {
                times.sort_by(f64::total_cmp);
                times[times.len() / 2]
            });
            if is_open {
                open_growth = open_growth.max(large / small);
            } else {
                cells.extend([duration(large), format!("{}×", number(large / small))]);
            }
            if large / small > worst.0 {
                let from = format!("{}: {} / {}", language.name, duration(large), duration(small));
                worst = (large / small, from);
            }
        }
        cells.push(format!("{}×", number(open_growth)));
        println!("parsing/{}", cells.join("  "));
        table.push(cells);
    }
    let measure = "the worst of them, 100,000 edges / 10,000";
    lab.targets.figure(measure, &worst.1, worst.0, "× as long", Bound::AtMost(20.0));
    lab.save("languages", &table)
}

fn time(case: &Case, is_member: bool, is_open: bool, runs: u32) -> Result<Seconds> {
    let (parser, nodes) = (case.style.parser(&case.start), atom(&case.start).1);
    let graph = if is_member { &case.member } else { &case.miss };
    let time = mean_of(runs, || {
        let is_right =
            match if is_open { parser.parse(graph) } else { parser.parse_at(graph, &nodes) }? {
                Outcome::Derived(_) => is_member,
                Outcome::NotInStyle(_) => !is_member,
                Outcome::GaveUp(_) => false,
            };
        ensure!(is_right, "the parser is wrong, or gave up, from {}", case.start);
        Ok(())
    });
    Ok(time?.as_secs_f64())
}
