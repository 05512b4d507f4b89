//! Matrix products, whose sums do not depend on the number of threads.

use faer::linalg::matmul::matmul;
use faer::reborrow::ReborrowMut;
use faer::{Accum, MatMut, MatRef, Par};

use super::{Matrix, Packed};
use crate::{Control, Result};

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
