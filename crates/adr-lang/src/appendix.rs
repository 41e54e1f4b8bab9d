//! What to write at the end of a file, so that it reads as before and then has some more steps.

use encoding_rs::{UTF_8, UTF_16BE, WINDOWS_1252};

use crate::decode::{decode_file, sniff};
use crate::journal::{SEALED_FORMAT, Writer, format_of};
use crate::name::escaped;
use crate::quote;
use crate::recover::watch::Taken;
use crate::recover::{Engine, Step, StepError};

/// Steps as bytes, in the encoding and with the line ends of the file that they are for.
///
/// ```
/// use adr_lang::{Appendix, recover::Step};
///
/// let program = adr_lang::load_str("site.adr", "edge E()  system { zoé: E(), 名: E() }")?;
/// let file = b"// caf\xe9\r\nnode Port";
/// let steps = [Step::Remove { leaf: "zoé".into() }, Step::Remove { leaf: "名".into() }];
/// let appendix = Appendix::new(file, program.play()?.engine(), &steps)?;
/// assert_eq!(appendix.offset(), file.len());
/// assert_eq!(appendix.bytes(), b"\r\nremove zo\xe9\r\nremove \"\\u540d\"\r\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Appendix {
    offset: usize,
    bytes: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq)]
enum Code {
    Utf8,
    Utf16 { is_big_endian: bool },
    Windows1252,
}

impl Appendix {
    /// For a file with these bytes, at whose end the system is that of `engine`. In a journal the
    /// steps share a line, so that they are kept or lost together.
    ///
    /// # Errors
    /// A seal records what the steps do, so for a journal of format 2 it fails if one is refused.
    pub fn new(file: &[u8], engine: &Engine, steps: &[Step]) -> Result<Self, StepError> {
        let text = decode_file(file).text;
        let format = format_of(text.as_bytes());
        let is_journal = format.is_some();
        let (encoding, body) = sniff(file);
        let code = match encoding {
            _ if encoding != UTF_8 => Code::Utf16 { is_big_endian: encoding == UTF_16BE },
            _ if is_journal || str::from_utf8(body).is_ok() => Code::Utf8,
            _ => Code::Windows1252,
        };
        let [cr, lf] = ["\r", "\n"].map(|end| code.encode(end));
        let units = || file.chunks_exact(lf.len());
        let finished = units()
            .rposition(|unit| unit == cr || unit == lf)
            .map_or(0, |last| (last + 1) * lf.len());
        let ends =
            ["\r\n", "\r"].into_iter().find(|end| file[..finished].ends_with(&code.encode(end)));
        let line_end = ends.unwrap_or("\n");
        let offset = match file {
            _ if is_journal => finished,
            // DOS editors end a file with Ctrl-Z.
            [text @ .., 0x1a] if lf.len() == 1 => text.len(),
            _ => file.len(),
        };
        let lines = if format == Some(SEALED_FORMAT) {
            sealed(Writer::after(&text), engine.clone(), steps)?
        } else {
            let line =
                |step: &Step| step.to_text_with(engine.style().rules(), &|name| code.spell(name));
            steps.iter().map(line).collect::<Vec<_>>().join(if is_journal {
                "  "
            } else {
                line_end
            })
        };
        let opening = if offset > finished { line_end } else { "" };
        Ok(Self { offset, bytes: code.encode(&[opening, &lines, line_end].concat()) })
    }

    /// Where the bytes go. All that the file has after this is cut off: a journal's unfinished last
    /// line, or a final Ctrl-Z.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// What to write.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// The steps as one line with its seal, and without its line end.
fn sealed(mut writer: Writer, mut engine: Engine, steps: &[Step]) -> Result<String, StepError> {
    for step in steps {
        let vertex = engine.perform(step)?;
        writer.record(Taken::new(&engine, step, vertex));
    }
    let mut line = Vec::new();
    writer.end_line(&mut line);
    Ok(String::from_utf8_lossy(line.trim_ascii_end()).into())
}

impl Code {
    fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.into(),
            Self::Utf16 { is_big_endian: true } => {
                text.encode_utf16().flat_map(u16::to_be_bytes).collect()
            }
            Self::Utf16 { .. } => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Self::Windows1252 => WINDOWS_1252.encode(text).0.into(),
        }
    }

    /// A name goes in escapes if the code page lacks its letters, or if its bytes could be taken for
    /// UTF-8 and so change how the whole file is read.
    fn spell(self, name: &str) -> String {
        let quoted = quote(name);
        let (bytes, _, lacks_letters) = WINDOWS_1252.encode(&quoted);
        let is_safe = !lacks_letters && bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii());
        if self != Self::Windows1252 || is_safe { quoted.into() } else { escaped(&quoted) }
    }
}
