//! One HTML page that steps through a history.
//!
//! Each state that it shows is a *moment*, drawn here and stored in a `<template>`. The script only
//! swaps them in, so no name ever passes through it as code.

mod moment;
mod schedule;

use std::collections::BTreeMap;

use adr_recover::{Engine, Recovery, Step};

use crate::effect::Effect;
use crate::failure::Failures;
use crate::svg::theme::{self, Scheme};
use crate::text::{self, escape, put};
use crate::{DrawError, Options, focus};
use moment::Moment;
use schedule::Schedule;

/// One self-contained HTML page that steps through `history` from `start`, and on through the best
/// plan of `recovery`, which is what [`Engine::plan`] gave at the end of the history.
///
/// The page keeps under 5 MB at the default [limit](Options::limit). Of a history too long for that
/// it shows the start, the end, the plan, the steps that caused the violations and a sample of the
/// rest. The steps are played at most twice, and each one shown costs a pass over the forest.
///
/// It fails if a step is refused, or if a name given to [`Options::around`] exists at no moment.
pub fn page(
    start: Engine,
    history: &[Step],
    recovery: Option<&Recovery>,
    options: &Options,
) -> Result<String, DrawError> {
    let plan = recovery.and_then(Recovery::best).map_or(&[][..], |plan| plan.steps());
    let story = Story { history, plan };
    let options = &if options.has_components { options.for_components() } else { options.clone() };
    let schedule = Schedule::new(&start, story, options)?;
    let moments = record(start, story, &schedule, options)?;

    let (mut drawn, mut bytes) = (BTreeMap::new(), 0);
    for moment in schedule.moments.iter().filter_map(|number| moments.get(number)) {
        let html = moment.to_html(story, recovery, options)?;
        bytes += html.len();
        if bytes > schedule.bytes && moment.number != story.now() {
            break;
        }
        drawn.insert(moment.number, html);
    }
    Ok(document(&drawn.into_values().collect::<String>(), story, options))
}

/// The steps of a page. Moment n is the state after n of them.
#[derive(Clone, Copy)]
struct Story<'a> {
    history: &'a [Step],
    plan: &'a [Step],
}

impl<'a> Story<'a> {
    /// Each step with the number of the moment that it leads to.
    fn steps(self) -> impl Iterator<Item = (usize, &'a Step)> {
        (1..).zip(self.history.iter().chain(self.plan))
    }

    /// The moment at the end of the history.
    fn now(self) -> usize {
        self.history.len()
    }

    /// The moment at the end of the plan.
    fn last(self) -> usize {
        self.history.len() + self.plan.len()
    }
}

fn record(
    mut engine: Engine,
    story: Story<'_>,
    schedule: &Schedule,
    options: &Options,
) -> Result<BTreeMap<usize, Moment>, DrawError> {
    let mut unseen: Vec<_> = options.around.iter().collect();
    unseen.retain(|name| !focus::exists(engine.system(), name));
    let mut failures = Failures::new(engine.style());
    let mut moments = BTreeMap::from([(0, Moment::initial(&mut engine, &failures, options))]);
    let between = Options { is_frugal: schedule.is_crowded, ..options.clone() };
    for (number, step) in story.steps() {
        let refused = |error| DrawError::Refused { number, error: Box::new(error) };
        if schedule.moments.contains(&number) {
            let options =
                if [story.now(), story.last()].contains(&number) { options } else { &between };
            let effect = Effect::of(&mut engine, step, &mut failures).map_err(refused)?;
            moments.insert(
                number,
                Moment::after(&mut engine, number, step, &effect, &failures, options),
            );
        } else {
            failures.perform(&mut engine, step).map_err(refused)?;
        }
        unseen.retain(|name| !focus::exists(engine.system(), name));
    }
    match unseen.first() {
        Some(&name) => Err(DrawError::UnknownName { name: name.clone() }),
        None => Ok(moments),
    }
}

fn document(moments: &str, story: Story<'_>, options: &Options) -> String {
    let title = escape(&text::sentence(options.title.as_deref().unwrap_or("adr")));
    let (light, dark) = (Scheme::Light.variables(), Scheme::Dark.variables());
    let mut out = String::from(include_str!("head.html"));
    put!(&mut out, "<title>{title}</title>\n<style>\n:root {{ {light} }}\n");
    put!(&mut out, ":root[data-theme=dark] {{ {dark} color-scheme: dark }}\n");
    put!(&mut out, "{}{}</style>\n</head>\n", theme::RULES, include_str!("page.css"));
    put!(&mut out, "<body data-now=\"{}\">\n{}{moments}", story.now(), include_str!("body.html"));
    put!(&mut out, "<script>\n{}</script>\n</body>\n</html>\n", include_str!("page.js"));
    out
}
