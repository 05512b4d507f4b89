//! The vector from which Lanczos iteration starts on a union of two clusters, and a guess at how
//! many steps it will take.

use super::cluster::Cluster;
use crate::components::Accuracy;
use crate::linalg::{StartVector, top_of_two};

/// What a squared Frobenius norm leaves for the other eigenvalues, once one reaches `value`.
pub fn norm_beyond(squares: f64, value: f64) -> f64 {
    ((squares - value * value).max(0.0) + 64.0 * f64::EPSILON * squares).sqrt()
}

/// Whether more than a few of `width` eigenvalues, whose `squares` have this sum, are large
/// beside `top`.
fn are_many_large(squares: f64, width: usize, top: f64) -> bool {
    /// As if one in so many were as large as the top.
    const ONE_IN: f64 = 20.0;
    ONE_IN * squares > width as f64 * top.powi(2)
}

/// The best combination of two clusters' top vectors, from which Lanczos starts.
pub struct WarmStart {
    pub of_a: f64,
    pub of_b: f64,
    /// Its Rayleigh quotient.
    pub value: f64,
}

impl WarmStart {
    pub fn new(a: &Cluster, b: &Cluster, between_tops: f64) -> Self {
        let (a, b) = (a.envelope.value, b.envelope.value);
        let value = top_of_two(a, b, between_tops * between_tops);
        // The larger diagonal's entry cannot vanish, nor lose digits.
        let larger = (value - a.min(b)).max(f64::EPSILON * value);
        let (of_a, of_b) = if a >= b {
            (larger, between_tops)
        } else {
            (between_tops, larger)
        };
        Self {
            of_a: of_a / value,
            of_b: of_b / value,
            value,
        }
    }

    /// What is proven to lie between this vector and the union's second eigenvalue.
    fn gap(&self, most_second: f64, squares: f64) -> f64 {
        self.value - most_second.min(norm_beyond(squares, self.value))
    }

    /// Whether iterating from here may take many steps: no wide gap is proven, and more than
    /// a few of the `width` eigenvalues are large.
    pub fn is_slow(&self, most_second: f64, squares: f64, width: usize) -> bool {
        /// With a gap of this share, a dozen steps reach rounding.
        const WIDE_GAP: f64 = 0.25;
        self.gap(most_second, squares) < WIDE_GAP * self.value
            && are_many_large(squares, width, self.value)
    }

    /// The start and the residual to stop at. With a proven gap below this vector, the
    /// eigenvalue's error is at most `residual² / gap`, and few steps reach rounding.
    pub fn start<'a>(
        &self,
        guess: &'a [f64],
        most_second: f64,
        squares: f64,
    ) -> (StartVector<'a>, f64) {
        /// A smaller share allows no earlier stop than an unknown gap does.
        const LEAST_GAP: f64 = 1e-3;
        let gap = self.gap(most_second, squares);
        if gap > LEAST_GAP * self.value {
            (
                StartVector::Certain(guess),
                (f64::EPSILON * self.value * gap).sqrt(),
            )
        } else {
            (
                StartVector::Near(guess),
                Accuracy::Value.residual() * self.value,
            )
        }
    }
}
