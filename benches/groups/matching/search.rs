//! One-shot search, against egg and against a loop written for the one pattern.

use std::hint::black_box;

use adr_benches::rivals::hand_written;
use adr_benches::{FLIGHTS, Size};
use anyhow::{Result, ensure};

use super::Subject;
use crate::lab::{Lab, Seconds};
use crate::table::count;
use crate::target::Bound;

pub(super) fn against_rivals(lab: &mut Lab) -> Result<()> {
    for vertices in [100_000, 1_000_000] {
        let flights = Subject::new(&FLIGHTS, Size::Vertices(vertices))?;
        let ours = time(lab, &flights)?;
        let measure =
            |rival| format!("all matches of `cf` / {rival}; {} vertices", count(vertices));
        let with_bindings = format!("the same with bindings / egg; {} vertices", count(vertices));
        let by_hand = time_by_hand(lab, &flights)?;
        lab.targets.faster(&measure("a hand-written loop"), ours, by_hand, Bound::AtLeast(1.0));
        match time_egg(lab, &flights)? {
            Some(egg) => {
                let ours = time_with_bindings(lab, &flights)?;
                lab.targets.faster(&with_bindings, ours, egg, Bound::None);
            }
            None => lab.targets.skipped(&with_bindings, "`--rivals`", Bound::None),
        }
    }
    Ok(())
}

pub(super) fn time(lab: &mut Lab, subject: &Subject) -> Result<Seconds> {
    lab.time(&subject.name("search"), || Ok(subject.search()))
}

/// What egg returns: each match with the subtree of each variable.
fn time_with_bindings(lab: &mut Lab, subject: &Subject) -> Result<Seconds> {
    let matcher = subject.rule.matcher();
    lab.time(&subject.name("bindings"), || {
        let mut found = Vec::new();
        matcher.for_each_match(black_box(&subject.system), |vertex| {
            found.push((vertex.id(), matcher.bind(vertex)));
        });
        Ok(found)
    })
}

pub(super) fn time_by_hand(lab: &mut Lab, flights: &Subject) -> Result<Seconds> {
    let tree = hand_written::Tree::new(&flights.history)?;
    ensure!(tree.search().len() == flights.search().len(), "the loop finds other matches");
    lab.time(&flights.name("loop"), || Ok(black_box(&tree).search()))
}

#[cfg(feature = "egg")]
pub(super) fn time_egg(lab: &mut Lab, flights: &Subject) -> Result<Option<Seconds>> {
    let tree = adr_benches::rivals::egg::Tree::new(&flights.system)?;
    ensure!(tree.search().len() == flights.search().len(), "egg finds other matches");
    lab.time(&flights.name("egg"), || Ok(black_box(&tree).search())).map(Some)
}

#[cfg(not(feature = "egg"))]
pub(super) fn time_egg(_: &mut Lab, _: &Subject) -> Result<Option<Seconds>> {
    Ok(None)
}
