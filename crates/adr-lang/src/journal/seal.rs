//! The comment that ends each line of format 2: `  // seal 1f0c9a3e-77d04b21`.

use std::ops::Range;

use super::header::{SEALED_FORMAT, format_of};
use crate::logic::text::Problem;
use crate::recover::watch::Taken;

const MARKER: &[u8] = b"  // seal ";
const DIGITS: usize = 8;
const LENGTH: usize = MARKER.len() + 2 * DIGITS + 1;

/// Something about the line at these bytes of a text.
type Placed<T> = (Range<usize>, T);

/// The CRC-32 of the lines so far, each up to its own checksum.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Chain(u32);

/// A digest of what the steps of one line did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Imprint(u32);

impl Chain {
    /// Where the chain stands after the finished lines of a journal that has been checked.
    pub(super) fn after(text: &str) -> Self {
        let last = text.lines().rfind(|line| !line.is_empty()).unwrap_or_default();
        Self(seal_of(last.as_bytes()).map_or(0, |(_, checksum)| checksum))
    }

    /// Appends a seal to the steps in `line`.
    pub(super) fn seal(&mut self, line: &mut Vec<u8>, imprint: Imprint) {
        line.extend(MARKER);
        line.extend(hex(imprint.0));
        line.push(b'-');
        self.add(line);
        line.extend(hex(self.0));
    }

    /// Checks the next line, and returns what its steps must do.
    pub(super) fn open(&mut self, line: &[u8]) -> Result<Imprint, Problem> {
        let Some((imprint, checksum)) = seal_of(line) else {
            return Err(damage("this line of the journal has no seal"));
        };
        self.add(&line[..line.len() - DIGITS]);
        if self.0 != checksum {
            return Err(damage("this line of the journal is damaged, or one before it is lost"));
        }
        Ok(imprint)
    }

    fn add(&mut self, text: &[u8]) {
        let mut crc = crc32fast::Hasher::new_with_initial(self.0);
        crc.update(text);
        self.0 = crc.finalize();
    }
}

impl Imprint {
    pub(crate) fn add(&mut self, taken: Taken<'_>) {
        self.0 = self.0.rotate_left(5).wrapping_add(taken.imprint() as u32);
    }

    /// Fails unless it is what was `recorded`.
    pub(crate) fn confirm(self, recorded: Self) -> Result<(), Problem> {
        if self == recorded {
            return Ok(());
        }
        Err(Problem::error("the steps of this line no longer do what they did when it was written")
            .help("undo the edit of the files, and declare the new production or rule under a new name"))
    }
}

/// The lines of a whole file that are sealed, with what each must do. It fails with the line at fault.
pub(crate) fn open_all(text: &str) -> Result<Vec<Placed<Imprint>>, Placed<Problem>> {
    let mut lines = text.split('\n').scan(0, |start, line| {
        let range = *start..*start + line.len();
        *start = range.end + 1;
        Some((range, line.as_bytes()))
    });
    match format_of(text.as_bytes()) {
        Some(SEALED_FORMAT) => {
            let mut chain = Chain::default();
            let open = |(range, line): (Range<usize>, _)| match chain.open(line) {
                Ok(imprint) => Ok((range, imprint)),
                Err(problem) => Err((range, problem)),
            };
            lines.skip(1).filter(|(_, line)| !line.is_empty()).map(open).collect()
        }
        None if lines.clone().take(2).any(|(_, line)| seal_of(line).is_some()) => {
            let first = lines.next().map(|(range, _)| range).unwrap_or_default();
            Err((first, damage("the header of this journal is damaged or lost")))
        }
        _ => Ok(Vec::new()),
    }
}

fn damage(message: &str) -> Problem {
    Problem::error(message).help("to accept a journal as it stands, make its header say `format 1`")
}

fn seal_of(line: &[u8]) -> Option<(Imprint, u32)> {
    let digits = line.last_chunk::<LENGTH>()?.strip_prefix(MARKER)?;
    let (imprint, checksum) = digits.split_at(DIGITS);
    Some((Imprint(unhex(imprint)?), unhex(checksum.strip_prefix(b"-")?)?))
}

fn hex(value: u32) -> [u8; DIGITS] {
    std::array::from_fn(|digit| b"0123456789abcdef"[(value >> (28 - 4 * digit)) as usize % 16])
}

/// Only the spelling that [`hex`] gives, so that no damage goes unnoticed.
fn unhex(digits: &[u8]) -> Option<u32> {
    let value = u32::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()?;
    (hex(value) == digits).then_some(value)
}
