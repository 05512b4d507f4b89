//! Principal components of sets of variables.
//!
//! See "Components and rotation" in `docs/algorithms.md`.

mod component;
mod principal;
pub mod rotation;
mod submatrix;
mod tiers;

pub use component::{Component, by_centrality, first_of_all, first_of_recoded};
pub use principal::{Principal, Rotated, loadings_of, put_in_order};
pub(crate) use submatrix::prefers_block;
pub use submatrix::{Accuracy, Submatrix};
