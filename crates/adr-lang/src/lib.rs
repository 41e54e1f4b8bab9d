#![doc = include_str!("../README.md")]

mod appendix;
mod decode;
mod diagnostic;
mod elaborate;
#[cfg(feature = "fs")]
mod file_system;
mod files;
pub mod journal;
pub mod limits;
mod line;
mod name;
mod origins;
mod parser;
mod player;
pub mod print;
mod program;
mod provenance;
mod refusal;
mod request;
mod resolver;
mod source;
mod syntax;

pub use adr_recover as recover;
pub use adr_recover::{graph, logic, rewrite, track};

pub use appendix::Appendix;
pub use decode::{DecodeError, decode};
pub use diagnostic::{Color, Diagnostic, Diagnostics, Severity, nearest, printable};
#[cfg(feature = "fs")]
pub use file_system::FileSystem;
pub use line::{parse_line, parse_request, parse_start, parse_steps};
pub use name::quote;
pub use player::{Played, Player};
pub use program::{Program, load, load_for_stream, load_str};
pub use provenance::Provenance;
pub use refusal::explain_refusal;
pub use request::{Line, Request};
pub use resolver::{FileName, Resolver};
pub use source::{Location, Sources, Span};
