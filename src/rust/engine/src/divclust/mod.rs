//! DIVCLUS-T: clusters of rows, each defined by the answers to yes-or-no questions.
//!
//! Each cluster is split by the question on one variable that takes most inertia
//! out of it, and the cluster that gains most is split next.
//!
//! See "DIVCLUS-T" in `docs/algorithms.md`.

mod bins;
mod categories;
mod cut_scan;
mod cuts;
mod distinct;
mod growth;
mod points;
mod question;
mod records;
mod row_products;
#[cfg(test)]
mod tests;

pub use growth::{Division, divide};
pub use points::Scale;
pub use question::{Question, Split, route};
