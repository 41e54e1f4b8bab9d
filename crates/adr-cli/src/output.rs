//! Results go to standard output, and diagnostics to standard error.

use std::fmt;
use std::io::{self, BufWriter, StdoutLock, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use adr_lang::{Color, Diagnostic, Diagnostics, Severity};
use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use serde::Serialize;

/// Standard output, buffered. `write!` and `writeln!` work on it, and return nothing.
///
/// After the first error it discards what it is given, and [`finish`](Self::finish) reports the
/// error. A closed pipe is none, so `adr check … | head` is quiet and has the status of the check.
pub(crate) struct Output {
    stream: BufWriter<AutoStream<StdoutLock<'static>>>,
    palette: Palette,
    error: Option<io::Error>,
}

/// The styles of text output, used as in `{bad}text{bad:#}`. Without colour they write nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Palette {
    pub(crate) strong: Style,
    pub(crate) faint: Style,
    pub(crate) good: Style,
    pub(crate) bad: Style,
    pub(crate) changed: Style,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(crate) enum ColorWhen {
    Auto,
    Always,
    Never,
}

impl Output {
    pub(crate) fn stdout() -> Self {
        let stdout = io::stdout().lock();
        // Plain text has no escapes to strip, so it is passed through as well.
        let (choice, palette) = match AutoStream::choice(&stdout) {
            ColorChoice::Never => (ColorChoice::AlwaysAnsi, Palette::default()),
            choice => (choice, Palette::COLORED),
        };
        let stream = BufWriter::with_capacity(1 << 16, AutoStream::new(stdout, choice));
        Self { stream, palette, error: None }
    }

    pub(crate) fn palette(&self) -> Palette {
        self.palette
    }

    pub(crate) fn write_fmt(&mut self, text: fmt::Arguments<'_>) {
        self.attempt(|stream| stream.write_fmt(text));
    }

    pub(crate) fn bytes(&mut self, bytes: &[u8]) {
        self.attempt(|stream| stream.write_all(bytes));
    }

    /// Whether every write so far has succeeded.
    pub(crate) fn is_open(&self) -> bool {
        self.error.is_none()
    }

    /// Writes a value as one line of JSON.
    pub(crate) fn json(&mut self, value: &impl Serialize) {
        self.attempt(|stream| write_json(stream, value));
    }

    /// Shows what has been written. Call it before a long wait or a diagnostic.
    pub(crate) fn flush(&mut self) {
        self.attempt(Write::flush);
    }

    pub(crate) fn finish(mut self) -> Result<(), String> {
        self.flush();
        match self.error.filter(|error| error.kind() != io::ErrorKind::BrokenPipe) {
            Some(error) => Err(format!("cannot write the output: {}", cause(&error))),
            None => Ok(()),
        }
    }

    fn attempt(
        &mut self,
        write: impl FnOnce(&mut BufWriter<AutoStream<StdoutLock<'static>>>) -> io::Result<()>,
    ) {
        if self.error.is_none() {
            self.error = write(&mut self.stream).err();
        }
    }
}

impl Palette {
    const COLORED: Self = Self {
        strong: Style::new().bold(),
        faint: Style::new().dimmed(),
        good: AnsiColor::Green.on_default(),
        bad: AnsiColor::Red.on_default(),
        changed: AnsiColor::Yellow.on_default(),
    };
}

impl ColorWhen {
    /// Applies to both streams from now on.
    pub(crate) fn choose(self) {
        match self {
            Self::Auto => {}
            Self::Always => ColorChoice::Always.write_global(),
            Self::Never => ColorChoice::Never.write_global(),
        }
    }
}

static DENIES_WARNINGS: AtomicBool = AtomicBool::new(false);
static HAS_WARNED: AtomicBool = AtomicBool::new(false);

/// From now on [`check_warnings`] fails once there has been a warning.
pub(crate) fn deny_warnings() {
    DENIES_WARNINGS.store(true, Ordering::Relaxed);
}

pub(crate) fn check_warnings() -> Result<(), String> {
    if DENIES_WARNINGS.load(Ordering::Relaxed) && HAS_WARNED.load(Ordering::Relaxed) {
        return Err("there are warnings, and `--deny-warnings` is on".into());
    }
    Ok(())
}

/// Writes diagnostics to standard error.
pub(crate) fn diagnose(diagnostics: &Diagnostics) {
    HAS_WARNED.fetch_or(diagnostics.warning_count() > 0, Ordering::Relaxed);
    let is_plain = AutoStream::choice(&io::stderr()) == ColorChoice::Never;
    let text = diagnostics.render(if is_plain { Color::Plain } else { Color::Ansi });
    // If standard error is closed, there is nobody to tell.
    let _ = anstream::stderr().write_all(text.as_bytes());
}

/// Writes a warning that points at no source line. The message may hold any characters.
pub(crate) fn warn(message: impl AsRef<str>) {
    diagnose(&Diagnostic::new(Severity::Warning, message.as_ref()).into());
}

/// An error of the operating system in words, without its number.
pub(crate) fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    let mut words = text.split(" (os error").next().unwrap_or_default().to_owned();
    if let Some(initial) = words.get_mut(..1) {
        initial.make_ascii_lowercase();
    }
    words
}

/// Writes a value as one line of JSON that is safe on a terminal.
pub(crate) fn write_json(to: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut *to, VisibleJson))?;
    to.write_all(b"\n")
}

/// JSON need escape only the first 32 controls. This also escapes the others that a terminal obeys,
/// and the separators that some readers take for the end of a line.
struct VisibleJson;

impl serde_json::ser::Formatter for VisibleJson {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        to: &mut W,
        text: &str,
    ) -> io::Result<()> {
        let is_plain_ascii = text.bytes().all(|byte| byte < 0x7f);
        if is_plain_ascii || adr_lang::printable(text) == text {
            return to.write_all(text.as_bytes());
        }
        text.encode_utf16().try_for_each(|unit| match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') => to.write_all(&[byte]),
            _ => write!(to, "\\u{unit:04x}"),
        })
    }
}
