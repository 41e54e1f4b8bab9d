//! Journals: plain `.adr` text that a program appends to.
//!
//! Each line holds steps that are kept or lost together. A crash may cut the last line short, and a
//! cut step can still parse, as another step. So a last line without its line end is dropped.
//!
//! In format 2 each line ends in a *seal*, a comment with two checksums. The first is of what its steps
//! did, and notices an edit of the style that changes that. The second is of all the text up to it,
//! and notices damage and lost lines.
//!
//! ```
//! use adr_lang::journal::{Reader, SEALED_HEADER, Writer};
//! use adr_lang::recover::watch::{Event, History};
//! use adr_lang::recover::{Step, Watch};
//!
//! let start = || adr_lang::load_str("site", "node Port  edge Server(Port)  system { s: Server(u) }");
//! let mut watch = Watch::new(start()?.play()?.into_engine());
//! let (mut writer, mut text) = (Writer::new(), format!("{SEALED_HEADER}\n").into_bytes());
//! watch.take(Event::Step(&Step::Remove { leaf: "s".into() }), |taken| writer.record(taken))?;
//! writer.end_line(&mut text);
//!
//! let mut engine = start()?.play()?.into_engine();
//! let (mut reader, mut history) = (Reader::new(&text)?, History::new(&engine));
//! for line in text.split(|&byte| byte == b'\n') {
//!     reader.replay(line, &mut engine, &mut history)?;
//! }
//! assert_eq!(Watch::resume(engine, history).engine().graph().edge_count(), 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod header;
mod intent;
pub(crate) mod seal;
mod stream;

pub use header::{FORMAT, HEADER, SEALED_FORMAT, SEALED_HEADER, finished_len, format_of};
pub use intent::{parse_intent, print_intent};
pub use stream::{Reader, Writer};
