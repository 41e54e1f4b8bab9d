//! How far from the nodes that are already known a production can create its next one.
//!
//! In `P(x, y) → A(x, u) P(u, v) A(v, y)` with `A(x, y) → a(x, m) b(m, y)`, the ends of an `A` are
//! never more than two edges apart, while those of a `P` have no bound. So `u` lies within two edges
//! of `x`, and `v` within two of `y`. That is what lets the chart predict a node, and not try each.

use super::analysis::{Analysis, Body};

/// A distance of this many edges, or more, counts as no bound.
const FAR: u8 = 24;

/// For each body and each of its nodes: the most edges between that and an earlier node, if bounded.
pub(crate) fn radii<'a>(
    analysis: &Analysis,
    bodies: impl Iterator<Item = &'a Body>,
) -> Vec<Vec<Option<u8>>> {
    let spans = spans(analysis);
    let radii = bodies.map(|body| {
        let radius = |node: usize| distances(&spans, body, 0..node)[node];
        (0..body.node_count).map(|node| Some(radius(node)).filter(|&r| r < FAR)).collect()
    });
    radii.collect()
}

/// By type: for each pair of its tentacles, their greatest distance in any graph that it derives.
fn spans(analysis: &Analysis) -> Vec<Vec<u8>> {
    let arities = analysis.sorts().iter().map(|sort| analysis.edge(sort.ty).ports.len());
    let mut spans: Vec<Vec<u8>> = arities.map(|arity| vec![1; arity * arity]).collect();
    let mut grew = true;
    while std::mem::take(&mut grew) {
        for skeleton in analysis.skeletons.iter().rev() {
            let arity = skeleton.body.arity;
            for from in 0..arity {
                let found = distances(&spans, &skeleton.body, from..from + 1);
                let row = &mut spans[skeleton.left.index()][from * arity..][..arity];
                for (span, distance) in row.iter_mut().zip(found) {
                    grew |= distance > *span;
                    *span = distance.max(*span);
                }
            }
        }
    }
    spans
}

/// Dijkstra's algorithm on a right side, where crossing a slot costs its span.
fn distances(spans: &[Vec<u8>], body: &Body, sources: std::ops::Range<usize>) -> Vec<u8> {
    let (mut distances, mut done) = (vec![FAR; body.node_count], vec![false; body.node_count]);
    distances[sources].fill(0);
    while let Some(node) = (0..body.node_count)
        .filter(|&node| !done[node] && distances[node] < FAR)
        .min_by_key(|&node| distances[node])
    {
        done[node] = true;
        for (slot, from) in body.tentacles_on(node) {
            let row = &spans[slot.ty.index()][from * slot.nodes.len()..];
            for (&next, &span) in slot.nodes.iter().zip(row) {
                let span = if slot.fixed { 1 } else { span };
                distances[next] = distances[next].min(distances[node] + span);
            }
        }
    }
    distances
}
