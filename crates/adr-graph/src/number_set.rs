//! A set of small numbers that finds its next member quickly.

/// A bitmap, and above it bitmaps of which words are not empty. Six levels cover every `u32`.
#[derive(Clone, Debug, Default)]
pub(crate) struct NumberSet {
    levels: [Vec<u64>; 6],
}

impl NumberSet {
    #[inline]
    pub(crate) fn insert(&mut self, number: u32) {
        let mut at = number as usize;
        for level in &mut self.levels {
            if at / 64 >= level.len() {
                level.resize(at / 64 + 1, 0);
            }
            let was_empty = level[at / 64] == 0;
            level[at / 64] |= 1 << (at % 64);
            if !was_empty {
                break;
            }
            at /= 64;
        }
    }

    #[inline]
    pub(crate) fn remove(&mut self, number: u32) {
        let mut at = number as usize;
        for level in &mut self.levels {
            let Some(word) = level.get_mut(at / 64).filter(|word| **word != 0) else { break };
            *word &= !(1 << (at % 64));
            if *word != 0 {
                break;
            }
            at /= 64;
        }
    }

    /// The least member that is not below `number`.
    #[inline]
    pub(crate) fn first_from(&self, number: u32) -> Option<u32> {
        let mut at = number as usize;
        for (height, level) in self.levels.iter().enumerate() {
            let rest = level.get(at / 64)? >> (at % 64);
            if rest != 0 {
                let down =
                    |at: usize, level: &Vec<u64>| 64 * at + level[at].trailing_zeros() as usize;
                let top = at + rest.trailing_zeros() as usize;
                return Some(self.levels[..height].iter().rev().fold(top, down) as u32);
            }
            at = at / 64 + 1;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::NumberSet;

    #[test]
    fn it_agrees_with_an_ordered_set() {
        let (mut ours, mut theirs) = (NumberSet::default(), BTreeSet::new());
        let numbers = (1..6000_u32).map(|step| (step % 97).pow(3) % (1 << (step % 20)));
        for (step, number) in numbers.enumerate() {
            if step % 3 == 0 {
                ours.insert(number);
                theirs.insert(number);
            } else {
                ours.remove(number);
                theirs.remove(&number);
            }
            assert_eq!(ours.first_from(number), theirs.range(number..).next().copied());
        }
    }
}
