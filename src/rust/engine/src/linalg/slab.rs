//! A few rows of a product of reflections and rotations.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::Matrix;
use super::kernels::prefetch;
use super::matrix::grow;
use super::turns::{Pass, Turn};
use crate::Result;

#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
struct Column([f64; Slab::ROWS]);

impl Column {
    #[inline(always)]
    fn registers<S: Simd>(&mut self) -> &mut [S::f64s] {
        S::as_mut_simd_f64s(&mut self.0).0
    }
}

#[derive(Debug)]
pub(super) struct Slab {
    rows: Range<usize>,
    columns: Vec<Column>,
}

impl Slab {
    /// So many rows stay in the second-level cache, and one column of them in the registers.
    pub const ROWS: usize = 16;

    /// The rows from the `first` on, of the identity of this `size` times the reflections with
    /// these unit `normals`, and then the `passes`.
    pub fn of_product(
        first: usize,
        size: usize,
        normals: &[Vec<f64>],
        passes: &[Pass],
    ) -> Result<Self> {
        let (rows, mut columns) = (first..size.min(first + Self::ROWS), Vec::<Column>::new());
        grow(&mut columns, size)?;
        rows.clone().for_each(|i| columns[i].0[i - first] = 1.0);
        Arch::new().dispatch(Steps(&mut columns, normals, passes));
        Ok(Self { rows, columns })
    }

    /// Writes the columns in this `order`.
    pub fn copy_to(&self, matrix: &mut Matrix, order: &[usize]) {
        for (column, &j) in matrix.columns_mut().zip(order) {
            column[self.rows.clone()].copy_from_slice(&self.columns[j].0[..self.rows.len()]);
        }
    }
}

struct Steps<'a>(&'a mut [Column], &'a [Vec<f64>], &'a [Pass]);

impl WithSimd for Steps<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(columns, normals, passes) = self;
        // The steps are too many for the caches, so each fetches the next.
        for (i, normal) in normals.iter().enumerate() {
            reflect(simd, columns, normal, normals.get(i + 1).unwrap_or(normal));
        }
        for (i, Pass { first, turns }) in passes.iter().enumerate() {
            let next = passes.get(i + 1).map_or(turns, |pass| &pass.turns);
            rotate(simd, &mut columns[*first..][..=turns.len()], turns, next);
        }
    }
}

#[inline(always)]
fn reflect<S: Simd>(simd: S, columns: &mut [Column], normal: &[f64], next: &[f64]) {
    let mut along = Column::default();
    for (column, &entry) in columns.iter_mut().zip(normal) {
        add_scaled(simd, &mut along, entry, column);
    }
    for (i, (column, &entry)) in columns.iter_mut().zip(normal).enumerate() {
        if let Some(coming) = next.get(i) {
            prefetch(coming);
        }
        add_scaled(simd, column, -2.0 * entry, &along);
    }
}

#[inline(always)]
fn add_scaled<S: Simd>(simd: S, y: &mut Column, factor: f64, x: &Column) {
    let (factor, x) = (simd.splat_f64s(factor), S::as_simd_f64s(&x.0).0);
    for (y, &x) in y.registers::<S>().iter_mut().zip(x) {
        *y = simd.mul_add_e_f64s(factor, x, *y);
    }
}

#[inline(always)]
fn rotate<S: Simd>(simd: S, columns: &mut [Column], turns: &[Turn], next: &[Turn]) {
    let mut carried = columns[turns.len()];
    for (done, turn) in turns.iter().enumerate() {
        if let Some(coming) = next.get(done) {
            prefetch(&coming.sine);
        }
        let i = turns.len() - 1 - done;
        let [cosine, sine] = [simd.splat_f64s(turn.cosine), simd.splat_f64s(turn.sine)];
        let negated_sine = simd.splat_f64s(-turn.sine);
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
