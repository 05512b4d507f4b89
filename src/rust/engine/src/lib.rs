//! The numerics of the clustvar R package. Nothing here knows of R.
//!
//! [`linalg`], [`data`] and [`components`] each use only those before them. On them
//! stands one folder per family of methods: [`variables`], [`divclust`],
//! [`factors`], [`sir`] and [`pmf`]. Parallel work runs on the caller's
//! rayon pool, and gives the same bits for any number of threads.

#![forbid(unsafe_code)]

mod control;
mod error;
mod order;
mod parallel;
#[cfg(test)]
mod testing;

pub mod components;
pub mod data;
pub mod divclust;
pub mod factors;
pub mod linalg;
pub mod pmf;
pub mod random;
pub mod sir;
pub mod variables;

pub use control::{Control, Progress};
pub use error::{Error, Result};
