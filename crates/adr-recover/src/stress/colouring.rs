//! Colour refinement: the coarsest colouring in which elements of one colour have the same label,
//! and the same number of neighbours of each colour in each role.
//!
//! Colours are numbered without looking at the elements' own numbers, so isomorphic structures get
//! the same ones.

use super::cut::{Link, Structure};

pub(super) struct Colouring {
    colours: Vec<u32>,
    classes: Vec<Class>,
}

#[derive(Default)]
struct Class {
    size: usize,
    /// Its members, and perhaps some that have left.
    listed: Vec<u32>,
}

/// An element, and the role and new colour of one of its neighbours.
type Hit = (u32, (u32, u32));

impl Colouring {
    pub(super) fn new(structure: &Structure) -> Self {
        let label = |&element: &u32| structure.labels[element as usize];
        let mut all: Vec<u32> = (0..structure.len() as u32).collect();
        all.sort_by_key(label);
        let mut colouring = Self { colours: vec![0; all.len()], classes: Vec::new() };
        all.chunk_by(|a, b| label(a) == label(b)).for_each(|it| colouring.add_class(it.to_vec()));
        colouring.refine(structure, all);
        colouring
    }

    /// A colour for each element.
    pub(super) fn discrete(len: usize) -> Self {
        let classes = (0..len as u32).map(|element| Class { size: 1, listed: vec![element] });
        Self { colours: (0..len as u32).collect(), classes: classes.collect() }
    }

    pub(super) fn of(&self, element: u32) -> u32 {
        self.colours[element as usize]
    }

    pub(super) fn colour_count(&self) -> usize {
        self.classes.len()
    }

    /// The size and one member of each colour.
    pub(super) fn samples(&self) -> impl Iterator<Item = (usize, u32)> {
        self.classes.iter().zip(0..).filter_map(|(class, colour)| {
            Some((class.size, *class.listed.iter().find(|&&it| self.of(it) == colour)?))
        })
    }

    /// Sets these elements apart from the others of their colours, and refines again.
    pub(super) fn individualise(&mut self, structure: &Structure, chosen: &[u32]) {
        let changed = self.split(&chosen.iter().map(|&it| (it, (0, 0))).collect::<Vec<Hit>>());
        self.refine(structure, changed);
    }

    fn refine(&mut self, structure: &Structure, mut changed: Vec<u32>) {
        let mut hits = Vec::new();
        while !changed.is_empty() {
            hits.clear();
            for &element in &changed {
                let hit = |link: &Link| (link.to, (link.role, self.of(element)));
                hits.extend(structure.links(element).iter().map(hit));
            }
            hits.sort_unstable();
            changed = self.split(&hits);
        }
    }

    /// Parts the elements of a colour that were hit differently, and returns those that got a new
    /// one. The largest part keeps its colour (Hopcroft), so no element changes more than log n times.
    fn split(&mut self, hits: &[Hit]) -> Vec<u32> {
        fn signature(hits: &[Hit]) -> impl Iterator<Item = (u32, u32)> {
            hits.iter().map(|hit| hit.1)
        }
        let by_element = hits.chunk_by(|a, b| a.0 == b.0).map(|hits| (self.of(hits[0].0), hits));
        let mut touched: Vec<_> =
            by_element.filter(|&(colour, _)| self.classes[colour as usize].size > 1).collect();
        touched.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| signature(a.1).cmp(signature(b.1))));

        let mut changed = Vec::new();
        for class in touched.chunk_by(|a, b| a.0 == b.0) {
            let colour = class[0].0;
            let parts = class.chunk_by(|a, b| signature(a.1).eq(signature(b.1)));
            let mut parts: Vec<Vec<u32>> =
                parts.map(|part| part.iter().map(|(_, hits)| hits[0].0).collect()).collect();
            let untouched = self.classes[colour as usize].size - class.len();
            let largest = (0..parts.len()).max_by_key(|&part| parts[part].len());
            if let Some(largest) = largest.filter(|&part| parts[part].len() > untouched) {
                let stays = parts.remove(largest);
                let old = &mut self.classes[colour as usize];
                let mut rest = std::mem::replace(&mut old.listed, stays);
                let is_hit = |it: &u32| hits.binary_search_by_key(it, |hit| hit.0).is_ok();
                rest.retain(|it| untouched > 0 && self.of(*it) == colour && !is_hit(it));
                parts.extend((untouched > 0).then_some(rest));
            }
            for part in parts {
                self.classes[colour as usize].size -= part.len();
                changed.extend(&part);
                self.add_class(part);
            }
        }
        changed
    }

    fn add_class(&mut self, members: Vec<u32>) {
        members.iter().for_each(|&it| self.colours[it as usize] = self.classes.len() as u32);
        self.classes.push(Class { size: members.len(), listed: members });
    }
}
