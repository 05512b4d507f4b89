//! Local search beyond k-means.
//!
//! K-means holds the scores fixed while it moves a variable, so a variable's own pull on its score
//! keeps it in place. Here a move is judged by its whole change in homogeneity, and clusters are
//! merged and split.
//!
//! See "Refinement" in `docs/algorithms.md`.

mod approximate_moves;
mod budget;
mod exact_moves;
mod merge_split;
mod move_bounds;
mod refiner;

pub use refiner::Refinement;
pub(super) use refiner::{bytes_of_refinement, refine};
