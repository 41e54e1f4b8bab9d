//! The views: what becomes which shape.

mod components;
mod frames;
mod style;
mod system;

pub(crate) use components::components;
pub(crate) use style::style;
pub(crate) use system::{forest, graph, legend, nested, violations};
