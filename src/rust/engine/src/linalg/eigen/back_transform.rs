//! Eigenvectors, a few rows at a time, as the product of the reflections and the rotations that
//! made a matrix diagonal.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::ql::{Givens, QlStep};
use crate::Result;
use crate::linalg::Matrix;
use crate::linalg::matrix::grow;

#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
struct BlockColumn([f64; RowBlock::ROWS]);

impl BlockColumn {
    #[inline(always)]
    fn registers<S: Simd>(&mut self) -> &mut [S::f64s] {
        S::as_mut_simd_f64s(&mut self.0).0
    }
}

#[derive(Debug)]
pub(super) struct RowBlock {
    rows: Range<usize>,
    columns: Vec<BlockColumn>,
}

impl RowBlock {
    /// So many rows stay in the second-level cache, and one column of them in the registers.
    pub const ROWS: usize = 16;

    /// The rows from the `first` on, of the identity of this `size` times the reflections with
    /// these unit `normals`, and then the `steps`.
    pub fn of_product(
        first: usize,
        size: usize,
        normals: &[Vec<f64>],
        steps: &[QlStep],
    ) -> Result<Self> {
        let (rows, mut columns) = (
            first..size.min(first + Self::ROWS),
            Vec::<BlockColumn>::new(),
        );
        grow(&mut columns, size)?;
        rows.clone().for_each(|i| columns[i].0[i - first] = 1.0);
        Arch::new().dispatch(Transforms(&mut columns, normals, steps));
        Ok(Self { rows, columns })
    }

    /// Writes the columns in this `order`.
    pub fn copy_to(&self, matrix: &mut Matrix, order: &[usize]) {
        for (column, &j) in matrix.columns_mut().zip(order) {
            column[self.rows.clone()].copy_from_slice(&self.columns[j].0[..self.rows.len()]);
        }
    }
}

struct Transforms<'a>(&'a mut [BlockColumn], &'a [Vec<f64>], &'a [QlStep]);

impl WithSimd for Transforms<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(columns, normals, steps) = self;
        for normal in normals {
            reflect(simd, columns, normal);
        }
        for QlStep { first, rotations } in steps {
            rotate(simd, &mut columns[*first..][..=rotations.len()], rotations);
        }
    }
}

#[inline(always)]
fn reflect<S: Simd>(simd: S, columns: &mut [BlockColumn], normal: &[f64]) {
    let mut along = BlockColumn::default();
    for (column, &entry) in columns.iter_mut().zip(normal) {
        add_scaled(simd, &mut along, entry, column);
    }
    for (column, &entry) in columns.iter_mut().zip(normal) {
        add_scaled(simd, column, -2.0 * entry, &along);
    }
}

#[inline(always)]
fn add_scaled<S: Simd>(simd: S, y: &mut BlockColumn, factor: f64, x: &BlockColumn) {
    let (factor, x) = (simd.splat_f64s(factor), S::as_simd_f64s(&x.0).0);
    for (y, &x) in y.registers::<S>().iter_mut().zip(x) {
        *y = simd.mul_add_e_f64s(factor, x, *y);
    }
}

#[inline(always)]
fn rotate<S: Simd>(simd: S, columns: &mut [BlockColumn], rotations: &[Givens]) {
    let mut carried = columns[rotations.len()];
    for (done, rotation) in rotations.iter().enumerate() {
        let i = rotations.len() - 1 - done;
        let [cosine, sine] = [
            simd.splat_f64s(rotation.cosine),
            simd.splat_f64s(rotation.sine),
        ];
        let negated_sine = simd.splat_f64s(-rotation.sine);
        let mut left = columns[i];
        for (x, y) in left
            .registers::<S>()
            .iter_mut()
            .zip(carried.registers::<S>())
        {
            (*x, *y) = (
                simd.mul_add_e_f64s(cosine, *y, simd.mul_f64s(sine, *x)),
                simd.mul_add_e_f64s(negated_sine, *y, simd.mul_f64s(cosine, *x)),
            );
        }
        columns[i + 1] = left;
    }
    columns[0] = carried;
}
