//! Matrices, their products, and eigenpairs.

mod columns;
pub mod covariance_check;
pub mod definite;
mod eigen;
pub mod kernels;
mod matrix;
pub mod products;
pub mod single;
mod sparse_plus_rank_one;
mod summary;
mod symmetric;

pub use columns::Columns;
pub use eigen::{Eigenpair, Lanczos, StartVector, dense};
pub use matrix::{Matrix, zeroed};
pub use sparse_plus_rank_one::SparsePlusRankOne;
pub use summary::Summary;
pub use symmetric::{Bordered, Symmetric};

/// The largest eigenvalue of `[[a, c], [c, b]]`, given `c²`.
#[inline]
pub fn top_of_two(a: f64, b: f64, squared_coupling: f64) -> f64 {
    let half_gap = 0.5 * (a - b);
    0.5 * (a + b) + (half_gap * half_gap + squared_coupling).sqrt()
}

/// A power of two near `1 / magnitude`. Multiplying by it loses no digit.
pub fn exact_scale(magnitude: f64) -> f64 {
    if magnitude > 0.0 {
        (-magnitude.log2().round().clamp(-1000.0, 1000.0)).exp2()
    } else {
        1.0
    }
}

/// The position of the largest value. Values within `tolerance` of it count as
/// equal and the first wins, so that rounding never decides.
pub fn first_largest(values: impl Iterator<Item = f64> + Clone, tolerance: f64) -> usize {
    let largest = values.clone().fold(f64::NEG_INFINITY, f64::max);
    let mut values = values;
    values
        .position(|value| value >= largest - tolerance)
        .unwrap_or(0)
}
