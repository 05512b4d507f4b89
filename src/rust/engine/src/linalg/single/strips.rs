//! Columns of the data, ready to be multiplied.

use std::ops::Range;

use faer::MatRef;
use pulp::{Arch, Simd, WithSimd};

use super::{Lanes, ROUNDING, SIDE, Tile, plus_product};
use crate::Result;
use crate::linalg::Matrix;
use crate::linalg::kernels::squared_norm;
use crate::linalg::matrix::grow;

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
