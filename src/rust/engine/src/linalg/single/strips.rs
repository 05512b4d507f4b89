//! Matrices stored in strips of eight rows, the order in which their products read them.

use std::ops::Range;

use faer::MatRef;
use pulp::{Arch, Simd, WithSimd};

use super::tile::{Lanes, ROUNDING, SIDE, Tile, plus_products, product_roundings};
use crate::Result;
use crate::linalg::Matrix;
use crate::linalg::kernels::{kernel, squared_norm};
use crate::linalg::matrix::grow;

/// A product is near 1 within so many times its error.
const NEAR: f64 = 100.0;

/// A matrix in strips of [`SIDE`] rows, padded with rows of zeros.
#[derive(Debug, Clone)]
pub struct Strips {
    pub(super) depth: usize,
    lanes: Vec<Lanes>,
    /// The squared Frobenius norm.
    pub(super) squares: f64,
}

impl Strips {
    /// `M[, columns]`.
    pub fn of(matrix: &Matrix, columns: &[usize]) -> Result<Self> {
        let mut strips = Self::zeros(matrix.rows(), columns.len())?;
        for (k, &column) in columns.iter().enumerate() {
            let targets = strips.lanes[k..].iter_mut().step_by(columns.len());
            for (target, values) in targets.zip(matrix.column(column).chunks(SIDE)) {
                *target = Lanes::rounding(values);
            }
            strips.squares += squared_norm(matrix.column(column));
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
            strips.squares += squared_norm(matrix.column(column));
        }
        Ok(strips)
    }

    /// How far a product of two rows of this `depth` can be off, if neither is longer than 1.
    fn most_error(depth: usize) -> f64 {
        product_roundings(depth) as f64 * ROUNDING
    }

    /// At least the magnitudes of the products of some `rows` with the `others`, if no row is
    /// longer than 1. `None` if one is so near 1 that rounding blurs how far from it.
    pub fn most_products<'a>(
        &self,
        rows: Range<usize>,
        others: Range<usize>,
        buffer: &'a mut Vec<f64>,
    ) -> Option<MatRef<'a, f64>> {
        let covering = |rows: &Range<usize>| {
            &self.lanes[rows.start / SIDE * self.depth..rows.end.div_ceil(SIDE) * self.depth]
        };
        let strips = [covering(&rows), covering(&others)];
        let [height, width] = strips.map(|lanes| SIDE * lanes.len() / self.depth);
        buffer.resize(height * width, 0.0);
        let largest = write_most_products(buffer, strips[0], strips[1], self.depth);
        let is_far = f64::from(largest) < 1.0 - NEAR * Self::most_error(self.depth);
        is_far.then(|| {
            MatRef::from_column_major_slice(buffer, height, width).submatrix(
                rows.start % SIDE,
                others.start % SIDE,
                rows.len(),
                others.len(),
            )
        })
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

    pub(super) fn strips(&self) -> std::slice::Chunks<'_, Lanes> {
        self.lanes.chunks(self.depth)
    }
}

kernel! {
    /// Writes upper bounds on the magnitudes of `lefts * rights'`, and returns the largest product.
    fn write_most_products<'a>(
        simd, target: &'a mut [f64], lefts: &'a [Lanes], rights: &'a [Lanes], depth: usize
    ) -> f32 {
        let (height, error) = (SIDE * (lefts.len() / depth), Strips::most_error(depth));
        let mut largest = Lanes::default();
        for (columns, right) in target.chunks_mut(SIDE * height).zip(rights.chunks(depth)) {
            for (row, left) in lefts.chunks(depth).enumerate() {
                let tile = plus_products(simd, Tile::default(), left, right);
                for (c, products) in tile.iter().enumerate() {
                    let entries = &mut columns[c * height + SIDE * row..][..SIDE];
                    for (entry, product) in entries.iter_mut().zip(products.0) {
                        *entry = f64::from(product.abs()) + error;
                    }
                    largest.cover(simd, products);
                }
            }
        }
        largest.0.into_iter().fold(0.0, f32::max)
    }
}
