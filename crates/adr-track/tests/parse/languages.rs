//! Well-known languages of hyperedge replacement, some in several wordings, with near misses.
//! The benchmarks use them too.

use std::collections::HashMap;

use adr_track::graph::{Graph, Mark};
use fastrand::Rng;

use crate::text::{Style, atom};

/// Types with a capital are refined, starting from the first left side. `=>` makes a graph grow, and
/// `->` ends the growth. One use of the flaw turns a member into a near miss.
pub(crate) struct Language {
    pub(crate) name: &'static str,
    productions: &'static str,
    flaw: &'static str,
}

pub(crate) struct Case {
    pub(crate) style: Style,
    pub(crate) start: String,
    pub(crate) member: Graph,
    pub(crate) miss: Graph,
}

const fn language(name: &'static str, flaw: &'static str, productions: &'static str) -> Language {
    Language { name, productions, flaw }
}

const TURNED: &str = "e(x,y) -> e(y,x)";
const BRIDGE: &str = "e(x,y) -> e(x,u) e(x,v) e(u,v) e(u,y) e(v,y)";
const CLIQUE: &str = "e(x,y) -> e(x,y) e(x,u) e(x,v) e(u,v) e(u,y) e(v,y)";
const UNCLOSED: &str = "e(x,y) -> open(x,m) e(m,y)";

#[rustfmt::skip]
pub(crate) const LANGUAGES: &[Language] = &[
    language("aⁿbⁿcⁿ", "b(x,y) -> c(x,y)",
        "S(p,s) -> a(p,x) b(x,y) c(y,s); S(p,s) => a(p,x) A(x,y,z,s) b(y,q) c(q,z);
        A(p,q,r,s) -> a(p,x) b(x,q) c(r,s); A(p,q,r,s) => a(p,x) A(x,y,z,s) b(y,q) c(r,z)"),
    language("palindromes", "a(x,y) -> b(x,m) a(m,n) b(n,o) b(o,y)",
        "P(x,y) -> a(x,y); P(x,y) -> a(x,m) a(m,y); P(x,y) => a(x,u) P(u,v) a(v,y);
        P(x,y) -> b(x,y); P(x,y) -> b(x,m) b(m,y); P(x,y) => b(x,u) P(u,v) b(v,y)"),
    language("palindromes, in Chomsky's form", "a(x,y) -> b(x,m) a(m,n) b(n,o) b(o,y)",
        "P(x,y) -> a(x,y); P(x,y) -> b(x,y); P(x,y) => A(x,m) Pa(m,y); P(x,y) => B(x,m) Pb(m,y);
        Pa(x,y) -> P(x,m) A(m,y); Pb(x,y) -> P(x,m) B(m,y); A(x,y) -> a(x,y); B(x,y) -> b(x,y)"),
    language("trees", "e(x,y) -> e(x,m) e(y,m)", "T(x) -> ; T(x) => T(x) e(x,y) T(y)"),
    language("Nassi–Shneiderman diagrams", "stmt(x,y,u,v) -> stmt(x,y,r,s) stmt(s,r,u,v)",
        "D(x,y,u,v) -> S(x,y,u,v); D(x,y,u,v) => D(x,y,r,s) S(r,s,u,v); S(x,y,u,v) -> stmt(x,y,u,v);
        S(x,y,u,v) => cond(x,y,r,s) D(r,m,u,k) D(m,s,k,v); S(x,y,u,v) => loop(x,y,r,s,t,u) D(r,s,t,v)"),
    language("Sierpiński triangles", "t(a,b,c) -> t(a,u,w) t(b,u,v) t(w,v,c)",
        "T(a,b,c) -> t(a,b,c); T(a,b,c) => T(a,u,w) T(u,b,v) T(w,v,c)"),
    language("blowballs", "pair(x,y) -> pair(y,x)",
        "B(x,y) -> pair(x,y); B(x,y) => e(x,u) e(y,v) B(u,v) B(x,y)"),
    language("series-parallel graphs", BRIDGE,
        "G(x,y) -> e(x,y); G(x,y) => G(x,m) G(m,y); G(x,y) => G(x,y) G(x,y)"),
    language("series-parallel graphs, unambiguously nested", BRIDGE,
        "G(x,y) -> B(x,y); G(x,y) => G(x,m) B(m,y); B(x,y) -> e(x,y); B(x,y) => G(x,y) G(x,y)"),
    language("blocks, left-recursive", UNCLOSED,
        "P(x,y) -> S(x,y); P(x,y) => P(x,m) S(m,y); S(x,y) -> e(x,y);
        S(x,y) => open(x,u) P(u,v) close(v,y)"),
    language("blocks, right-recursive with separators", UNCLOSED,
        "P(x,y) -> S(x,y); P(x,y) => S(x,m) sep(m,n) P(n,y); S(x,y) -> e(x,y);
        S(x,y) => open(x,u) P(u,v) close(v,y)"),
    language("flowcharts", TURNED,
        "P(x,y) -> S(x,y); P(x,y) => P(x,m) S(m,y); S(x,y) -> e(x,y);
        S(x,y) => if(x,u,v) P(u,y) P(v,y); S(x,y) => if(x,u,y) P(u,x)"),
    language("cycles", TURNED, "C() -> e(x,y) P(y,x); P(x,y) -> e(x,y); P(x,y) => e(x,m) P(m,y)"),
    language("cycles, and a second one", "e(x,y) -> e(x,y) e(u,v) e(v,w) e(w,u)",
        "C() -> e(x,y) e(y,z) P(z,x); P(x,y) -> e(x,y); P(x,y) => P(x,m) e(m,y)"),
    language("cycles of even length", "e(x,y) -> e(x,m) e(m,y)",
        "C() -> P(x,x); P(x,y) -> e(x,m) e(m,y); P(x,y) => e(x,m) e(m,n) P(n,y)"),
    language("cycles of even length, with a turned edge", TURNED,
        "C() -> P(x,x); P(x,y) -> e(x,m) e(m,y); P(x,y) => e(x,m) e(m,n) P(n,y)"),
    language("rings of stations", "a(x,y) -> a(x,m) a(m,y)",
        "C() -> N(x,y) P(y,x); P(x,y) -> N(x,y); P(x,y) => N(x,m) P(m,y);
        N(x,y) -> a(x,m) b(m,y); N(x,y) -> a(x,m) c(m,y)"),
    language("wheels", "spoke(h,x) -> spoke(h,x) spoke(h,x)",
        "W(h) -> spoke(h,x) e(x,y) R(y,x,h); R(x,y,h) -> spoke(h,x) e(x,y);
        R(x,y,h) => spoke(h,x) e(x,m) R(m,y,h)"),
    language("stars", "red(x) -> red(x) blue(x)",
        "S(c) -> hub(c); S(c) => e(c,x) red(x) S(c); S(c) => e(c,x) blue(x) S(c)"),
    language("outerplanar graphs", "e(x,y) -> e(x,y) e(x,u) e(u,y) e(x,v) e(v,y)",
        "O(x,y) -> e(x,y); O(x,y) => e(x,y) O(x,m) O(m,y)"),
    language("2-trees", CLIQUE, "T(x,y) -> e(x,y); T(x,y) -> e(y,x); T(x,y) => T(x,y) T(x,m) T(m,y)"),
    language("2-trees, with a type for an edge", CLIQUE,
        "T(x,y) -> U(x,y); U(x,y) -> e(x,y); U(x,y) -> e(y,x); T(x,y) => T(m,x) T(m,y) T(x,y)"),
    language("pools", "cache(s,o) -> cache(s,o) cache(s,o)",
        "Tier(i,o) -> Pool(i,o); Tier(i,o) => Tier(i,m) Tier(m,o);
        Pool(i,o) -> app(i,s) cache(s,o); Pool(i,o) => Pool(i,o) Pool(i,o)"),
    language("quorums", "cache(s,o) -> cache(s,m) app(m,t) cache(t,o)",
        "Tier(i,o) -> Pool(i,o); Tier(i,o) => Tier(i,m) Tier(m,o); R(i,o) -> app(i,s) cache(s,o);
        Pool(i,o) -> R(i,o) R(i,o); Pool(i,o) -> R(i,o) R(i,o) R(i,o);
        Pool(i,o) => Pool(i,o) Pool(i,o)"),
    language("quorums, left-recursive", "cache(s,o) -> cache(s,m) app(m,t) cache(t,o)",
        "Tier(i,o) -> Pool(i,o); Tier(i,o) => Tier(i,m) Pool(m,o); R(i,o) -> app(i,s) cache(s,o);
        Q(i,o) -> R(i,o) R(i,o); Q(i,o) -> R(i,o) R(i,o) R(i,o);
        Pool(i,o) -> Q(i,o); Pool(i,o) => Pool(i,o) Q(i,o)"),
];

type Edge = (&'static str, Vec<usize>);

impl Language {
    /// A random member of about `size` edges and a near miss of it, both shuffled.
    pub(crate) fn case(&self, size: usize, seed: u64) -> Case {
        let random = &mut Rng::with_seed(seed);
        let productions: Vec<&str> = self.productions.split(';').map(str::trim).collect();
        let (ty, ports, _) = atom(productions[0].split(' ').next().unwrap());
        let (mut nodes, mut edges) = (ports.len(), Vec::new());
        let mut open: Vec<Edge> = vec![(ty, (0..nodes).collect())];
        let start = format!("{ty}({})", Vec::from_iter(open[0].1.iter().map(node_name)).join(","));
        while !open.is_empty() {
            let edge = open.swap_remove(random.usize(..open.len()));
            let is_rare = open.iter().filter(|other| other.0 == edge.0).nth(2).is_none();
            let grows = edges.len() + open.len() < size && (is_rare || random.u8(..4) > 0);
            let with = |arrow| {
                let fits = |it: &&str| atom(it).0 == edge.0 && it.contains(arrow);
                Vec::from_iter(productions.iter().copied().filter(fits))
            };
            let options = Some(with("=>")).filter(|it| grows && !it.is_empty());
            let production = random.choice(options.unwrap_or_else(|| with("->"))).unwrap();
            for child in replace(&edge, production, &mut nodes) {
                if child.0.starts_with(char::is_uppercase) { &mut open } else { &mut edges }
                    .push(child);
            }
        }
        // The flaw is half-way through the derivation, so that it is as hard to find at every size.
        let mut miss = edges.clone();
        let mut half = (edges.len() / 2..edges.len()).chain(0..edges.len());
        let flawed = half.find(|&at| edges[at].0 == atom(self.flaw).0).unwrap();
        let flawed = miss.swap_remove(flawed);
        miss.extend(replace(&flawed, self.flaw, &mut nodes));

        let style = Style::new(&self.productions.replace("=>", "->"));
        let [member, miss] = [edges, miss].map(|mut edges| {
            random.shuffle(&mut edges);
            let mut graph = Graph::new(style.0.types());
            for (ty, nodes) in edges {
                let nodes = Vec::from_iter(nodes.iter().map(node_name));
                let nodes = Vec::from_iter(nodes.iter().map(String::as_str));
                graph.add_edge(None, style.ty(ty), &nodes, Mark::Replaceable).unwrap();
            }
            graph
        });
        Case { style, start, member, miss }
    }
}

fn node_name(node: &usize) -> String {
    format!("n{node}")
}

fn replace(edge: &Edge, production: &'static str, node_count: &mut usize) -> Vec<Edge> {
    let mut atoms = production.split_whitespace().filter(|word| word.contains('(')).map(atom);
    let mut nodes = HashMap::new();
    nodes.extend(atoms.next().unwrap().1.into_iter().zip(edge.1.iter().copied()));
    let mut node =
        |name| *nodes.entry(name).or_insert_with(|| std::mem::replace(node_count, *node_count + 1));
    atoms.map(|(ty, names, _)| (ty, names.into_iter().map(&mut node).collect())).collect()
}
