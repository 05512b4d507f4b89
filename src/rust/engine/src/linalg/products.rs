//! Matrix products, whose sums do not depend on the number of threads.

use faer::linalg::matmul::matmul;
use faer::reborrow::ReborrowMut;
use faer::{Accum, MatMut, MatRef, Par};

use super::{Matrix, Packed};
use crate::{Control, Result, parallel};

/// The columns of a large product that are found at a time.
const BAND: usize = 128;

/// `target = left * right`, on this thread.
pub fn multiply_into(target: MatMut<'_, f64>, left: MatRef<'_, f64>, right: MatRef<'_, f64>) {
    matmul(target, Accum::Replace, left, right, 1.0, Par::Seq);
}

/// `left * right`, on this thread.
pub fn multiply(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Result<Matrix> {
    let mut product = Matrix::zeros(left.nrows(), right.ncols())?;
    multiply_into(product.view_mut(), left, right);
    Ok(product)
}

/// [`multiply`] for two matrices that can both be large: on all threads, and open to cancellation.
pub fn multiply_in_bands(
    left: MatRef<'_, f64>,
    right: MatRef<'_, f64>,
    control: &Control,
) -> Result<Matrix> {
    let rows = left.nrows();
    if rows == 0 || right.ncols() <= BAND {
        return multiply(left, right);
    }
    let mut product = Matrix::zeros(rows, right.ncols())?;
    let bands = product.values_mut().chunks_mut(BAND * rows).enumerate();
    parallel::map(bands, |(number, band)| {
        control.check()?;
        let width = band.len() / rows;
        let target = MatMut::from_column_major_slice_mut(band, rows, width);
        multiply_into(target, left, right.subcols(number * BAND, width));
        Ok(())
    })?;
    Ok(product)
}

/// Adds `x'x` to the upper triangle of `target`.
pub fn add_upper_gram(
    mut target: MatMut<'_, f64>,
    x: MatRef<'_, f64>,
    control: &Control,
) -> Result<()> {
    let mut packed = Packed::default();
    for first in (0..x.nrows()).step_by(Packed::ROWS) {
        let batch = x.subrows(first, Packed::ROWS.min(x.nrows() - first));
        packed.fill(batch.shape(), &|first, strip| {
            for (i, row) in strip.iter_mut().enumerate() {
                row.0 = std::array::from_fn(|j| batch[(i, (first + j).min(batch.ncols() - 1))]);
            }
        })?;
        packed.add_upper_gram(target.rb_mut(), control)?;
    }
    Ok(())
}

/// `x'x`.
pub fn gram_of(x: MatRef<'_, f64>, control: &Control) -> Result<Matrix> {
    let mut product = Matrix::zeros(x.ncols(), x.ncols())?;
    add_upper_gram(product.view_mut(), x, control)?;
    product.mirror_upper();
    Ok(product)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn bands_make_up_the_plain_product_unless_cancelled() {
        let entry = |i: usize, j: usize| ((5 * i + j * j) % 13) as f64;
        let (left, control) = (Matrix::from_fn(9, 7, entry).unwrap(), Control::default());
        let right = Matrix::from_fn(7, 2 * BAND + 1, entry).unwrap();
        for cols in [0, BAND, BAND + 1, 2 * BAND, 2 * BAND + 1] {
            let part = right.view().subcols(0, cols);
            let found = multiply_in_bands(left.view(), part, &control);
            assert_eq!(found, multiply(left.view(), part), "{cols}");
        }
        control.cancel();
        let found = multiply_in_bands(left.view(), right.view(), &control);
        assert_eq!(found, Err(Error::Cancelled));
    }

    #[test]
    fn a_gram_is_the_plain_product_at_every_edge_of_a_strip_or_band() {
        for rows in [0, 1, 7, 512, 600] {
            for cols in (0..15).chain([47, 48, 49, 205]) {
                let entry = |i: usize, j: usize| ((i * i + 3 * j * j + i * j) % 17) as f64 - 8.0;
                let x = Matrix::from_fn(rows, cols, entry).unwrap();
                let plain = multiply(x.view().transpose(), x.view());
                assert_eq!(
                    gram_of(x.view(), &Control::default()),
                    plain,
                    "{rows} x {cols}"
                );
            }
        }
    }
}
