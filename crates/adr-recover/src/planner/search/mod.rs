//! The search over steps. It reads only the neighbourhood of a fault, however large the system is.
//!
//! - [`anatomy`], [`flow`], [`readers`] and [`reach`] work out from the style what steps can do.
//! - [`stubborn`] uses that to list the few steps that a repair of one flaw can start with.
//! - [`deepening`] deepens on cost over those steps, for one group of violations.
//! - [`groups`] solves violations apart and joins their routes, and [`landmark`] proves that cheapest.
//! - [`impasse`] says what is in the way if there is none, and [`alternatives`] finds further ones.

mod alternatives;
mod anatomy;
mod deepening;
mod flow;
mod groups;
mod impasse;
mod landmark;
mod obstacle;
mod reach;
mod readers;
mod stubborn;

pub(super) use alternatives::alternatives;
pub(super) use groups::{Groups, Stop, repair_what_is_left};
pub(super) use impasse::Impasse;
pub(super) use reach::Reach;
