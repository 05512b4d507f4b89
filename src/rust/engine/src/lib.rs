//! The numerics of the clustvar R package. Nothing here knows of R.
//!
//! [`linalg`], [`data`] and [`components`] each use only those before them. On them
//! stands one folder per family of methods: [`variables`], [`observations`],
//! [`factors`], [`regression`] and [`sources`]. Parallel work runs on the caller's
//! rayon pool, and gives the same bits for any number of threads.

#![forbid(unsafe_code)]

mod control;
mod error;
#[cfg(test)]
mod testing;

pub mod components;
pub mod data;
pub mod factors;
pub mod linalg;
pub mod observations;
pub mod random;
pub mod regression;
pub mod sources;
pub mod variables;

pub use control::{Control, Progress};
pub use error::{Error, Result};
