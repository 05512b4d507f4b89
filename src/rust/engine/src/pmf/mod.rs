//! Positive matrix factorisation: samples as sums of a few sources.
//!
//! The contributions and the profiles are improved in turn. With one fixed, each sample
//! or species is a small least-squares problem with no negative unknown.
//!
//! See "Positive matrix factorisation" in `docs/algorithms.md`.

mod cells;
mod factorisation;
mod measurements;
mod scaling;

pub use factorisation::{Factorisation, Settings, contributions_to, factorise};
pub use measurements::Measurements;
pub use scaling::{Apportionment, apportion};
