//! Matrices in single precision, cut into tiles that stay in registers.
//!
//! They serve bounds only. Each keeps track of how far rounding may have moved it.

use std::ops::Range;

use faer::MatRef;
use pulp::{Arch, Simd, WithSimd};

use super::matrix::grow;
use super::{Matrix, Symmetric};
use crate::Result;

/// The rows and the columns of a tile.
pub(super) const SIDE: usize = 8;
/// The relative error of one rounding, with room for errors of second order.
pub(super) const ROUNDING: f64 = 0.505 * f32::EPSILON as f64;

/// One column of a tile.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Lanes(pub [f32; SIDE]);

pub(super) type Tile = [Lanes; SIDE];

impl Lanes {
    #[inline(always)]
    pub fn add_scaled<S: Simd>(&mut self, simd: S, factor: f32, other: &Self) {
        debug_assert!(S::as_simd_f32s(&other.0).1.is_empty());
        let factor = simd.splat_f32s(factor);
        let registers = S::as_mut_simd_f32s(&mut self.0).0.iter_mut();
        for (sum, &entries) in registers.zip(S::as_simd_f32s(&other.0).0) {
            *sum = simd.mul_add_e_f32s(factor, entries, *sum);
        }
    }
}

/// `tile + left * right'`, for two matrices of [`SIDE`] rows.
#[inline(always)]
pub(super) fn plus_product<S: Simd>(simd: S, tile: &Tile, left: &[Lanes], right: &[Lanes]) -> Tile {
    let mut sums = *tile;
    for (column, factors) in left.iter().zip(right) {
        for (sum, &factor) in sums.iter_mut().zip(&factors.0) {
            sum.add_scaled(simd, factor, column);
        }
    }
    sums
}

/// A matrix in strips of [`SIDE`] rows, padded with rows of zeros.
#[derive(Debug, Clone)]
pub struct Strips {
    depth: usize,
    lanes: Vec<Lanes>,
    /// The squared Frobenius norm.
    squares: f64,
}

impl Strips {
    /// `M[, columns]`.
    pub fn of(matrix: &Matrix, columns: &[usize]) -> Result<Self> {
        let mut strips = Self::zeros(matrix.rows(), columns.len())?;
        for (k, &column) in columns.iter().enumerate() {
            let targets = strips.lanes[k..].iter_mut().step_by(columns.len());
            for (target, values) in targets.zip(matrix.column(column).chunks(SIDE)) {
                for (entry, &value) in target.0.iter_mut().zip(values) {
                    *entry = value as f32;
                }
            }
            strips.squares += super::kernels::squared_norm(matrix.column(column));
        }
        Ok(strips)
    }

    /// `M[, columns]'`.
    pub fn transposing(matrix: &Matrix, columns: &[usize]) -> Result<Self> {
        let mut strips = Self::zeros(columns.len(), matrix.rows())?;
        for (i, &column) in columns.iter().enumerate() {
            let strip = &mut strips.lanes[i / SIDE * matrix.rows()..];
            for (target, &value) in strip.iter_mut().zip(matrix.column(column)) {
                target.0[i % SIDE] = value as f32;
            }
            strips.squares += super::kernels::squared_norm(matrix.column(column));
        }
        Ok(strips)
    }

    /// At least the magnitudes of the products of some `rows` with the `others`, if no row is
    /// longer than 1.
    pub fn most_products<'a>(
        &self,
        rows: Range<usize>,
        others: Range<usize>,
        buffer: &'a mut Vec<f64>,
    ) -> MatRef<'a, f64> {
        let covering = |rows: &Range<usize>| {
            &self.lanes[rows.start / SIDE * self.depth..rows.end.div_ceil(SIDE) * self.depth]
        };
        let strips = [covering(&rows), covering(&others)];
        let [height, width] = strips.map(|lanes| SIDE * lanes.len() / self.depth);
        buffer.resize(height * width, 0.0);
        Arch::new().dispatch(MostProducts {
            target: buffer,
            strips,
            depth: self.depth,
        });
        MatRef::from_column_major_slice(buffer, height, width).submatrix(
            rows.start % SIDE,
            others.start % SIDE,
            rows.len(),
            others.len(),
        )
    }

    fn zeros(rows: usize, depth: usize) -> Result<Self> {
        let mut lanes = Vec::new();
        grow(&mut lanes, rows.div_ceil(SIDE) * depth)?;
        Ok(Self {
            depth,
            lanes,
            squares: 0.0,
        })
    }

    fn strips(&self) -> std::slice::Chunks<'_, Lanes> {
        self.lanes.chunks(self.depth)
    }
}

struct MostProducts<'a> {
    target: &'a mut [f64],
    strips: [&'a [Lanes]; 2],
    depth: usize,
}

impl WithSimd for MostProducts<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let [lefts, rights] = self.strips.map(|lanes| lanes.chunks(self.depth));
        let (height, error) = (SIDE * lefts.len(), (self.depth + 3) as f64 * ROUNDING);
        for (columns, right) in self.target.chunks_mut(SIDE * height).zip(rights) {
            for (top, left) in (0..).step_by(SIDE).zip(lefts.clone()) {
                let tile = plus_product(simd, &Tile::default(), left, right);
                for (c, products) in tile.iter().enumerate() {
                    for (entry, product) in columns[c * height + top..][..SIDE]
                        .iter_mut()
                        .zip(products.0)
                    {
                        *entry = f64::from(product.abs()) + error;
                    }
                }
            }
        }
    }
}

/// The lower triangle of a symmetric matrix, in rows of tiles. Zeros pad the last tiles.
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
        for (row, strip) in matrix.strips().enumerate() {
            add_products(&mut self.tiles[row_start(row)..][..=row], strip, matrix);
        }
        self.norm += matrix.squares;
        self.error += (matrix.depth + 3) as f64 * ROUNDING * self.norm;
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
        for (row, strip) in (width..).zip(second.strips()) {
            let tiles = &mut self.tiles[row_start(row)..][..width];
            tiles.fill(Tile::default());
            add_products(tiles, strip, first);
        }
        self.count_between((first.squares * second.squares).sqrt(), first.depth + 3);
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
            Arch::new().dispatch(Gather {
                targets,
                matrix,
                rows: first,
                chosen,
            });
        }
        self.count_between(norm, 1);
    }

    fn count_between(&mut self, norm: f64, roundings: usize) {
        self.norm += 2.0 * norm;
        self.error += roundings as f64 * ROUNDING * norm;
    }
}

/// `tiles += strip * others'`, as far as there are tiles.
fn add_products(tiles: &mut [Tile], strip: &[Lanes], others: &Strips) {
    struct Products<'a>(&'a mut [Tile], &'a [Lanes], &'a Strips);
    impl WithSimd for Products<'_> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            for (tile, other) in self.0.iter_mut().zip(self.2.strips()) {
                *tile = plus_product(simd, tile, self.1, other);
            }
        }
    }
    Arch::new().dispatch(Products(tiles, strip, others));
}

/// `targets = M[rows, chosen]'`, for up to [`SIDE`] chosen columns.
struct Gather<'a> {
    targets: &'a mut [Lanes],
    matrix: &'a Matrix,
    rows: &'a [usize],
    chosen: &'a [usize],
}

impl WithSimd for Gather<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        // The first column stands in for the padding, times zero, so that the loop has no branch.
        let mut columns = [self.matrix.column(self.chosen[0]); SIDE];
        let mut kept = [0.0; SIDE];
        for (r, &column) in self.chosen.iter().enumerate() {
            (columns[r], kept[r]) = (self.matrix.column(column), 1.0);
        }
        let len = self.matrix.rows();
        for column in &mut columns {
            *column = &column[..len];
        }
        for (target, &row) in self.targets.iter_mut().zip(self.rows) {
            let mut lanes = [0.0; SIDE];
            for r in 0..SIDE {
                lanes[r] = columns[r][row] as f32 * kept[r];
            }
            *target = Lanes(lanes);
        }
    }
}
