//! Lower bounds on the loss `λ(A) + λ(B) − λ(A ∪ B)`.
//!
//! See "Bounds on a loss" in `docs/algorithms.md`.

use crate::data::Gram;
use crate::linalg::top_of_two;
use crate::variables::TIE_TOLERANCE;

/// The relative rounding that an eigenvalue of a large cluster can carry.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// What the bounds know of a cluster's own matrix `C`, with `v` its top vector:
/// `C ⪯ top · v v' + rest · (I − v v')`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Spectrum {
    /// The homogeneity.
    pub value: f64,
    pub top: f64,
    pub rest: f64,
}

/// How the top vectors of clusters A and B meet their cross-products `X`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Coupling {
    /// `v_A' X v_B`.
    pub between_tops: f64,
    /// `‖X v_B‖²`.
    pub onto_a: f64,
    /// `‖v_A' X‖²`.
    pub onto_b: f64,
    /// The most that these, or the square of the first, are off.
    pub error: f64,
}

/// Turns eigenvalues of unions, and upper bounds on them, into comparable losses.
#[derive(Debug, Clone, Copy)]
pub(super) struct Losses {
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
        let beyond = limit + 1e-7 * (a + b);
        (a <= beyond) | ((a - beyond) * (b - beyond) <= overlap)
    }

    /// Splits each cluster into its top vector and the rest. The union's eigenvalue
    /// is at most that of the 4 × 4 matrix of the norms of these blocks.
    pub fn tight(&self, a: Spectrum, b: Spectrum, coupling: Coupling, overlap: f64) -> f64 {
        const MOST_STEPS: usize = 24;
        let [most] = tops_of(&[self.norms(a, b, coupling, overlap)], MOST_STEPS);
        self.bound(a.value + b.value, most)
    }

    /// The matrix of [`Self::tight`].
    #[inline]
    pub fn norms(&self, a: Spectrum, b: Spectrum, coupling: Coupling, overlap: f64) -> Norms {
        let (tops, error) = (coupling.between_tops.powi(2), coupling.error);
        let beyond_top = |total: f64| (total - tops).max(0.0) + ROUNDING * total + 2.0 * error;
        let (rest_of_a, rest_of_b) = (beyond_top(coupling.onto_a), beyond_top(coupling.onto_b));
        let known = coupling.onto_a + coupling.onto_b - tops;
        let mut rests = (overlap - known).max(0.0) + ROUNDING * overlap + 3.0 * error;
        if self.semidefinite {
            rests = rests.min(a.rest * b.rest);
        }
        [
            a.top,
            a.rest,
            b.top,
            b.rest,
            tops + error,
            rest_of_b,
            rest_of_a,
            rests,
        ]
    }
}

/// The matrix `[[diag(a), K], [K', diag(b)]]`, for a 2 × 2 matrix `K ≥ 0`: the two diagonals, and
/// the squares of the entries of `K`, row by row.
pub(super) type Norms = [f64; 8];

/// Upper bounds on the top eigenvalues of `N` matrices. They are taken side by side, since the
/// steps on one wait for each other.
///
/// Newton's method on the characteristic polynomial falls to its largest root from above, so it may
/// stop at any step.
#[inline(always)]
pub(super) fn tops_of<const N: usize>(all: &[Norms; N], most_steps: usize) -> [f64; N] {
    let mut entries = [[0.0; N]; 8];
    for (i, norms) in all.iter().enumerate() {
        (0..8).for_each(|entry| entries[entry][i] = norms[entry]);
    }
    let [a0, a1, b0, b1, k00, k01, k10, k11] = &entries;
    let (mut tops, mut determinants) = ([0.0; N], [0.0; N]);
    for i in 0..N {
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        determinants[i] = ((k00[i] * k11[i]).sqrt() - (k01[i] * k10[i]).sqrt()).powi(2);
        tops[i] = top_of_two(
            larger(a0[i], a1[i]),
            larger(b0[i], b1[i]),
            k00[i] + k01[i] + k10[i] + k11[i],
        );
    }
    for _ in 0..most_steps {
        let before = tops;
        for i in 0..N {
            let (x, k00, k01, k10, k11) = (tops[i], k00[i], k01[i], k10[i], k11[i]);
            let (a0, a1, b0, b1) = (x - a0[i], x - a1[i], x - b0[i], x - b1[i]);
            let added = a0 * a1 * b0 * b1 + determinants[i];
            let value = added - (a1 * (k00 * b1 + k01 * b0) + a0 * (k10 * b1 + k11 * b0));
            let slope = (a0 + a1) * b0 * b1 + a0 * a1 * (b0 + b1)
                - (k00 * (a1 + b1) + k01 * (a1 + b0) + k10 * (a0 + b1) + k11 * (a0 + b0));
            // Nearer than this, rounding could carry a step past the root.
            let is_far = (value > 1e-10 * added) & (slope > 0.0);
            let lower = x - (1.0 - 1e-5) * value / slope;
            tops[i] = if is_far { lower } else { x };
        }
        if N == 1 && tops == before {
            break;
        }
    }
    tops
}
