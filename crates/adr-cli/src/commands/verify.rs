//! `adr verify`: is each contract valid, and does each production preserve each invariant.

use adr_lang::{print, quote};
use adr_recover::Style;
use adr_recover::graph::{GivenNames, Origin, Slot};
use adr_recover::logic::verify::{Claim, Counterexample, Limits, Protection, Verdict};
use adr_recover::logic::{Invariant, ProductionId};
use adr_recover::rewrite::RuleKind;
use serde::Serialize;

use crate::input::Files;
use crate::output::{Output, Palette, warn};
use crate::report::text::{self, count, listed, number};
use crate::report::unchecked::Unchecked;
use crate::selection::Selection;
use crate::status::{Failure, Status};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,

    #[command(flatten)]
    selection: Selection,

    /// Without a proof, try every graph of up to this many edges
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT_MAX_EDGES)]
    max_edges: usize,

    /// Work this many times as hard on each check before giving up
    #[arg(long, value_name = "N", default_value = "1", value_parser = parse_effort)]
    effort: u64,

    /// Print the checks as SMT-LIB queries, and decide nothing
    #[arg(long, conflicts_with_all = ["json", "max_edges", "effort"])]
    smtlib: bool,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// A claim with what was found out about it.
struct Check<'s> {
    claim: Claim<'s>,
    verdict: Verdict,
    /// `Unknown` unless the claim is refuted.
    protection: Protection,
}

pub(crate) fn run(args: &Args, out: &mut Output) -> Result<Status, Failure> {
    let player = args.files.play()?;
    let style = player.style();
    let claims = claims(style, &args.selection)?;
    if args.smtlib {
        for (_, claim) in claims {
            // A solver's answers stay in step with the checks, even past one that it cannot be asked.
            let script = claim.to_smtlib().unwrap_or_else(|error| {
                let (production, goal) = (quote(claim.production().name()), goal(&claim));
                warn(format!("no query for `{production}` and its {goal}: {error}"));
                "(echo \"unknown\")\n".into()
            });
            writeln!(out, "{script}(reset)\n");
        }
        return Ok(Status::Success);
    }

    let limits = Limits::default().with_max_edges(args.max_edges).with_effort(args.effort);
    let (mut checks, mut heading) = (Vec::new(), None);
    for (id, claim) in claims {
        out.flush();
        let check = Check::new(claim, limits);
        if !args.json {
            if heading.replace(id) != Some(id) {
                let Palette { strong, .. } = out.palette();
                writeln!(out, "{strong}production {}{strong:#}", text::left_side(style, id));
            }
            check.write(out);
        }
        checks.push(check);
    }

    let tally = |is: fn(&Verdict) -> bool| checks.iter().filter(|it| is(&it.verdict)).count();
    let proved = tally(|verdict| matches!(verdict, Verdict::Proved));
    let refuted = tally(|verdict| matches!(verdict, Verdict::Refuted(_)));
    let unknown = checks.len() - proved - refuted;
    if args.json {
        write_json(out, style, &checks);
    } else {
        if args.selection.is_everything() {
            write_rules(out, style);
        }
        let [proved, refuted, unknown] = [proved, refuted, unknown].map(number);
        let checks = count(checks.len(), "check");
        writeln!(out, "{checks}: {proved} proved, {refuted} refuted, {unknown} unknown.");
        Unchecked::of(style).write(out, args.selection.is_everything());
    }
    Ok(match (refuted, unknown) {
        (0, 0) => Status::Success,
        (0, _) => Status::GaveUp,
        _ => Status::Negative,
    })
}

/// A multiple of the default effort. Memory grows with it, so it has a ceiling.
fn parse_effort(text: &str) -> Result<u64, &'static str> {
    let factor = text.parse::<f64>().ok().filter(|factor| (0.001..=20.0).contains(factor));
    let effort = factor.map(|factor| (factor * Limits::DEFAULT_EFFORT as f64) as u64);
    effort.ok_or("expected a number from 0.001 to 20")
}

/// The claims that were asked for. Each assumes all the invariants, whichever are chosen.
fn claims<'s>(
    style: &'s Style,
    selection: &Selection,
) -> Result<Vec<(ProductionId, Claim<'s>)>, Failure> {
    let (all, chosen) = (style.invariants(), selection.invariants(style)?);
    let mut claims = Vec::new();
    for id in selection.productions(style)? {
        let Some(production) = style.grammar().asserted(id) else { continue };
        if production.has_contract() && !selection.names_invariants() {
            claims.push((id, Claim::contract(production)));
        }
        let preserves = |&index: &usize| (id, Claim::preservation(production, all, &all[index]));
        claims.extend(chosen.iter().map(preserves));
    }
    Ok(claims)
}

impl<'s> Check<'s> {
    /// A precondition that is too large costs this check its verdict, and leaves the others theirs.
    fn new(claim: Claim<'s>, limits: Limits) -> Self {
        let verdict = claim.decide(limits).unwrap_or_else(|error| {
            let (production, goal) = (quote(claim.production().name()), goal(&claim));
            warn(format!("gave up on `{production}` and its {goal}: {error}"));
            Verdict::Unknown { holds_up_to: 0 }
        });
        let protection = match verdict {
            Verdict::Refuted(_) => claim.protection(limits).unwrap_or(Protection::Unknown),
            _ => Protection::Unknown,
        };
        Self { claim, verdict, protection }
    }

    fn write(&self, out: &mut Output) {
        let Palette { good, bad, changed, .. } = out.palette();
        write!(out, "  {}: ", goal(&self.claim));
        match &self.verdict {
            Verdict::Proved => writeln!(out, "{good}proved{good:#}"),
            Verdict::Unknown { holds_up_to: 0 } => writeln!(out, "{changed}unknown{changed:#}"),
            Verdict::Unknown { holds_up_to } => {
                let size = count(*holds_up_to, "edge");
                writeln!(out, "{changed}unknown{changed:#}, with no counterexample of up to {size}")
            }
            Verdict::Refuted(example) => {
                let doubt = if example.is_smallest() { "" } else { " (a smaller graph may do)" };
                writeln!(out, "{bad}refuted{bad:#}{doubt}");
                self.write_refutation(out, example);
            }
        }
    }

    fn write_refutation(&self, out: &mut Output, example: &Counterexample) {
        let (production, graph) = (self.claim.production(), example.graph());
        print::graph(graph).lines().for_each(|line| writeln!(out, "    {line}"));
        // The production's own names make the outcome easy to read, unless the graph has taken one.
        let slots = production.right().iter().map(Slot::name);
        let edges: Vec<&str> = slots.take_while(|name| graph.edge_named(name).is_none()).collect();
        let created =
            production.nodes().zip(production.origins()).filter(|&(_, it)| it == Origin::Created);
        let free =
            created.map(|((name, _), _)| name).filter(|name| graph.node_named(name).is_none());
        let nodes: Vec<(&str, &str)> = free.map(|name| (name, name)).collect();
        let edge = text::name(graph.edge_name(example.edge()));
        let passes = example.arguments();
        let passes =
            if passes.is_empty() { String::new() } else { format!("[{}]", text::names(passes)) };
        write!(out, "    apply {}{passes} to {edge}", quote(production.name()));
        if !edges.is_empty() {
            write!(out, " as {}", listed(|| edges.iter().map(|name| quote(name))));
        }
        if !nodes.is_empty() {
            let pairs = listed(|| nodes.iter().map(|(name, _)| format!("{0} = {0}", quote(name))));
            write!(out, " with {pairs}");
        }
        writeln!(out);
        if let Some(harm) = self.harm(example, GivenNames::edges(&edges).with_nodes(&nodes)) {
            writeln!(out, "    // Then {harm}.");
        }
        match &self.protection {
            Protection::Requires(formula) => {
                let formula = print::formula(production.types(), formula);
                writeln!(out, "    // To prevent it: requires {formula}");
            }
            Protection::Impossible => {
                writeln!(out, "    // No `requires` prevents it, short of refusing every step.")
            }
            Protection::Unknown => {
                writeln!(out, "    // No `requires` to prevent it was found within the limits.")
            }
        }
    }

    /// What is wrong after the step.
    fn harm(&self, example: &Counterexample, names: GivenNames<'_>) -> Option<String> {
        let Some(invariant) = self.claim.invariant() else {
            return Some("`ensures` is false, and the step is refused".into());
        };
        let mut graph = example.graph().clone();
        let passed = example.arguments().iter().zip(self.claim.production().parameters());
        let passed: Vec<_> =
            passed.map(|(name, (_, ty))| graph.argument(name, ty).ok()).collect::<Option<_>>()?;
        graph.apply(self.claim.production(), example.edge(), names.passing(&passed)).ok()?;
        let violations = invariant.violations(&graph).ok()?;
        invariant.explain_with(&graph, violations.first()?, &|name| quote(name).into_owned())
    }
}

fn goal(claim: &Claim<'_>) -> String {
    claim.invariant().map_or("contract".into(), |it| format!("invariant {}", quote(it.name())))
}

fn write_rules(out: &mut Output, style: &Style) {
    let Palette { strong, .. } = out.palette();
    for (_, rule) in style.rules().iter() {
        let kind = if rule.kind() == RuleKind::Fault { "fault" } else { "rule" };
        write!(out, "{strong}{kind} {}{strong:#}: ", quote(rule.name()));
        if rule.is_sort_preserving() {
            writeln!(out, "sort-preserving");
        } else {
            let sorts = [rule.matcher().sort(), rule.right_sort()];
            let [from, to] = sorts.map(|sort| quote(style.types().edge_type_name(sort)));
            writeln!(out, "not sort-preserving, as it turns {from} into {to}");
        }
    }
}

fn write_json(out: &mut Output, style: &Style, checks: &[Check<'_>]) {
    #[derive(Serialize)]
    struct Report<'s> {
        checks: Vec<CheckJson<'s>>,
        rules: Vec<RuleJson<'s>>,
        unchecked: Unchecked<'s>,
    }

    #[derive(Serialize)]
    struct RuleJson<'s> {
        rule: &'s str,
        sort_preserving: bool,
    }

    let rules = style.rules().iter().map(|(_, rule)| RuleJson {
        rule: rule.name(),
        sort_preserving: rule.is_sort_preserving(),
    });
    out.json(&Report {
        checks: checks.iter().map(CheckJson::new).collect(),
        rules: rules.collect(),
        unchecked: Unchecked::of(style),
    });
}

#[derive(Serialize)]
struct CheckJson<'s> {
    production: &'s str,
    invariant: Option<&'s str>,
    verdict: &'static str,
    counterexample: Option<CounterexampleJson>,
    requires: Option<String>,
    holds_up_to: Option<usize>,
}

#[derive(Serialize)]
struct CounterexampleJson {
    system: String,
    at: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    arguments: Vec<String>,
    smallest: bool,
}

impl<'s> CheckJson<'s> {
    fn new(Check { claim, verdict, protection }: &Check<'s>) -> Self {
        let (verdict, example, holds_up_to) = match verdict {
            Verdict::Proved => ("proved", None, None),
            Verdict::Refuted(example) => ("refuted", Some(example), None),
            Verdict::Unknown { holds_up_to } => ("unknown", None, Some(*holds_up_to)),
        };
        let counterexample = example.map(|example| CounterexampleJson {
            system: print::graph(example.graph()),
            at: example.graph().edge_name(example.edge()).to_string(),
            arguments: example.arguments().into(),
            smallest: example.is_smallest(),
        });
        let production = claim.production();
        let requires = match protection {
            Protection::Requires(formula) => Some(print::formula(production.types(), formula)),
            Protection::Impossible | Protection::Unknown => None,
        };
        let (production, invariant) = (production.name(), claim.invariant().map(Invariant::name));
        Self { production, invariant, verdict, counterexample, requires, holds_up_to }
    }
}
