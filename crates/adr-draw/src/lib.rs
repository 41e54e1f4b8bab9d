#![doc = include_str!("../README.md")]

mod dot;
mod drawing;
mod effect;
mod error;
mod excerpt;
mod failure;
mod figure;
mod focus;
mod layout;
mod options;
mod page;
mod svg;
mod text;
mod view;

pub use adr_recover as recover;

pub use drawing::{Drawing, View};
pub use error::DrawError;
pub use options::Options;
pub use page::page;
