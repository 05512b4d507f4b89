//! Columns of the data, ready to be multiplied.

use std::ops::Range;

use faer::MatRef;

use super::{ByStacks, Lanes, ROUNDING, SIDE, for_stack, plus_products, product_roundings};
use crate::Result;
use crate::linalg::Matrix;
use crate::linalg::kernels::squared_norm;
use crate::linalg::matrix::grow;
use crate::linalg::registers::{Kernel, Registers};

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
        let products = MostProducts {
            target: buffer,
            strips,
            depth: self.depth,
            largest: Lanes::default(),
        };
        let is_far = f64::from(products.dispatch()) < 1.0 - NEAR * Self::most_error(self.depth);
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

    pub(super) fn strip(&self, index: usize) -> &[Lanes] {
        &self.lanes[index * self.depth..][..self.depth]
    }

    pub(super) fn strips(&self) -> std::slice::Chunks<'_, Lanes> {
        self.lanes.chunks(self.depth)
    }
}

struct MostProducts<'a> {
    target: &'a mut [f64],
    strips: [&'a [Lanes]; 2],
    depth: usize,
    largest: Lanes,
}

impl Kernel for MostProducts<'_> {
    /// The largest magnitude.
    type Output = f32;

    #[inline(always)]
    fn run<const N: usize>(mut self, registers: impl Registers<N>) -> f32 {
        self.take_rows(registers, 0..self.strips[0].len() / self.depth);
        self.largest.0.into_iter().fold(0.0, f32::max)
    }
}

impl ByStacks for MostProducts<'_> {
    #[inline(always)]
    fn take_stack<const N: usize>(&mut self, registers: impl Registers<N>, first: usize) {
        let ([lefts, rights], depth) = (self.strips, self.depth);
        let (height, error) = (SIDE * (lefts.len() / depth), Strips::most_error(depth));
        let lefts = for_stack(first, |row| &lefts[row * depth..]);
        let targets = self.target.chunks_mut(SIDE * height);
        // A copy, so that it stays in a register.
        let mut largest = self.largest;
        for (columns, right) in targets.zip(rights.chunks(depth)) {
            let stack = plus_products(registers, [[Lanes::default(); N]; SIDE], lefts, right);
            for (c, products) in stack.iter().enumerate() {
                for (row, products) in (first..).zip(products) {
                    let entries = &mut columns[c * height + SIDE * row..][..SIDE];
                    for (entry, product) in entries.iter_mut().zip(products.0) {
                        *entry = f64::from(product.abs()) + error;
                    }
                    largest.cover(registers.simd(), products);
                }
            }
        }
        self.largest = largest;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::registers::testing::Way;

    #[test]
    fn stacking_changes_no_bit() {
        let matrix = Matrix::from_fn(13, 40, |i, j| ((i + 13 * j) as f64).sin()).unwrap();
        for rows in [8, 16, 24, 40] {
            let own = Strips::transposing(&matrix, &Vec::from_iter(0..rows)).unwrap();
            let products = Way::agreed(rows, |way| {
                let mut products = vec![0.0; rows * rows];
                let (target, strips, depth) = (&mut products[..], [&own.lanes[..]; 2], own.depth);
                way.run(MostProducts {
                    target,
                    strips,
                    depth,
                    largest: Lanes::default(),
                });
                products
            });
            assert!(products.iter().all(|&product| product > 0.0));
        }
    }
}
