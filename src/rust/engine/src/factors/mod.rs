//! Factor analysis of a correlation matrix.
//!
//! See "Factor analysis" in `docs/algorithms.md`.

mod adequacy;
mod extraction;
mod likelihood;
mod model;
mod principal_factor;

pub use adequacy::{Adequacy, adequacy};
pub use model::{Fit, Method, Request, Turn, fit};
