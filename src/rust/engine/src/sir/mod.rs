//! Sliced inverse regression: the few combinations of the predictors on which a
//! response depends.
//!
//! Predictors are standardised first, so that no result depends on their units.
//!
//! See "Sliced inverse regression" in `docs/algorithms.md`.

pub mod bagging;
mod clouds;
pub mod clustered;
mod estimate;
mod grid;
mod kmeans;
mod predictors;
pub mod smoother;
pub mod subspace;

pub use estimate::{Estimate, Problem, Response};
pub use predictors::Predictors;
