//! The product of a [`Triangle`] with a vector. It reads half the memory that full precision would.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::{Lanes, ROUNDING, SIDE, Triangle, row_start};
use crate::linalg::kernels::add_scaled;

/// So many rows of tiles are read side by side.
const PANEL: usize = 4;
/// So many tiles are worth another thread.
const SHARED_TILES: usize = 1500;
const MOST_PARTS: usize = 4;

impl Triangle {
    /// The rows that a block of `dim` takes up.
    pub fn padded(dim: usize) -> usize {
        dim.next_multiple_of(SIDE)
    }

    /// With the padding.
    pub fn dim(&self) -> usize {
        SIDE * self.height
    }

    /// How far rounding may move an eigenvalue of this `size` that is found by products.
    pub fn blur(&self, size: f64) -> f64 {
        self.error + self.dim() as f64 * ROUNDING * size
    }

    /// `y += S x`.
    pub fn add_product(&self, y: &mut [f64], x: &[f64]) {
        let x = Vec::from_iter(x.chunks(SIDE).map(Lanes::rounding));
        let parts = (row_start(self.height) / SHARED_TILES).clamp(1, MOST_PARTS);
        self.add_rows(0..self.height, parts.next_power_of_two(), y, &x);
    }

    /// What the stored `rows` of tiles add to the product, in `parts` of equal work.
    fn add_rows(&self, rows: Range<usize>, parts: usize, y: &mut [f64], x: &[Lanes]) {
        if parts == 1 {
            return Arch::new().dispatch(Rows(self, rows, y, x));
        }
        let middle = ((rows.start.pow(2) + rows.end.pow(2)) / 2).isqrt();
        let mut upper = vec![0.0; SIDE * middle];
        rayon::join(
            || self.add_rows(middle..rows.end, parts / 2, y, x),
            || self.add_rows(rows.start..middle, parts / 2, &mut upper, x),
        );
        add_scaled(y, 1.0, &upper);
    }
}

struct Rows<'a>(&'a Triangle, Range<usize>, &'a mut [f64], &'a [Lanes]);

impl WithSimd for Rows<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(matrix, rows, y, x) = self;
        let columns = |row: usize| matrix.tiles[row_start(row)..][..=row].as_flattened();
        let factors = Vec::from_iter(x[..rows.end].iter().flat_map(|lanes| lanes.0));
        let mut mirrored = vec![Lanes::default(); SIDE * rows.end];
        for top in rows.clone().step_by(PANEL) {
            let (mut sums, mut shared) = ([Lanes::default(); PANEL], 0);
            if top + PANEL <= rows.end {
                shared = SIDE * top;
                let strips = [
                    columns(top),
                    columns(top + 1),
                    columns(top + 2),
                    columns(top + 3),
                ];
                let own = [x[top], x[top + 1], x[top + 2], x[top + 3]];
                add_both_ways(
                    simd,
                    strips,
                    own,
                    &factors,
                    &mut sums,
                    &mut mirrored[..shared],
                );
            }
            for (row, sum) in (top..rows.end).zip(sums) {
                let (strip, diagonal, mut sum) = (columns(row), SIDE * row, [sum]);
                let (strips, mirrored) = ([&strip[shared..]], &mut mirrored[shared..diagonal]);
                add_both_ways(
                    simd,
                    strips,
                    [x[row]],
                    &factors[shared..],
                    &mut sum,
                    mirrored,
                );
                for (column, &factor) in strip[diagonal..].iter().zip(&x[row].0) {
                    sum[0].add_scaled(simd, factor, column);
                }
                for (entry, sum) in y[diagonal..].iter_mut().zip(sum[0].0) {
                    *entry += f64::from(sum);
                }
            }
        }
        for (entry, lanes) in y.iter_mut().zip(&mirrored) {
            *entry += f64::from(lanes.sum(simd));
        }
    }
}

/// Each entry of the `strips` serves its row, in `sums`, and its column, in `mirrored`.
#[inline(always)]
fn add_both_ways<S: Simd, const N: usize>(
    simd: S,
    mut strips: [&[Lanes]; N],
    own: [Lanes; N],
    factors: &[f32],
    sums: &mut [Lanes; N],
    mirrored: &mut [Lanes],
) {
    let len = mirrored.len();
    strips.iter_mut().for_each(|strip| *strip = &strip[..len]);
    let (factors, mut totals) = (&factors[..len], *sums);
    for c in 0..len {
        let mut mirror = mirrored[c];
        for r in 0..N {
            totals[r].add_scaled(simd, factors[c], &strips[r][c]);
            mirror.add_product(simd, &own[r], &strips[r][c]);
        }
        mirrored[c] = mirror;
    }
    *sums = totals;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::Symmetric;

    /// Small whole numbers have no rounding.
    #[test]
    fn is_the_plain_product_at_every_edge_of_a_tile_panel_or_part() {
        for dim in (1..80).chain([650, 900]) {
            let entry = |i: usize, j: usize| ((i * i + j * j + 3 * i * j) % 17) as f64 - 8.0;
            let fill = |i: usize, row: &mut [f64]| (0..=i).for_each(|j| row[j] = entry(i, j));
            let matrix = Triangle::rounding(&Symmetric::from_rows(dim, fill).unwrap()).unwrap();
            let x = Vec::from_iter((0..matrix.dim()).map(|j| (j % 5) as f64 - 1.0));
            let mut y = vec![1.0; matrix.dim()];
            matrix.add_product(&mut y, &x);
            for (i, &found) in y.iter().enumerate() {
                let terms = (0..dim).filter(|_| i < dim).map(|j| entry(i, j) * x[j]);
                assert_eq!(found, 1.0 + terms.sum::<f64>(), "row {i} of {dim}");
            }
        }
    }
}
