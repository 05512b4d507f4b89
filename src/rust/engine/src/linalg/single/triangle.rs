//! A symmetric matrix, put together from those of two clusters.

use pulp::Arch;

use super::tiling::add_products;
use super::{Lanes, ROUNDING, SIDE, Stripe, Strips, Tile, product_roundings};
use crate::Result;
use crate::linalg::matrix::grow;
use crate::linalg::{Matrix, Symmetric};
use crate::order::sort_by;

/// A matrix of so many rows stays in the second-level cache.
const CACHED_ROWS: usize = 256;

/// The lower triangle of a symmetric matrix, in rows of tiles. Those on the diagonal are whole, and
/// zeros pad the last ones.
#[derive(Debug, Clone, Default)]
pub struct Triangle {
    /// The rows of tiles.
    pub(in crate::linalg) height: usize,
    pub(in crate::linalg) tiles: Vec<Tile>,
    /// At least the norm of what rounding has added to the matrix.
    pub(in crate::linalg) error: f64,
    /// At least the Frobenius norm.
    norm: f64,
}

/// Where a row of tiles starts.
#[inline]
pub(in crate::linalg) fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Triangle {
    pub fn rounding(matrix: &Symmetric) -> Result<Self> {
        let mut triangle = Self::zeros(matrix.dim().div_ceil(SIDE))?;
        for i in 0..matrix.dim() {
            let columns = triangle.tiles[row_start(i / SIDE)..].as_flattened_mut();
            for (column, &value) in columns.iter_mut().zip(matrix.row(i)) {
                column.0[i % SIDE] = value as f32;
            }
            columns[i] = Lanes::rounding(&matrix.row(i)[i / SIDE * SIDE..]);
        }
        triangle.norm = matrix.squared_norm().sqrt();
        triangle.error = ROUNDING * triangle.norm;
        Ok(triangle)
    }

    /// `M M'`.
    pub fn square_of(matrix: &Strips) -> Result<Self> {
        let mut triangle = Self::zeros(matrix.strips().len())?;
        triangle.add_square(matrix);
        Ok(triangle)
    }

    fn zeros(height: usize) -> Result<Self> {
        let mut triangle = Self {
            height,
            ..Self::default()
        };
        grow(&mut triangle.tiles, row_start(height))?;
        Ok(triangle)
    }

    /// Becomes `other`, in the memory it has.
    pub fn copy_from(&mut self, other: &Self) -> Result<()> {
        self.set_diagonal_blocks(other, &Self::default())
    }

    pub fn add(&mut self, other: &Self) {
        let columns = self.tiles.as_flattened_mut().iter_mut();
        for (sums, terms) in columns.zip(other.tiles.as_flattened()) {
            (0..SIDE).for_each(|r| sums.0[r] += terms.0[r]);
        }
        self.norm += other.norm;
        self.error += other.error + ROUNDING * self.norm;
    }

    /// Adds `M M'`.
    pub fn add_square(&mut self, matrix: &Strips) {
        let span = |row| row_start(row)..row_start(row + 1);
        let rows = 0..matrix.strips().len();
        add_products(&mut self.tiles, &span, rows, [matrix, matrix]);
        self.norm += matrix.squares;
        self.error += product_roundings(matrix.depth) as f64 * ROUNDING * self.norm;
    }

    /// Becomes the matrix with these blocks on its diagonal, each padded to whole tiles.
    /// The block between them is stale until it is set.
    pub fn set_diagonal_blocks(&mut self, first: &Self, second: &Self) -> Result<()> {
        self.height = first.height + second.height;
        grow(&mut self.tiles, row_start(self.height))?;
        let own = row_start(first.height);
        self.tiles[..own].copy_from_slice(&first.tiles[..own]);
        for row in 0..second.height {
            let target = &mut self.tiles[row_start(first.height + row) + first.height..][..=row];
            target.copy_from_slice(&second.tiles[row_start(row)..][..=row]);
        }
        self.norm = first.norm + second.norm;
        self.error = first.error.max(second.error);
        Ok(())
    }

    /// Sets the block between the two to `second * first'`.
    pub fn multiply_between(&mut self, first: &Strips, second: &Strips) {
        let width = first.strips().len();
        let span = |row| row_start(width + row)..row_start(width + row) + width;
        let rows = 0..second.strips().len();
        rows.clone()
            .for_each(|row| self.tiles[span(row)].fill(Tile::default()));
        add_products(&mut self.tiles, &span, rows, [second, first]);
        let norm = (first.squares * second.squares).sqrt();
        self.count_between(norm, product_roundings(first.depth));
    }

    /// Sets the block between the two to `M[first, second]'`, whose norm is at most `norm`.
    pub fn gather_between(
        &mut self,
        matrix: &Matrix,
        first: &[usize],
        second: &[usize],
        norm: f64,
    ) {
        let (width, mut rows) = (
            first.len().div_ceil(SIDE),
            Vec::from_iter(first.iter().copied().enumerate()),
        );
        // Rows that lie close together come from memory sooner in their order.
        let is_large = matrix.rows() > CACHED_ROWS && second.len() > 4 * SIDE;
        if is_large && 4 * SIDE * first.len() > matrix.rows() {
            sort_by(&mut rows, |&(_, row)| row as f64);
        }
        for (row, chosen) in (width..).zip(second.chunks(SIDE)) {
            let targets = self.tiles[row_start(row)..][..width].as_flattened_mut();
            targets[first.len()..].fill(Lanes::default());
            gather(targets, matrix, rows.iter().copied(), chosen);
        }
        self.count_between(norm, 1);
    }

    /// Sets the block between the two to some `columns` of the second's stripe. `norm` bounds
    /// the terms of its entries.
    pub fn copy_between(&mut self, stripe: &Stripe, columns: &[usize], norm: f64) {
        let width = columns.len().div_ceil(SIDE);
        for (row, strip) in (width..).zip(stripe.strips()) {
            let targets = self.tiles[row_start(row)..][..width].as_flattened_mut();
            targets[columns.len()..].fill(Lanes::default());
            for (target, &column) in targets.iter_mut().zip(columns) {
                *target = strip[column];
            }
        }
        self.count_between(norm, stripe.roundings);
    }

    fn count_between(&mut self, norm: f64, roundings: usize) {
        self.norm += 2.0 * norm;
        self.error += roundings as f64 * ROUNDING * norm;
    }
}

/// Copies `rows` of up to [`SIDE`] `chosen` columns, each to its place among the `targets`.
pub(super) fn gather(
    targets: &mut [Lanes],
    matrix: &Matrix,
    rows: impl Iterator<Item = (usize, usize)>,
    chosen: &[usize],
) {
    // The first column stands in for the padding, times zero, so that the loop has no branch.
    let mut columns = [matrix.column(chosen[0]); SIDE];
    let mut kept = [0.0; SIDE];
    for (r, &column) in chosen.iter().enumerate() {
        (columns[r], kept[r]) = (matrix.column(column), 1.0);
    }
    Arch::new().dispatch(
        #[inline(always)]
        move || {
            let len = matrix.rows();
            for column in &mut columns {
                *column = &column[..len];
            }
            for (place, row) in rows {
                let mut lanes = [0.0; SIDE];
                for r in 0..SIDE {
                    lanes[r] = columns[r][row] as f32 * kept[r];
                }
                targets[place] = Lanes(lanes);
            }
        },
    );
}
