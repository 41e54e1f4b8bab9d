//! Systems whose faults compete. Each comes with its cheapest cost, which is planted, and with an
//! encoding for clingo that knows what the problem is about.
//!
//! An encoding reads the graph's edges as facts. It chooses steps without ordering them, and charges
//! by client wherever that is equivalent, which suits clingo's core-guided search.

use std::fmt::Write;

use fastrand::Rng;

use crate::seeded;

/// One kind of problem.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    /// What it is called.
    pub name: &'static str,
    /// The size at which it is measured.
    pub size: usize,
    /// The encoding for clingo.
    pub encoding: &'static str,
    make: fn(usize, &mut Rng) -> Instance,
}

/// One problem.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The style and the broken system.
    pub text: String,
    /// What the cheapest plan costs, if there is any.
    pub cost: Option<u64>,
}

impl Family {
    /// The instance of this size, which must be a multiple of 8.
    pub fn instance(&self, size: usize) -> Instance {
        (self.make)(size, &mut seeded())
    }
}

const fn family(
    name: &'static str,
    size: usize,
    make: fn(usize, &mut Rng) -> Instance,
    encoding: &'static str,
) -> Family {
    Family { name, size, encoding, make }
}

/// All of them.
pub const FAMILIES: [Family; 14] = [
    family("matching", 1024, matching, ASSIGN),
    family("pigeonhole", 64, pigeonhole, ASSIGN),
    family("hopeless pair", 1024, hopeless_pair, ASSIGN),
    family(
        "reshuffle",
        1024,
        reshuffle,
        "
        at(C,S) :- link(C,S). at(C,S) :- bound(C,S).
        1 { end(C,S) : at(C,S) } 1 :- client(C).
        :- at(_,S), 2 { end(C,S) }.
        #minimize { 1,C,bind : end(C,S), link(C,S); 1,C,release : bound(C,S), not end(C,S) }.",
    ),
    family("set cover", 1024, set_cover, COVER),
    family("priced cover", 1024, priced_cover, COVER),
    family(
        "shared cure",
        1024,
        shared_cure,
        "
        { open }.
        #minimize { P,gateway : open, price(P); 1,C : client(C), not open }.",
    ),
    family(
        "registry",
        1024,
        registry,
        "
        1 { elect(R) : off(R) }.
        #minimize { 1,R,elect : elect(R); 1,C : client(C), failed(C) }.",
    ),
    family(
        "restart chain",
        1024,
        restart_chain,
        "
        runs(P) :- up(P,_). runs(P) :- down(P,Q), runs(Q).
        :- down(P,_), not runs(P).
        #minimize { 1,P : down(P,_) }.",
    ),
    family(
        "rolling restart",
        1024,
        rolling,
        "
        { restart(P) } :- failed(P).
        :- client(P), not restart(P).
        #minimize { 2,P : restart(P) }.",
    ),
    family(
        "deep",
        256,
        deep,
        "
        { redo(I) } :- layer(I).
        :- broken(_), not redo(0).
        :- redo(I), layer(I+1), not redo(I+1).
        #minimize { 2,I : redo(I) }.",
    ),
    family(
        "placement with conflicts",
        1024,
        conflicts,
        "
        1 { on(J,H) : option(J,H) } 1 :- job(J).
        :- rivals(A,B), on(A,H), on(B,H).
        #minimize { 1,J : job(J) }.",
    ),
    family(
        "bin packing",
        1024,
        bin_packing,
        "
        1 { on(J,H) : host(H,_) } 1 :- waiting(J,_).
        :- host(H,Room), #sum { W,J : on(J,H), waiting(J,W) } > Room.
        #minimize { 1,J : waiting(J,_) }.",
    ),
    family(
        "tiers across zones",
        1024,
        tiers,
        "
        2 { runs(T,M) : option(T,M) } 2 :- tier(T).
        :- within(M,_), 2 { runs(T,M) }.
        :- tier(T), #count { Z : runs(T,M), within(M,Z) } < 2.
        #minimize { 2,T : tier(T) }.",
    ),
];

const ASSIGN: &str = "
    1 { end(C,S) : link(C,S) } 1 :- client(C).
    :- link(_,S), 2 { end(C,S) }.
    #minimize { 1,C : client(C) }.";

const COVER: &str = "
    { start(S) } :- reach(_,S).
    served(C) :- reach(C,S), start(S).
    :- client(C), not served(C).
    #minimize { 2,S : start(S), small(S); 3,S : start(S), large(S) }.";

const SPARES: &str = "node Port, Spare
    edge Client(Port)
    edge Link, Bound(Port, Spare)
    production bind: Link(c, s) { bound: Bound(c, s) }
    invariant served: forall Client(c). Bound(c, _)
    invariant exclusive: forall Bound(a, s), Bound(b, s). a = b";

const SITES: &str = "node Port, Site
    edge Client(Port)
    edge Reach(Port, Site)
    edge Small, Large, Server(Site)
    production small: Small(s) { server: Server(s) } cost 2
    production large: Large(s) { server: Server(s) } cost 3
    invariant served: forall Client(c). exists Reach(c, s). Server(s)";

const OUTAGE: &str = "node Port
    edge Client, Server, Failed, Booting, Off, On(Port)
    edge Price(int)";

/// The edges are shuffled, so that their order gives nothing away.
fn instance(
    style: &str,
    mut edges: Vec<String>,
    cost: Option<usize>,
    random: &mut Rng,
) -> Instance {
    edges.sort();
    edges.dedup();
    random.shuffle(&mut edges);
    let mut text = format!("{style}\nsystem {{\n");
    edges.iter().enumerate().for_each(|(index, edge)| _ = writeln!(text, "  e{index}: {edge}"));
    Instance { text: text + "}\n", cost: cost.map(|cost| cost as u64) }
}

fn each(count: usize, edge: impl FnMut(usize) -> String) -> Vec<String> {
    (0..count).map(edge).collect()
}

fn clients(count: usize, links: impl IntoIterator<Item = (usize, usize)>) -> Vec<String> {
    let links = links.into_iter().map(|(client, spare)| format!("Link(c{client}, s{spare})"));
    links.chain(each(count, |client| format!("Client(c{client})"))).collect()
}

fn outage(count: usize, more: &[String]) -> Vec<String> {
    [
        each(count, |it| format!("Client(c{it})")),
        each(count, |it| format!("Failed(c{it})")),
        more.to_vec(),
    ]
    .concat()
}

/// Each client needs a spare of its own, out of three.
fn matching(n: usize, random: &mut Rng) -> Instance {
    let links = (0..3 * n).map(|it| (it / 3, if it % 3 == 0 { it / 3 } else { random.usize(..n) }));
    instance(SPARES, clients(n, links.collect::<Vec<_>>()), Some(n), random)
}

/// There is one spare too few.
fn pigeonhole(n: usize, random: &mut Rng) -> Instance {
    instance(SPARES, clients(n, (0..n * (n - 1)).map(|it| (it % n, it / n))), None, random)
}

/// The last two clients have one spare between them.
fn hopeless_pair(n: usize, random: &mut Rng) -> Instance {
    let links = (0..2 * n).map(|it| (it / 2, it)).chain([(n, 2 * n), (n + 1, 2 * n)]);
    instance(SPARES, clients(n + 2, links), None, random)
}

/// The first client gets a spare only if every other moves up one.
fn reshuffle(n: usize, random: &mut Rng) -> Instance {
    let back: Vec<_> = (2..n).map(|it| (it, random.usize(..it - 1))).collect();
    let mut edges = clients(n, (0..n).map(|it| (it, it)).chain(back));
    edges.extend((1..n).map(|it| format!("Bound(c{it}, s{})", it - 1)));
    instance(
        &format!("{SPARES}\nrule release: b is Bound => new Link"),
        edges,
        Some(2 * n - 1),
        random,
    )
}

/// `kinds` gives each further site its type and how many clients it reaches. The planted ones
/// reach four each.
fn cover(
    n: usize,
    planted: &str,
    kinds: &[(&str, usize)],
    cost: usize,
    random: &mut Rng,
) -> Instance {
    let mut edges = each(n, |it| format!("Client(c{it})"));
    edges.extend(each(n, |it| format!("Reach(c{it}, s{})", it / 4)));
    edges.extend(each(n / 4, |it| format!("{planted}(s{it})")));
    for (site, (kind, reach)) in (n..n + n / 2).zip(kinds.iter().cycle()) {
        edges.push(format!("{kind}(s{site})"));
        edges.extend(each(*reach, |_| format!("Reach(c{}, s{site})", random.usize(..n))));
    }
    instance(SITES, edges, Some(cost), random)
}

fn set_cover(n: usize, random: &mut Rng) -> Instance {
    cover(n, "Small", &[("Small", 4)], n / 2, random)
}

fn priced_cover(n: usize, random: &mut Rng) -> Instance {
    cover(n, "Large", &[("Small", 2), ("Large", 4)], 3 * n / 4, random)
}

/// One gateway serves every client, for just less than restarting them all.
fn shared_cure(n: usize, random: &mut Rng) -> Instance {
    let style = format!(
        "{OUTAGE}
        production restart: Failed(p) {{ server: Server(p) }}
        production open: Off(g) {{ on: On(g) }} cost {}
        invariant served: forall Client(p). Server(p) or On(_)",
        n - 1
    );
    instance(
        &style,
        outage(n, &["Off(g)".into(), format!("Price({})", n - 1)]),
        Some(n - 1),
        random,
    )
}

/// Each client needs its own server, and either of two registries.
fn registry(n: usize, random: &mut Rng) -> Instance {
    let style = format!(
        "{OUTAGE}
        production restart: Failed(p) {{ server: Server(p) }}
        production elect: Off(r) {{ on: On(r) }}
        invariant served: forall Client(p). Server(p) and On(_)"
    );
    instance(&style, outage(n, &["Off(a)".into(), "Off(b)".into()]), Some(n + 1), random)
}

/// Each service starts only once the one before it is up.
fn restart_chain(n: usize, random: &mut Rng) -> Instance {
    let style = "node Port
        edge Up, Down(Port, Port)
        production restart: Down(p, needed) { up: Up(p, needed) } requires Up(needed, _)
        invariant running: no Down";
    let edges = [each(n, |it| format!("Down(p{}, p{it})", it + 1)), vec!["Up(p0, p0)".into()]];
    instance(style, edges.concat(), Some(n), random)
}

/// A restart takes two steps, and only one server may be between them.
fn rolling(n: usize, random: &mut Rng) -> Instance {
    let style = format!(
        "{OUTAGE}
        production boot: Failed(p) {{ booting: Booting(p) }} requires no Booting
        production ready: Booting(p) {{ server: Server(p) }}
        invariant served: forall Client(p). Server(p)"
    );
    instance(&style, outage(n, &[]), Some(2 * n), random)
}

/// The outermost of n layers breaks, so each must be folded and derived again.
fn deep(n: usize, random: &mut Rng) -> Instance {
    let mut style = format!(
        "node Port edge Part, Broken, L{n}(Port) edge Layer(int)
        fault crash: part is Part => new Broken
        invariant intact: no Broken
        invariant whole: L{n}(_)
        system {{ v0: L0(p) }}\n"
    );
    for (layer, next) in (0..n).zip(1..) {
        let _ = writeln!(
            style,
            "edge L{layer}(Port) production p{layer}: L{layer}(p) {{ part: Part(p), rest: L{next}(p) }}"
        );
        let _ = writeln!(style, "apply p{layer} to v{layer} as part{layer}, v{next}");
    }
    instance(
        &(style + "rewrite crash at part0"),
        each(n, |it| format!("Layer({it})")),
        Some(2 * n),
        random,
    )
}

/// Graph colouring: each job can go on three hosts, and rivals may not share one.
fn conflicts(n: usize, random: &mut Rng) -> Instance {
    let style = "node Job, Host
        edge Job(Job) edge Rivals(Job, Job) edge Option, On(Job, Host)
        production start: Option(j, h) { on: On(j, h) }
        invariant placed: forall Job(j). On(j, _)
        invariant apart: forall Rivals(a, b), On(a, h). not On(b, h)";
    let mut edges = each(n, |it| format!("Job(j{it})"));
    edges.extend(each(3 * n, |it| format!("Option(j{}, h{})", it / 3, it % 3)));
    let pairs = std::iter::repeat_with(|| (random.usize(..n), random.usize(..n)));
    edges.extend(
        pairs
            .filter(|(a, b)| a % 3 != b % 3)
            .take(2 * n)
            .map(|(a, b)| format!("Rivals(j{a}, j{b})")),
    );
    instance(style, edges, Some(n), random)
}

/// Any job can go on any host, and the hosts have 4% more room than the jobs need.
fn bin_packing(n: usize, random: &mut Rng) -> Instance {
    let style = "node Job, Host
        edge Waiting(Job, int) edge On(Job, int, Host) edge Host(Host, int)
        production start[h: Host]: Waiting(j, size) { on: On(j, size, h) }
        invariant placed: no Waiting
        invariant fits: forall Host(h, room). sum { size: On(_, size, h) } <= room";
    let sizes: Vec<usize> = (0..n).map(|_| random.usize(5..=45)).collect();
    let mut edges = each(n, |it| format!("Waiting(j{it}, {})", sizes[it]));
    let rooms = sizes.chunks(8).map(|planted| planted.iter().sum::<usize>() * 104 / 100);
    edges.extend(rooms.enumerate().map(|(host, room)| format!("Host(h{host}, {room})")));
    instance(style, edges, Some(n), random)
}

/// Each tier needs machines of its own in two zones, out of five that suit it.
fn tiers(n: usize, random: &mut Rng) -> Instance {
    let style = "node Tier, Machine, Zone
        edge Tier(Tier) edge Within(Machine, Zone) edge Option, Runs(Tier, Machine)
        production start: Option(t, m) { runs: Runs(t, m) }
        invariant spread: forall Tier(t). distinct { z: Runs(t, m), Within(m, z) } >= 2
        invariant exclusive: forall Runs(a, m), Runs(b, m). a = b";
    let machines = n + n / 8;
    let mut edges = each(n / 2, |it| format!("Tier(t{it})"));
    edges.extend(each(machines, |it| format!("Within(m{it}, z{})", it % 3)));
    edges.extend(each(n, |it| format!("Option(t{}, m{it})", it / 2)));
    edges.extend(each(3 * n / 2, |it| {
        format!("Option(t{}, m{})", it / 3, random.usize(..machines))
    }));
    instance(style, edges, Some(n), random)
}

#[cfg(test)]
mod tests {
    use adr_recover::{Options, Recovery};

    use super::FAMILIES;

    #[test]
    fn each_family_is_proved_at_its_planted_cost() -> anyhow::Result<()> {
        for family in FAMILIES {
            let instance = family.instance(24);
            let mut engine = crate::play(&instance.text)?;
            let recovery =
                engine.plan(&Options::new().timeout(std::time::Duration::from_secs(600)))?;
            let proved = recovery.best().filter(|plan| plan.is_optimal());
            assert_eq!(proved.map(|plan| plan.cost()), instance.cost, "{}", family.name);
            assert_eq!(matches!(recovery, Recovery::Impossible(_)), instance.cost.is_none());
            engine.perform_all(proved.map_or(&[], |plan| plan.steps()))?;
            assert_eq!(engine.is_valid(), instance.cost.is_some(), "{}", family.name);
        }
        Ok(())
    }
}
