//! Finds the entries that keep a square matrix from being one of covariances.

use rayon::prelude::*;

/// Entries may differ, or exceed their bound, by this share of the product of two spreads.
const SLACK: f64 = 1e-8;
/// Both sides of a tile this size stay in the first-level cache.
const TILE: usize = 32;

/// Each pair is the first of its kind in the upper triangle, by columns.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct CovarianceCheck {
    pub has_unknown: bool,
    pub off_diagonal_nonzeros: usize,
    /// Its two entries differ, or only one is missing.
    pub uneven: Option<[usize; 2]>,
    /// Its correlation is beyond -1 or 1.
    pub impossible: Option<[usize; 2]>,
}

impl CovarianceCheck {
    /// Of `size` columns, one after the other.
    pub fn of(values: &[f64], size: usize) -> Self {
        let spreads = Vec::from_iter((0..size).map(|j| values[j * size + j].sqrt()));
        let of_band = |band: usize| {
            let (mut check, left) = (Self::default(), band * TILE);
            for top in (0..=left).step_by(TILE) {
                for j in left..size.min(left + TILE) {
                    for i in top..(j + 1).min(top + TILE) {
                        let entries = [values[j * size + i], values[i * size + j]];
                        check.note([i, j], entries, spreads[i] * spreads[j]);
                    }
                }
            }
            check
        };
        let bands = (0..size.div_ceil(TILE)).into_par_iter();
        bands.map(of_band).reduce(Self::default, Self::add)
    }

    #[inline]
    fn note(&mut self, pair: [usize; 2], [upper, lower]: [f64; 2], bound: f64) {
        self.off_diagonal_nonzeros += usize::from((pair[0] != pair[1]) & (upper.abs() > 0.0));
        let is_even = (upper - lower).abs() <= SLACK * bound;
        if is_even & (upper.abs() <= (1.0 + SLACK) * bound) & upper.is_finite() {
            return;
        }
        let is_alike = is_even || upper == lower || (upper.is_nan() && lower.is_nan());
        *self = self.add(Self {
            has_unknown: !(upper.is_finite() && lower.is_finite()),
            off_diagonal_nonzeros: 0,
            uneven: (!is_alike).then_some(pair),
            impossible: (upper.abs().max(lower.abs()) > (1.0 + SLACK) * bound).then_some(pair),
        });
    }

    fn add(self, other: Self) -> Self {
        let first = |a: Option<[usize; 2]>, b| a.into_iter().chain(b).min_by_key(|&[i, j]| [j, i]);
        Self {
            has_unknown: self.has_unknown || other.has_unknown,
            off_diagonal_nonzeros: self.off_diagonal_nonzeros + other.off_diagonal_nonzeros,
            uneven: first(self.uneven, other.uneven),
            impossible: first(self.impossible, other.impossible),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::Matrix;

    #[test]
    fn finds_the_first_pair_of_each_kind_across_tiles() {
        let mut matrix = Matrix::identity(70).unwrap();
        assert_eq!(
            CovarianceCheck::of(matrix.values(), 70),
            CovarianceCheck::default()
        );
        for (i, j, value) in [(3, 69, 1.5), (69, 3, 1.5), (66, 40, 0.2), (67, 2, f64::NAN)] {
            matrix[(i, j)] = value;
        }
        let expected = CovarianceCheck {
            has_unknown: true,
            off_diagonal_nonzeros: 1,
            uneven: Some([40, 66]),
            impossible: Some([3, 69]),
        };
        assert_eq!(CovarianceCheck::of(matrix.values(), 70), expected);
    }
}
