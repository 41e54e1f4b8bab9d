//! Which elements of a structure are alike, and whether two structures are.
//!
//! Elements that an automorphism exchanges have one colour, but the converse can fail: refinement
//! cannot tell a ring of six from two rings of three. So the colours are checked by taking the
//! structure apart:
//!
//! 1. The *anchors* of a part are the elements whose colour occurs in it once. The first part is the
//!    whole structure.
//! 2. Without its anchors a part falls into connected parts, which are taken apart in turn.
//!
//! In a shop, the door is an anchor, each cell is a part, and all of a cell's elements are its anchors.
//!
//! If every part has an anchor, two parts that share a colour have as many elements of each colour,
//! and an element's colour says which anchors around it it is linked to. By induction they are
//! isomorphic, and sibling parts can be exchanged while all else stays. So colours are orbits, and the
//! colours with their sizes and links determine the structure.
//!
//! In a part with no anchor, such as a ring, one element is *individualised*: it gets a new colour, and
//! all starts again. That can lose symmetries, but invents none.

use rustc_hash::FxHashMap;

use super::colouring::Colouring;
use super::cut::Structure;
use super::digest::{Digest, Key};

/// After individualising this many times, give up on symmetry.
const ROUNDS: usize = 32;

pub(super) struct Symmetry {
    colouring: Colouring,
    parts: Parts,
}

/// The tree of parts. Part 0 is the whole, and its own parent.
struct Parts {
    /// The part of which each element is an anchor.
    homes: Vec<u32>,
    parents: Vec<u32>,
}

impl Symmetry {
    pub(super) fn of(structure: &Structure) -> Self {
        let (mut colouring, mut rounds) = (Colouring::new(structure), 0);
        loop {
            match Parts::of(structure, &colouring) {
                Ok(parts) => return Self { colouring, parts },
                Err(chosen) if rounds < ROUNDS => colouring.individualise(structure, &chosen),
                Err(_) => colouring = Colouring::discrete(structure.len()),
            }
            rounds += 1;
        }
    }

    /// Groups `elements`, in order. Automorphisms that leave `fixed` in place take the first of a
    /// group to each of the others.
    pub(super) fn orbits(
        &self,
        elements: impl Iterator<Item = u32>,
        fixed: &[u32],
    ) -> Vec<Vec<u32>> {
        let staying: Vec<u32> = fixed.iter().flat_map(|&it| self.parts.around(it)).collect();
        let (mut orbits, mut positions) = (Vec::<Vec<u32>>::new(), FxHashMap::default());
        for element in elements {
            let within = self.parts.around(element).find(|part| staying.contains(part));
            let position = positions.entry((self.colouring.of(element), within));
            let position = *position.or_insert(orbits.len());
            if position == orbits.len() {
                orbits.push(Vec::new());
            }
            orbits[position].push(element);
        }
        orbits
    }

    /// Structures with the same certificate are isomorphic. Most that are isomorphic have the same.
    pub(super) fn certificate(&self, structure: &Structure) -> Key {
        let (mut digest, mut links) = (Digest::default(), Vec::new());
        for (size, element) in self.colouring.samples() {
            links.clear();
            links.extend(
                structure.links(element).iter().map(|it| [it.role, self.colouring.of(it.to)]),
            );
            links.sort_unstable();
            digest.add((size, structure.labels[element as usize], links.as_flattened()));
        }
        digest.key()
    }
}

impl Parts {
    /// Fails with an element to individualise from each part that has no anchor. A part is at most
    /// half of its parent, so this takes O(n log n) time.
    fn of(structure: &Structure, colouring: &Colouring) -> Result<Self, Vec<u32>> {
        let mut parts = Self { homes: vec![0; structure.len()], parents: vec![0] };
        let mut is_anchor = vec![false; structure.len()];
        let (mut counts, mut chosen) = (vec![0_u32; colouring.colour_count()], Vec::new());
        let colour = |element: &u32| colouring.of(*element) as usize;
        let mut pending = vec![(0, Vec::from_iter(0..structure.len() as u32))];
        while let Some((part, members)) = pending.pop() {
            members.iter().for_each(|it| counts[colour(it)] += 1);
            members.iter().for_each(|it| is_anchor[*it as usize] = counts[colour(it)] == 1);
            let rarest = members.iter().min_by_key(|it| (counts[colour(it)], colour(it)));
            members.iter().for_each(|it| counts[colour(it)] = 0);
            if let Some(&rarest) = rarest.filter(|&&it| part != 0 && !is_anchor[it as usize]) {
                chosen.push(rarest);
                continue;
            }
            for start in members {
                let inner = parts.parents.len() as u32;
                let mut claim = |&element: &u32| {
                    let home = &mut parts.homes[element as usize];
                    let is_free = *home == part && !is_anchor[element as usize];
                    *home = if is_free { inner } else { *home };
                    is_free
                };
                if !claim(&start) {
                    continue;
                }
                let (mut found, mut next) = (vec![start], 0);
                while let Some(&element) = found.get(next) {
                    found
                        .extend(structure.links(element).iter().map(|it| it.to).filter(&mut claim));
                    next += 1;
                }
                parts.parents.push(part);
                pending.push((inner, found));
            }
        }
        if chosen.is_empty() { Ok(parts) } else { Err(chosen) }
    }

    /// The parts that hold an element, from the smallest to the whole.
    fn around(&self, element: u32) -> impl Iterator<Item = u32> {
        let parent = |&part: &u32| (part != 0).then(|| self.parents[part as usize]);
        std::iter::successors(Some(self.homes[element as usize]), parent)
    }
}
