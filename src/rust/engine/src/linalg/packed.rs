//! The cross-products `x'x`, which take most of the time on a tall table.
//!
//! A general product copies both of its factors into the order that its kernel reads, again for
//! each thread's share. Here they are one matrix, which is written in that order once.

use faer::MatMut;
use faer::reborrow::ReborrowMut;
use rayon::prelude::*;

use super::Matrix;
use super::kernels::prefetch;
use super::matrix::grow;
use super::registers::{Kernel, Registers, stacked};
use crate::{Control, Result};

/// The columns of a strip.
const WIDTH: usize = 4;
/// Two registers of strips times so many columns are summed at a time. That leaves AVX2 one
/// register to spare. With none, the compiler mostly keeps a sum in memory, at half the speed.
/// AVX-512 has twice the registers and takes twice the columns, or it would wait for the cache.
const COLUMNS: usize = 6;
/// So many strips stay in the second-level cache, while some columns are in the first.
const BAND: usize = 12;
/// The values to write, or the products to take, that are worth another thread.
const SHARED_VALUES: usize = 1 << 15;
const SHARED_PRODUCTS: usize = 1 << 22;

/// One row of a strip.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Row(pub [f64; WIDTH]);

/// A matrix in strips of [`WIDTH`] columns, each row after row.
#[derive(Debug, Default)]
pub struct Packed {
    rows: usize,
    cols: usize,
    strips: Vec<Row>,
}

/// From one strip to the next. At a multiple of 4 kB, all that are read together would compete for
/// one set of the first-level cache.
#[inline(always)]
fn stride(rows: usize) -> usize {
    rows.next_multiple_of(4) + 18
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
        let len = stride(rows) * cols.div_ceil(WIDTH);
        grow(&mut self.strips, len)?;
        (self.rows, self.cols) = (rows, cols);
        self.strips[..len]
            .par_chunks_mut(stride(rows))
            .with_min_len(SHARED_VALUES / (WIDTH * rows + 1) + 1)
            .enumerate()
            .for_each(|(index, strip)| write(WIDTH * index, &mut strip[..rows]));
        Ok(())
    }

    pub fn transposed(&self) -> Result<Matrix> {
        Matrix::from_fn(self.cols, self.rows, |j, i| {
            self.strip(j / WIDTH)[i].0[j % WIDTH]
        })
    }

    #[inline(always)]
    fn strip(&self, index: usize) -> &[Row] {
        &self.strips[index * stride(self.rows)..][..self.rows]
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
        let add = |band: Band<'_, '_>| control.check().map(|()| band.dispatch());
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

impl Kernel for Band<'_, '_> {
    type Output = ();
    const TAKES_HALVES: bool = false;

    #[inline(always)]
    fn run<const N: usize>(mut self, registers: impl Registers<N>) {
        let (x, first, mut sums) = (self.x, self.first, [[[[0.0; WIDTH]; BAND]; COLUMNS]; N]);
        let sums = sums.as_flattened_mut();
        for start in (WIDTH * first..x.cols).step_by(N * COLUMNS) {
            let columns = start..x.cols.min(start + N * COLUMNS);
            // These have left the caches since the last rows were added.
            for j in columns.clone() {
                (0..self.target.nrows())
                    .step_by(WIDTH)
                    .for_each(|i| prefetch(&self.target[(i, j)]));
            }
            let last = (columns.end - 1) / WIDTH;
            let [own, next] = [start / WIDTH, last.min(start / WIDTH + 1)];
            let right = [x.strip(own), x.strip(next), x.strip(last)];
            for left in (0..BAND.min(last + 1 - first)).step_by(2 * N) {
                // Beyond the diagonal any strip will do.
                let mut lefts = [[x.strip(last); N]; 2];
                for (strip, index) in lefts.as_flattened_mut().iter_mut().zip(first + left..last) {
                    *strip = x.strip(index);
                }
                let products = if N > 1 || start % WIDTH == 0 {
                    multiply::<N, 0>(registers, lefts, right)
                } else {
                    multiply::<N, 2>(registers, lefts, right)
                };
                for (column, products) in sums.iter_mut().zip(products.as_flattened()) {
                    for (sum, product) in column[left..].iter_mut().zip(products.as_flattened()) {
                        *sum = product.0;
                    }
                }
            }
            for (j, sums) in columns.zip(&*sums) {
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

/// Per column of the `right` strips from `START` on, its products with the columns of the others.
#[inline(always)]
fn multiply<const N: usize, const START: usize>(
    registers: impl Registers<N>,
    [upper, lower]: [[&[Row]; N]; 2],
    [first, second, third]: [&[Row]; 3],
) -> [[[[Row; N]; 2]; COLUMNS]; N] {
    let mut sums = [[[[Row::default(); N]; 2]; COLUMNS]; N];
    let right = first.iter().zip(second).zip(third);
    for ((((a, b), c), upper), lower) in right.zip(stacked(upper)).zip(stacked(lower)) {
        for (j, [above, below]) in (START..).zip(sums.as_flattened_mut()) {
            let factor = [a, b, c][j / WIDTH].0[j % WIDTH];
            registers.add_doubles(above, factor, upper);
            registers.add_doubles(below, factor, lower);
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::registers::testing::Way;

    #[test]
    fn stacking_changes_no_bit() {
        for cols in [1, 5, 23, 25, 48, 101] {
            let mut x = Packed::default();
            let write = |first: usize, strip: &mut [Row]| {
                for (i, row) in strip.iter_mut().enumerate() {
                    row.0 = std::array::from_fn(|j| ((i + 37 * (first + j)) as f64).sin());
                }
            };
            x.fill((37, cols), &write).unwrap();
            let sums = Way::agreed(cols, |way| {
                let mut sums = Matrix::zeros(cols.min(BAND * WIDTH), cols).unwrap();
                let (x, first, target) = (&x, 0, sums.view_mut());
                way.run(Band { x, first, target });
                sums
            });
            assert!(sums[(0, cols - 1)] != 0.0);
        }
    }
}
