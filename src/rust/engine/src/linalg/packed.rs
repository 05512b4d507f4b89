//! The cross-products `x'x`, which take most of the time on a tall table.
//!
//! A general product copies both of its factors into the order that its kernel reads, again for
//! each thread's share. Here they are one matrix, which is written in that order once.

use faer::MatMut;
use faer::reborrow::ReborrowMut;
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::Matrix;
use super::kernels::prefetch;
use super::matrix::grow;
use crate::{Control, Result};

/// The columns of a strip.
const WIDTH: usize = 4;
/// So many strips times one are held in registers.
const GROUP: usize = 3;
/// So many strips stay in the second-level cache, while one is in the first.
const BAND: usize = 12;
/// The values to write, or the products to take, that are worth another thread.
const SHARED_VALUES: usize = 1 << 15;
const SHARED_PRODUCTS: usize = 1 << 22;

/// One row of a strip.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(32))]
pub struct Row(pub [f64; WIDTH]);

/// A matrix in strips of [`WIDTH`] columns, each row after row. Stale values pad the last group.
#[derive(Debug, Default)]
pub struct Packed {
    rows: usize,
    cols: usize,
    strips: Vec<Row>,
}

impl Packed {
    /// With more rows than this, the strips do not stay in the caches.
    pub const ROWS: usize = 512;

    /// Takes a new shape, in the memory it has if that is enough. `write(first, strip)` gives the
    /// columns from `first` on, and any values for those that do not exist.
    pub fn fill(
        &mut self,
        (rows, cols): (usize, usize),
        write: &(dyn Fn(usize, &mut [Row]) + Sync),
    ) -> Result<()> {
        let len = rows * cols.div_ceil(WIDTH).next_multiple_of(GROUP);
        grow(&mut self.strips, len)?;
        (self.rows, self.cols) = (rows, cols);
        self.strips[..rows * cols.div_ceil(WIDTH)]
            .par_chunks_mut(rows.max(1))
            .with_min_len(SHARED_VALUES / (WIDTH * rows + 1) + 1)
            .enumerate()
            .for_each(|(index, strip)| write(WIDTH * index, strip));
        Ok(())
    }

    pub fn transposed(&self) -> Result<Matrix> {
        Matrix::from_fn(self.cols, self.rows, |j, i| {
            self.strip(j / WIDTH)[i].0[j % WIDTH]
        })
    }

    #[inline(always)]
    fn strip(&self, index: usize) -> &[Row] {
        &self.strips[index * self.rows..][..self.rows]
    }

    /// Adds `x'x` to the upper triangle of `target`, whose columns are contiguous.
    pub fn add_upper_gram(&self, target: MatMut<'_, f64>, control: &Control) -> Result<()> {
        let (mut rest, mut bands) = (target, Vec::new());
        while rest.nrows() > 0 {
            let (first, height) = (BAND * bands.len(), rest.nrows().min(BAND * WIDTH));
            let (target, below) = rest.split_at_row_mut(height);
            bands.push(Band {
                x: self,
                first,
                target,
            });
            rest = below;
        }
        let add = |band: Band<'_, '_>| control.check().map(|()| Arch::new().dispatch(band));
        if self.rows * self.cols * self.cols < 2 * SHARED_PRODUCTS {
            return bands.into_iter().try_for_each(add);
        }
        // The longest come first, and threads take them in turn.
        bands.into_iter().par_bridge().try_for_each(add)
    }
}

/// The rows of the product that belong to [`BAND`] strips from the `first` on.
struct Band<'x, 't> {
    x: &'x Packed,
    first: usize,
    target: MatMut<'t, f64>,
}

impl WithSimd for Band<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (x, first) = (self.x, self.first);
        for right in first..x.cols.div_ceil(WIDTH) {
            // These have left the caches since the last rows were added.
            for j in (WIDTH * right..x.cols).take(WIDTH) {
                (0..self.target.nrows())
                    .step_by(WIDTH)
                    .for_each(|i| prefetch(&self.target[(i, j)]));
            }
            let mut sums = [[[0.0; WIDTH]; BAND]; WIDTH];
            for left in (0..BAND.min(right + 1 - first)).step_by(GROUP) {
                let strip = first + left;
                let lefts = [x.strip(strip), x.strip(strip + 1), x.strip(strip + 2)];
                for (column, products) in sums.iter_mut().zip(multiply(simd, lefts, x.strip(right)))
                {
                    column[left..][..GROUP].copy_from_slice(&products);
                }
            }
            for (j, sums) in (WIDTH * right..x.cols).zip(&sums) {
                let upper = self.target.nrows().min(j + 1 - WIDTH * first);
                let column = self.target.rb_mut().col_mut(j).try_as_col_major_mut();
                let column = column.expect("the columns are contiguous").as_slice_mut();
                for (entry, sum) in column[..upper].iter_mut().zip(sums.as_flattened()) {
                    *entry += sum;
                }
            }
        }
    }
}

/// Per column of `right`, its products with the columns of `lefts`.
#[inline(always)]
fn multiply<S: Simd>(
    simd: S,
    lefts: [&[Row]; GROUP],
    right: &[Row],
) -> [[[f64; WIDTH]; GROUP]; WIDTH] {
    let [a, b, c] = lefts;
    let (a, b, c) = (&a[..right.len()], &b[..right.len()], &c[..right.len()]);
    let mut sums = [[[0.0; WIDTH]; GROUP]; WIDTH];
    for (i, factors) in right.iter().enumerate() {
        let rows = [a[i], b[i], c[i]];
        for (column, factor) in sums.iter_mut().zip(factors.0) {
            let factor = simd.splat_f64s(factor);
            for (sum, row) in column.iter_mut().zip(&rows) {
                let registers = S::as_mut_simd_f64s(sum).0.iter_mut();
                for (sum, &entries) in registers.zip(S::as_simd_f64s(&row.0).0) {
                    *sum = simd.mul_add_e_f64s(factor, entries, *sum);
                }
            }
        }
    }
    sums
}
