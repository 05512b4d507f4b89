//! A proof that no eigenvalue of `S` reaches `μ`: Cholesky's factorisation of `μ I − S`.
//!
//! The hierarchy asks this of many small matrices, where faer's set-up would cost most.

use pulp::{Arch, Simd, WithSimd};

/// The rows of a panel.
const HEIGHT: usize = 8;
/// So many columns of a panel are held in registers.
const WIDTH: usize = 4;

type Column = [f64; HEIGHT];

/// Holds scratch space to reuse.
#[derive(Debug, Default)]
pub struct Ceiling {
    /// The lower triangle in panels of rows, each column after column.
    columns: Vec<Column>,
    inverse_pivots: Vec<f64>,
}

fn panel_start(panel: usize) -> usize {
    HEIGHT * panel * (panel + 1) / 2
}

impl Ceiling {
    /// True only if all eigenvalues are below `ceiling`. `row(i)` has the entries `0..=i` of row `i`.
    pub fn holds<'a>(
        &mut self,
        dim: usize,
        row: impl Fn(usize) -> &'a [f64],
        ceiling: f64,
    ) -> bool {
        let panels = dim.div_ceil(HEIGHT);
        let trace: f64 = (0..dim).map(|i| (ceiling - row(i)[i]).abs()).sum();
        // The computed factor is exact for a matrix within this norm.
        let shift = ceiling - 2.0 * (dim + 2) as f64 * f64::EPSILON * (trace + ceiling.abs());
        self.columns.clear();
        self.columns.resize(panel_start(panels), [0.0; HEIGHT]);
        for i in 0..HEIGHT * panels {
            let (panel, lane) = (&mut self.columns[panel_start(i / HEIGHT)..], i % HEIGHT);
            if i < dim {
                panel
                    .iter_mut()
                    .zip(row(i))
                    .for_each(|(column, entry)| column[lane] = -entry);
            }
            panel[i][lane] += if i < dim { shift } else { 1.0 };
        }
        self.inverse_pivots.resize(HEIGHT * panels, 0.0);
        Arch::new().dispatch(self)
    }
}

impl WithSimd for &mut Ceiling {
    type Output = bool;

    /// Factorises in place, up to the first pivot that is not positive.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> bool {
        for panel in 0..self.inverse_pivots.len() / HEIGHT {
            let (done, own) = self.columns.split_at_mut(panel_start(panel));
            for first in (0..HEIGHT * (panel + 1)).step_by(WIDTH) {
                let (left, tile) = own[..first + WIDTH].split_at_mut(first);
                let is_diagonal = first / HEIGHT == panel;
                let above = if is_diagonal {
                    &*left
                } else {
                    &done[panel_start(first / HEIGHT)..]
                };
                let lane = first % HEIGHT;
                subtract_products(simd, tile, left, above, lane);
                for c in 0..WIDTH {
                    if is_diagonal {
                        let pivot = tile[c][lane + c];
                        if pivot.is_nan() || pivot <= 0.0 {
                            return false;
                        }
                        self.inverse_pivots[first + c] = 1.0 / pivot.sqrt();
                    }
                    let (mut column, inverse) = (tile[c], self.inverse_pivots[first + c]);
                    column.iter_mut().for_each(|entry| *entry *= inverse);
                    tile[c] = column;
                    let factors = if is_diagonal {
                        column
                    } else {
                        above[first + c]
                    };
                    for later in c + 1..WIDTH {
                        for r in 0..HEIGHT {
                            tile[later][r] -= factors[lane + later] * column[r];
                        }
                    }
                }
            }
        }
        true
    }
}

/// `tile -= left * above[lane..lane + WIDTH, ]'`, over the columns of `left`.
#[inline(always)]
fn subtract_products<S: Simd>(
    simd: S,
    tile: &mut [Column],
    left: &[Column],
    above: &[Column],
    lane: usize,
) {
    let mut sums = [[0.0; HEIGHT]; WIDTH];
    for (column, factors) in left.iter().zip(above) {
        let factors = &factors[lane..lane + WIDTH];
        for c in 0..WIDTH {
            let factor = simd.splat_f64s(factors[c]);
            let registers = S::as_mut_simd_f64s(&mut sums[c]).0.iter_mut();
            for (sum, &entries) in registers.zip(S::as_simd_f64s(column).0) {
                *sum = simd.mul_add_e_f64s(factor, entries, *sum);
            }
        }
    }
    for (column, sums) in tile.iter_mut().zip(sums) {
        column
            .iter_mut()
            .zip(sums)
            .for_each(|(entry, sum)| *entry -= sum);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dense::eigenvalues;
    use crate::testing::{Kind, Sample};

    #[test]
    fn holds_just_above_the_top_eigenvalue_and_not_at_it() {
        let mut ceiling = Ceiling::default();
        for dim in (2..40).chain([131, 9]) {
            let matrix = Sample::sized(Kind::Noise, 25, dim, dim as u64).plain_products();
            let top = eigenvalues(matrix.view()).unwrap()[0];
            let mut holds = |value| ceiling.holds(dim, |i| &matrix.column(i)[..=i], value);
            assert_eq!(
                [top + 1e-9, top, 0.5 * top].map(&mut holds),
                [true, false, false],
                "{dim}"
            );
        }
    }
}
