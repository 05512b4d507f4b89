//! The early merges, among only those pairs whose cheap bounds are below a threshold.
//!
//! See "The threshold graph" in `docs/algorithms.md`.

mod allowance;
mod edges;
mod graph;
mod phases;

pub use phases::Phases;
