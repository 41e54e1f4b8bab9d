//! Choosing one option for each site, such that some literals are true, at the least cost.
//!
//! A [`Problem`] falls into components, which are solved apart. [`propagation`] settles the easy ones.
//! Each other has a bound from its [`landmarks`], solutions from [`min_conflicts`], and both from an
//! integer program ([`linear`]).
//! [`switches`] and [`cliques`] strengthen a problem first, [`relaxations`] weaken a large one, and
//! [`conflict`] shrinks one that has no solution.

mod assignment;
mod cliques;
mod components;
mod conflict;
mod landmarks;
mod linear;
mod min_conflicts;
mod optimiser;
mod problem;
mod propagation;
mod relaxations;
mod switches;
#[cfg(test)]
mod tests;

pub(super) use optimiser::{Methods, Solver};
pub(super) use problem::{Price, Problem, Tag};
