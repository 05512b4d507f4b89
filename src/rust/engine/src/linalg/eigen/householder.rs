//! A full eigendecomposition in steps, between which it can be cancelled. faer's is one call.
//!
//! Householder reflections make the matrix tridiagonal, from its last row up, and rotations make
//! that diagonal. The eigenvectors are the product of them all, whose rows are found apart.

use std::sync::Mutex;

use super::back_transform::RowBlock;
use super::ql::diagonalise;
use crate::linalg::kernels::{add_scaled, dot, normalise, scale, squared_norm};
use crate::linalg::symmetric::padded;
use crate::linalg::{Matrix, Symmetric};
use crate::order::sort_by;
use crate::parallel::{self, locked};
use crate::{Control, Result};

/// The eigenvalues, largest first, and the eigenvectors of a symmetric matrix with entries of
/// ordinary size. Only its upper triangle is read.
pub(super) fn decompose(matrix: &Matrix, control: &Control) -> Result<(Vec<f64>, Matrix)> {
    let size = matrix.cols();
    let mut rest =
        Symmetric::from_rows(size, |i, row| row.copy_from_slice(&matrix.column(i)[..=i]))?;
    let (mut diagonal, mut couplings) = (vec![0.0; size], vec![0.0; size]);
    let mut normals = Vec::with_capacity(size);
    for last in (0..size).rev() {
        control.check()?;
        let mut normal = rest.pop_row();
        diagonal[last] = normal.pop().unwrap_or_default();
        if last > 0 {
            couplings[last - 1] = reflect(&mut rest, &mut normal);
            normals.push(normal);
        }
    }
    drop(rest);
    let steps = diagonalise(&mut diagonal, &mut couplings, control)?;
    let mut order = Vec::from_iter(0..size);
    sort_by(&mut order, |&j| -diagonal[j]);
    let vectors = Mutex::new(Matrix::zeros(size, size)?);
    parallel::map((0..size).step_by(RowBlock::ROWS), |first| {
        control.check()?;
        let block = RowBlock::of_product(first, size, &normals, &steps)?;
        block.copy_to(&mut locked(&vectors), &order);
        Ok(())
    })?;
    let values = order.iter().map(|&j| diagonal[j]).collect();
    Ok((values, std::mem::take(&mut locked(&vectors))))
}

/// Turns `row` into the unit normal of the reflection that leaves only its last entry, and
/// returns that entry. Reflects `matrix` on both sides.
fn reflect(matrix: &mut Symmetric, row: &mut Vec<f64>) -> f64 {
    let (size, length) = (row.len(), squared_norm(row).sqrt());
    // Rounding leaves rows so small that their squares have lost digits.
    if length < 1e-100 {
        row.fill(0.0);
        return 0.0;
    }
    let coupling = -length.copysign(row[size - 1]);
    row[size - 1] -= coupling;
    normalise(row);
    row.resize(padded(size), 0.0);
    let mut image = vec![0.0; row.len()];
    matrix.add_product(&mut image, row);
    row.truncate(size);
    let along = dot(row, &image);
    add_scaled(&mut image, -along, row);
    scale(&mut image, -2.0);
    matrix.add_rank_two(row, &image);
    coupling
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;
    use crate::linalg::dense::Spectrum;
    use crate::linalg::products::multiply;
    use crate::testing::{Kind, Sample, assert_close};

    #[test]
    fn gives_orthonormal_vectors_that_rebuild_the_matrix() {
        let of_rank = |rows, size| Sample::sized(Kind::Numeric, rows, size, 1).plain_products();
        let ones = Matrix::from_fn(131, 131, |_, _| 1.0).unwrap();
        // Wilkinson's has pairs of eigenvalues that agree to rounding.
        let wilkinson = |i: usize, j: usize| match i.abs_diff(j) {
            0 => i.abs_diff(20) as f64,
            gap => f64::from(gap == 1),
        };
        let graded = |i: usize, j: usize| 0.5_f64.powi((2 * i.max(j) + i.min(j)) as i32);
        let swaps = |i: usize, j: usize| f64::from(i.abs_diff(j) == 1);
        for matrix in [
            Matrix::from_fn(41, 41, wilkinson).unwrap(),
            Matrix::from_fn(200, 200, graded).unwrap(),
            Matrix::from_fn(33, 33, swaps).unwrap(),
            Matrix::zeros(3, 3).unwrap(),
            of_rank(400, 150),
            of_rank(9, 201),
            ones,
            Matrix::identity(6).unwrap(),
        ] {
            let (values, vectors) = decompose(&matrix, &Control::default()).unwrap();
            assert_close(&values, &Spectrum::of(&matrix).unwrap().values, 1e-11);
            let size = values.len();
            let scaled = Matrix::from_fn(size, size, |i, j| vectors[(i, j)] * values[j]).unwrap();
            let rebuilt = multiply(scaled.view(), vectors.view().transpose()).unwrap();
            assert_close(rebuilt.values(), matrix.values(), 1e-12);
            let inner = multiply(vectors.view().transpose(), vectors.view()).unwrap();
            assert_close(
                inner.values(),
                Matrix::identity(size).unwrap().values(),
                1e-12,
            );
        }
    }

    #[test]
    fn stops_when_cancelled() {
        let control = Control::default();
        control.cancel();
        let found = Spectrum::interruptible(&Matrix::identity(1001).unwrap(), &control);
        assert_eq!(found.err(), Some(Error::Cancelled));
    }
}
