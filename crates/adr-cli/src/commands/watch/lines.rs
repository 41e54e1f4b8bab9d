//! Cuts a stream of bytes into lines, in bounded memory.

/// A line ends in LF, CRLF or CR. One that is too long is cut to one byte past the limit.
pub(super) struct Lines {
    line: Vec<u8>,
    /// It is given the start of the line.
    limit: fn(&[u8]) -> usize,
    /// The length of the line under way, before any cut.
    length: u64,
    is_after_cr: bool,
}

impl Lines {
    pub(super) fn new(limit: fn(&[u8]) -> usize) -> Self {
        Self { line: Vec::new(), limit, length: 0, is_after_cr: false }
    }

    /// Takes the next line from `input`, without its end. If there is none, it keeps what was left.
    pub(super) fn next(&mut self, input: &mut &[u8]) -> Option<&[u8]> {
        if self.length == 0 {
            self.line.clear();
        }
        if !input.is_empty() && std::mem::take(&mut self.is_after_cr) {
            *input = input.strip_prefix(b"\n").unwrap_or(input);
        }
        let end = input.iter().position(|byte| matches!(byte, b'\n' | b'\r'));
        let (text, rest) = input.split_at(end.unwrap_or(input.len()));
        if self.line.len() as u64 == self.length {
            self.line.extend_from_slice(text);
            self.line.truncate((self.limit)(&self.line) + 1);
        }
        self.length += text.len() as u64;
        *input = rest;
        self.is_after_cr = *input.split_off_first()? == b'\r';
        self.length = 0;
        Some(&self.line)
    }

    /// What has come since the last line end.
    pub(super) fn unfinished(&self) -> &[u8] {
        if self.length == 0 { &[] } else { &self.line }
    }

    /// How many bytes have come since the last line end.
    pub(super) fn unfinished_len(&self) -> u64 {
        self.length
    }
}

#[cfg(test)]
mod tests {
    use super::Lines;

    #[test]
    fn any_chunking_gives_the_lines_of_the_whole() {
        let mut rng = fastrand::Rng::with_seed(7);
        for _ in 0..2000 {
            let text: String =
                (0..rng.usize(..30)).map(|_| ['a', 'b', 'c', '\r', '\n'][rng.usize(..5)]).collect();
            let tidy = text.replace("\r\n", "\n").replace('\r', "\n");
            let expected: Vec<_> =
                tidy.split('\n').map(|line| &line.as_bytes()[..line.len().min(3)]).collect();

            let (mut lines, mut found) = (Lines::new(|_| 2), Vec::new());
            for mut chunk in text.as_bytes().chunks(rng.usize(1..6)) {
                while let Some(line) = lines.next(&mut chunk) {
                    found.push(line.to_vec());
                }
            }
            found.push(lines.unfinished().to_vec());
            assert_eq!(found, expected, "{text:?}");
            assert_eq!(lines.unfinished_len(), tidy.rsplit('\n').next().unwrap().len() as u64);
        }
    }
}
