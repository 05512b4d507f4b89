//! The numerics of the clustvar R package. Nothing here knows of R.
//!
//! Each folder uses only those before it: [`linalg`], [`data`], [`components`],
//! [`variables`]. Parallel work runs on the caller's rayon pool, and gives the
//! same bits for any number of threads.

#![forbid(unsafe_code)]

mod control;
mod error;
#[cfg(test)]
mod testing;

pub mod components;
pub mod data;
pub mod linalg;
pub mod observations;
pub mod random;
pub mod variables;

pub use control::{Control, Progress};
pub use error::{Error, Result};
