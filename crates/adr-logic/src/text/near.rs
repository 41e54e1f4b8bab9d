//! The known name that a misspelt one was meant to be.

/// A suggestion is a courtesy, so it may not cost much on a huge system or a huge name.
const MAX_CANDIDATES: usize = 20_000;
const MAX_NAME_BYTES: usize = 100;

/// The first candidate at the least edit distance, case aside, if that is within a third of the name.
pub fn nearest<T: AsRef<str>>(name: &str, known: impl IntoIterator<Item = T>) -> Option<T> {
    if name.len() > MAX_NAME_BYTES {
        return None;
    }
    let wanted = name.to_lowercase();
    let length = wanted.chars().count();
    let letters = letter_set(&wanted);
    // Every name of one letter is one edit from every other.
    let mut bound = (length / 3).clamp(1, 3).min(length.saturating_sub(1));
    let mut best = None;
    for candidate in known.into_iter().take(MAX_CANDIDATES) {
        let text = candidate.as_ref();
        if text == name || text.len().abs_diff(name.len()) > 4 * bound {
            continue;
        }
        let text = text.to_lowercase();
        // An edit adds at most one letter to the set, and takes at most one out.
        if (letter_set(&text) ^ letters).count_ones() as usize > 2 * bound {
            continue;
        }
        match edit_distance(&wanted, &text) {
            0 => return Some(candidate),
            distance if distance <= bound => (bound, best) = (distance - 1, Some(candidate)),
            _ => {}
        }
    }
    best
}

/// The optimal string alignment distance: insertions, deletions, substitutions and transpositions.
fn edit_distance(a: &str, b: &str) -> usize {
    let [a, b] = [a, b].map(|text| text.chars().collect::<Vec<_>>());
    let mut rows = [(); 3].map(|()| (0..=b.len()).collect::<Vec<_>>());
    for i in 0..a.len() {
        rows.rotate_left(1);
        let [older, old, new] = &mut rows;
        new[0] = i + 1;
        for j in 0..b.len() {
            new[j + 1] = (old[j] + usize::from(a[i] != b[j])).min(old[j + 1].min(new[j]) + 1);
            if i > 0 && j > 0 && (a[i], a[i - 1]) == (b[j - 1], b[j]) {
                new[j + 1] = new[j + 1].min(older[j - 1] + 1);
            }
        }
    }
    rows[2][b.len()]
}

fn letter_set(text: &str) -> u128 {
    text.chars().fold(0, |set, c| set | 1 << (u32::from(c) % 128))
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn the_filters_lose_no_nearer_name() {
        let mut rng = fastrand::Rng::with_seed(2);
        let mut word = || -> String {
            (0..rng.usize(2..8)).map(|_| ['a', 'b', 'c', 'B', 'é', '名'][rng.usize(..6)]).collect()
        };
        for _ in 0..500 {
            let name = word();
            let known: Vec<_> = (0..30).map(|_| word()).filter(|each| *each != name).collect();
            let distance =
                |to: &&String| strsim::osa_distance(&name.to_lowercase(), &to.to_lowercase());
            let bound = (name.chars().count() / 3).max(1);
            let slow = known.iter().filter(|each| distance(each) <= bound).min_by_key(distance);
            assert_eq!(nearest(&name, &known), slow, "{name} among {known:?}");
        }
    }
}
