//! A symmetric matrix in tiles, which can be put together from blocks.

use pulp::{Arch, Simd, WithSimd};

use super::strips::Strips;
use super::tile::{Lanes, ROUNDING, SIDE, Tile, plus_products, product_roundings};
use crate::Result;
use crate::linalg::kernels::{kernel, vectorised};
use crate::linalg::matrix::grow;
use crate::linalg::{Matrix, Symmetric};

/// The lower triangle of a symmetric matrix, in rows of tiles. Those on the diagonal are whole, and
/// zeros pad the last ones.
#[derive(Debug, Clone, Default)]
pub struct Triangle {
    /// The rows of tiles.
    pub(super) height: usize,
    pub(super) tiles: Vec<Tile>,
    /// At least the norm of what rounding has added to the matrix.
    pub(super) error: f64,
    /// At least the Frobenius norm.
    norm: f64,
}

/// Where a row of tiles starts.
#[inline]
pub(super) fn row_start(row: usize) -> usize {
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
        for (row, left) in matrix.strips().enumerate() {
            add_products(&mut self.tiles[row_start(row)..][..=row], left, matrix);
        }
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
        for (row, left) in (width..).zip(second.strips()) {
            let tiles = &mut self.tiles[row_start(row)..][..width];
            tiles.fill(Tile::default());
            add_products(tiles, left, first);
        }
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
        let width = first.len().div_ceil(SIDE);
        for (row, chosen) in (width..).zip(second.chunks(SIDE)) {
            let targets = self.tiles[row_start(row)..][..width].as_flattened_mut();
            targets[first.len()..].fill(Lanes::default());
            gather(targets, matrix, first, chosen);
        }
        self.count_between(norm, 1);
    }

    fn count_between(&mut self, norm: f64, roundings: usize) {
        self.norm += 2.0 * norm;
        self.error += roundings as f64 * ROUNDING * norm;
    }
}

kernel! {
    /// Adds `left * right'` to a row of `tiles`, as far as that reaches.
    fn add_products<'a>(simd, tiles: &'a mut [Tile], left: &'a [Lanes], right: &'a Strips) -> () {
        for (tile, strip) in tiles.iter_mut().zip(right.strips()) {
            *tile = plus_products(simd, *tile, left, strip);
        }
    }
}

/// Copies `rows` of up to [`SIDE`] `chosen` columns to the `targets`.
fn gather(targets: &mut [Lanes], matrix: &Matrix, rows: &[usize], chosen: &[usize]) {
    // The first column stands in for the padding, times zero, so that the loop has no branch.
    let (mut columns, mut kept) = ([matrix.column(chosen[0]); SIDE], [0.0; SIDE]);
    for (r, &column) in chosen.iter().enumerate() {
        (columns[r], kept[r]) = (matrix.column(column), 1.0);
    }
    vectorised(
        #[inline(always)]
        || {
            for (target, &row) in targets.iter_mut().zip(rows) {
                for r in 0..SIDE {
                    target.0[r] = columns[r][row] as f32 * kept[r];
                }
            }
        },
    );
}
