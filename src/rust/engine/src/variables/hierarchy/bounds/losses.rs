//! The loss `λ(A) + λ(B) − λ(A ∪ B)` of a merge, and two lower bounds on it in closed form.
//!
//! See "Bounds on a loss" in `docs/algorithms.md`.

use super::coupling::Coupling;
use crate::data::Gram;
use crate::linalg::top_of_two;
use crate::variables::TIE_TOLERANCE;
use crate::variables::hierarchy::clusters::Envelope;

/// The relative rounding that an eigenvalue of a large cluster can carry.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// Turns eigenvalues of unions, and upper bounds on them, into comparable losses.
#[derive(Debug, Clone, Copy)]
pub struct Losses {
    /// Losses this close are equal.
    pub tolerance: f64,
    pub semidefinite: bool,
}

impl Losses {
    /// `values` are the homogeneities of the leaves.
    pub fn new(values: &[f64], gram: &Gram) -> Self {
        Self {
            // Covariances can be far from 1, and the smallest must still be told apart.
            tolerance: TIE_TOLERANCE * values.iter().copied().fold(1.0, f64::min),
            semidefinite: gram.is_semidefinite(),
        }
    }

    /// The least loss that is not zero, for clusters whose homogeneities sum to `apart`.
    #[inline]
    pub fn resolution(&self, apart: f64) -> f64 {
        // Among copies of one variable all roundings lean the same way, and add up.
        self.tolerance.max(ROUNDING * apart * (1.0 + apart / 128.0))
    }

    /// A loss within rounding of zero is zero. The map never reverses an order,
    /// so a bound stays a bound.
    #[inline]
    pub fn exact(&self, apart: f64, together: f64) -> f64 {
        let loss = apart - together;
        let size = if self.semidefinite { loss } else { loss.abs() };
        if size < self.resolution(apart) {
            0.0
        } else {
            loss
        }
    }

    #[inline]
    pub fn bound(&self, apart: f64, most_together: f64) -> f64 {
        self.exact(apart, most_together + ROUNDING * apart)
    }

    /// From the homogeneities and `overlap ≥ ‖X‖²_F` alone.
    #[inline]
    pub fn cheap(&self, a: f64, b: f64, overlap: f64) -> f64 {
        self.bound(a + b, top_of_two(a, b, overlap))
    }

    /// False only where [`Self::cheap`] is sure to exceed `limit`. The bound `d` solves
    /// `(a − d)(b − d) = overlap`, so the test needs no square root.
    #[inline(always)]
    pub fn may_be_below(&self, a: f64, b: f64, overlap: f64, limit: f64) -> bool {
        /// Far above all that [`Self::bound`] takes off for rounding.
        const MARGIN: f64 = 1e-7;
        let beyond = limit + MARGIN * (a + b);
        (a <= beyond) | ((a - beyond) * (b - beyond) <= overlap)
    }

    /// Splits each cluster into its top vector and the rest. The union's eigenvalue
    /// is at most that of the 4 × 4 matrix of the norms of these blocks.
    pub fn tight(&self, a: Envelope, b: Envelope, coupling: Coupling, overlap: f64) -> f64 {
        let tops = coupling.between_tops.powi(2);
        let beyond_top = |total: f64| (total - tops).max(0.0) + ROUNDING * total;
        let known = coupling.onto_a + coupling.onto_b - tops;
        let mut rests = (overlap - known).max(0.0) + ROUNDING * overlap;
        if self.semidefinite {
            rests = rests.min(a.rest * b.rest);
        }
        let squares = [
            [tops, beyond_top(coupling.onto_b)],
            [beyond_top(coupling.onto_a), rests],
        ];
        self.bound(a.value + b.value, top_of_four(a, b, squares))
    }
}

/// An upper bound on the top eigenvalue of `[[diag(a), K], [K', diag(b)]]`, given the squares of
/// the entries of `K ≥ 0`.
///
/// Newton's method on the characteristic polynomial falls to its largest root from above, so it may
/// stop at any step.
fn top_of_four(a: Envelope, b: Envelope, [[k00, k01], [k10, k11]]: [[f64; 2]; 2]) -> f64 {
    /// Even a repeated root, where each step only halves the error, is then near enough.
    const MOST_STEPS: usize = 24;
    /// Where the polynomial is a smaller share of its terms, rounding could carry a step past the root.
    const NEAR: f64 = 1e-10;
    /// Each step is shortened by more than rounding can lengthen it.
    const DAMPING: f64 = 1.0 - 1e-5;
    let determinant = ((k00 * k11).sqrt() - (k01 * k10).sqrt()).powi(2);
    let mut x = top_of_two(a.top.max(a.rest), b.top.max(b.rest), k00 + k01 + k10 + k11);
    for _ in 0..MOST_STEPS {
        let (a0, a1, b0, b1) = (x - a.top, x - a.rest, x - b.top, x - b.rest);
        let added = a0 * a1 * b0 * b1 + determinant;
        let value = added - (a1 * (k00 * b1 + k01 * b0) + a0 * (k10 * b1 + k11 * b0));
        let slope = (a0 + a1) * b0 * b1 + a0 * a1 * (b0 + b1)
            - (k00 * (a1 + b1) + k01 * (a1 + b0) + k10 * (a0 + b1) + k11 * (a0 + b0));
        if value <= NEAR * added || slope <= 0.0 {
            break;
        }
        x -= DAMPING * value / slope;
    }
    x
}
