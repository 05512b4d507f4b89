//! Matrix products, whose sums do not depend on the number of threads.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use super::Matrix;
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

/// Adds `x'x` to the upper triangle of `target`. Entries just below the diagonal change too.
pub fn add_upper_gram(
    target: MatMut<'_, f64>,
    x: MatRef<'_, f64>,
    control: &Control,
) -> Result<()> {
    /// Narrower bands would compute less below the diagonal, but faer would copy `x` more often.
    const GRAM_BAND: usize = 96;
    /// So many rows take a few milliseconds per band, which keeps the work open to cancellation.
    const ROWS: usize = 1024;
    let (mut rest, mut bands) = (target, Vec::new());
    while rest.ncols() > 0 {
        let first = (rest.ncols() - 1) / GRAM_BAND * GRAM_BAND;
        let (before, band) = rest.split_at_col_mut(first);
        bands.push((first, band));
        rest = before;
    }
    let add = |(first, mut band): (usize, MatMut<'_, f64>)| {
        let (width, end) = (band.ncols(), first + band.ncols());
        (0..x.nrows()).step_by(ROWS).try_for_each(|top| {
            let rows = x.subrows(top, ROWS.min(x.nrows() - top));
            let (left, right) = (rows.subcols(0, end).transpose(), rows.subcols(first, width));
            matmul(
                band.as_mut().subrows_mut(0, end),
                Accum::Add,
                left,
                right,
                1.0,
                Par::Seq,
            );
            control.check()
        })
    };
    if bands.len() < 3 {
        return bands.into_iter().try_for_each(add);
    }
    // The tallest come first, and threads take them in turn.
    bands.into_iter().par_bridge().try_for_each(add)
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
    fn a_gram_is_the_plain_product_at_every_edge_of_a_band() {
        for rows in [0, 1, 7, 1024, 1100] {
            for cols in [0, 1, 5, 95, 96, 97, 205] {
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
