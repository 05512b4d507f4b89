//! Sliced inverse regression: the few combinations of the predictors on which a
//! response depends.
//!
//! Predictors are standardised first, so that no result depends on their units.

pub mod bagging;
pub mod clustered;
mod kmeans;
mod sir;
pub mod smoother;
pub mod subspace;

pub use sir::{Estimate, Problem, Response};
