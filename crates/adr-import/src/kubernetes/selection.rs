//! Which workloads each Service or policy selects.
//!
//! The selectors go into a trie, by namespace and then by their labels in order of key. A workload
//! walks only the branches that spell a subset of its own labels. So no time goes on a selector that
//! shares one popular label with it, as it would with a list of workloads for each label.

use std::collections::HashMap;

use super::id::Id;
use super::labels::{self, Token};
use super::object::Objects;
use super::selector::Selector;
use crate::problem::Result;
use crate::writer::check_edge_count;

/// The workloads of each selector that has any, in the order of the input.
pub(super) type Selection<'a> = HashMap<&'a Id, Vec<&'a Id>>;

/// A workload's own selector is tried on its own template alone.
pub(super) fn select(objects: &Objects) -> Result<Selection<'_>> {
    let (mut trie, mut selection, mut pairs) = (Trie::default(), Selection::new(), 0);
    for (id, object) in objects {
        match (&object.selector, object.pods.first()) {
            (Some(selector), None) => trie.insert(id, selector),
            (Some(selector), Some(own)) if selector.selects(own) => {
                selection.insert(id, vec![id]);
            }
            _ => {}
        }
    }
    for (workload, object) in objects {
        for pods in &object.pods {
            let candidates = trie.subsets(&workload.namespace, &labels::tokens(pods));
            for (id, _) in candidates.into_iter().filter(|(_, selector)| selector.selects(pods)) {
                let selected = selection.entry(id).or_default();
                if selected.last() != Some(&workload) {
                    selected.push(workload);
                    pairs += 1;
                }
            }
        }
        check_edge_count(pairs)?;
    }
    Ok(selection)
}

#[derive(Default)]
struct Trie<'a> {
    roots: HashMap<&'a str, usize>,
    branches: HashMap<(usize, Token<'a>), usize>,
    /// For each vertex, the selectors that end there.
    ends: Vec<Vec<(&'a Id, &'a Selector)>>,
}

impl<'a> Trie<'a> {
    fn insert(&mut self, service: &'a Id, selector: &'a Selector) {
        let mut new_vertex = || {
            self.ends.push(Vec::new());
            self.ends.len() - 1
        };
        let mut vertex = *self.roots.entry(&service.namespace).or_insert_with(&mut new_vertex);
        for (key, value) in &selector.labels {
            let branch = self.branches.entry((vertex, labels::token(key, value)));
            vertex = *branch.or_insert_with(&mut new_vertex);
        }
        self.ends[vertex].push((service, selector));
    }

    /// The selectors whose tokens are all among the sorted `tokens`.
    fn subsets(&self, namespace: &str, tokens: &[Token<'a>]) -> Vec<(&'a Id, &'a Selector)> {
        let mut found = Vec::new();
        let mut pending = Vec::from_iter(self.roots.get(namespace).map(|&root| (root, tokens)));
        while let Some((vertex, mut rest)) = pending.pop() {
            found.extend(&self.ends[vertex]);
            while let Some(&token) = rest.split_off_first() {
                pending.extend(self.branches.get(&(vertex, token)).map(|&child| (child, rest)));
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use super::super::kind::Kind;
    use super::super::object::Object;
    use super::super::pod::Labels;
    use super::super::pod::Pods;
    use super::*;
    use crate::problem::Place;

    fn random_labels(rng: &mut fastrand::Rng, sizes: std::ops::Range<usize>) -> Labels {
        let keys = [
            "app",
            "tier",
            "zone",
            "job-name",
            "pod-template-hash",
            "apps.kubernetes.io/pod-index",
            "statefulset.kubernetes.io/pod-name",
        ];
        let values = ["n1", "n1-0", "n1-7", "0"];
        let size = rng.usize(sizes);
        let mut pick = |words: &[&str]| words[rng.usize(..words.len())].to_owned();
        (0..size).map(|_| (pick(&keys), pick(&values))).collect()
    }

    fn random_objects(rng: &mut fastrand::Rng) -> Objects {
        let place = Place { file: "random".into(), line: 1 };
        let kinds = [Kind::Service, Kind::Deployment, Kind::StatefulSet, Kind::Job, Kind::Pod];
        let object = |n: usize| {
            let kind = kinds[rng.usize(..kinds.len())].clone();
            let id =
                Id { kind, namespace: rng.usize(..2).to_string(), name: format!("n{}", n % 8) };
            let mut object = Object::new(place.clone());
            if id.kind == Kind::Service {
                let labels = random_labels(rng, 1..4);
                object.selector =
                    Some(Selector { labels, expressions: Vec::new(), place: place.clone() });
            } else {
                let labels = random_labels(rng, 0..7);
                object.pods.push(Pods {
                    labels,
                    ordinals: 0..rng.u32(..3),
                    ..Pods::new(id.clone())
                });
            }
            (id, object)
        };
        (0..80).map(object).collect()
    }

    #[test]
    fn the_trie_agrees_with_trying_every_pair() {
        let mut pairs = 0;
        for seed in 0..200 {
            let objects = random_objects(&mut fastrand::Rng::with_seed(seed));
            let selection = select(&objects).unwrap();
            for (service, object) in &objects {
                let Some(Selector { labels, .. }) = &object.selector else { continue };
                let selects = |id: &Id, pods: &Pods| {
                    id.namespace == service.namespace
                        && labels.iter().all(|(key, value)| labels::carries(pods, key, value))
                };
                let expected: Vec<_> = (objects.iter())
                    .filter(|(id, object)| object.pods.iter().any(|pods| selects(id, pods)))
                    .map(|(id, _)| id)
                    .collect();
                pairs += expected.len();
                assert_eq!(selection.get(service).cloned().unwrap_or_default(), expected, "{seed}");
            }
        }
        assert!(pairs > 1000, "only {pairs} pairs were compared");
    }
}
