//! A running system: snapshots, the watch loop, supervision and stress, on a small shop.

#![allow(clippy::unwrap_used, reason = "the helpers of tests may panic as tests do")]

mod observing;
mod shop;
mod stressing;
mod supervising;
mod watching;
