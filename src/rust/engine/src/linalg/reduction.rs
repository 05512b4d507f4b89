//! A full eigendecomposition in steps, between which it can be cancelled. faer's is one call.
//!
//! Householder reflections make the matrix tridiagonal, from its last row up. faer decomposes
//! that, which is the smallest part of the work, and the reflections turn its vectors back.

use faer::Par;
use faer::diag::{DiagMut, DiagRef};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{
    ComputeEigenvectors, self_adjoint_evd_scratch, tridiagonal_self_adjoint_evd,
};

use super::dense::Spectrum;
use super::kernels::{add_scaled, dot, normalise, scale, squared_norm};
use super::symmetric::padded;
use super::{Matrix, Symmetric};
use crate::parallel;
use crate::{Control, Error, Result};

/// So many vectors stay in the second-level cache while all the reflections pass.
const VECTORS_PER_TASK: usize = 16;

/// Of a symmetric matrix with entries of ordinary size, from its upper triangle.
pub(super) fn spectrum(matrix: &Matrix, control: &Control) -> Result<Spectrum> {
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
    let mut found = of_tridiagonal(&diagonal, &couplings)?;
    let tasks = found
        .vectors
        .values_mut()
        .chunks_mut(VECTORS_PER_TASK * size);
    parallel::map(tasks, |vectors| {
        for normal in normals.iter().rev() {
            for vector in vectors.chunks_mut(size) {
                add_scaled(vector, -2.0 * dot(normal, vector), normal);
            }
        }
        control.check()
    })?;
    Ok(found)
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

/// `couplings[i]` joins rows `i` and `i + 1`.
pub(super) fn of_tridiagonal(diagonal: &[f64], couplings: &[f64]) -> Result<Spectrum> {
    let size = diagonal.len();
    let (mut values, mut vectors) = (vec![0.0; size], Matrix::zeros(size, size)?);
    let scratch = self_adjoint_evd_scratch::<f64>(
        size,
        ComputeEigenvectors::Yes,
        Par::Seq,
        Default::default(),
    );
    let needed = scratch.size_bytes() as f64;
    let mut scratch = MemBuffer::try_new(scratch).map_err(|_| Error::Memory { needed })?;
    // faer's values rise, so it gets the negated matrix.
    let [diagonal, couplings] =
        [diagonal, couplings].map(|part| Vec::from_iter(part.iter().map(|x| -x)));
    tridiagonal_self_adjoint_evd(
        DiagRef::from_slice(&diagonal),
        DiagRef::from_slice(&couplings),
        DiagMut::from_slice_mut(&mut values),
        Some(vectors.view_mut()),
        Par::Seq,
        MemStack::new(&mut scratch),
        Default::default(),
    )
    .map_err(|_| Error::NoConvergence)?;
    scale(&mut values, -1.0);
    Ok(Spectrum { values, vectors })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::products::multiply;
    use crate::testing::{Kind, Sample, assert_close};

    #[test]
    fn gives_orthonormal_vectors_that_rebuild_the_matrix() {
        let of_rank = |rows, size| Sample::sized(Kind::Numeric, rows, size, 1).plain_products();
        let ones = Matrix::from_fn(131, 131, |_, _| 1.0).unwrap();
        for matrix in [
            of_rank(400, 150),
            of_rank(9, 201),
            ones,
            Matrix::identity(6).unwrap(),
        ] {
            let Spectrum { values, vectors } = spectrum(&matrix, &Control::default()).unwrap();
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
        let found = Spectrum::interruptible(&Matrix::identity(800).unwrap(), &control);
        assert_eq!(found.err(), Some(Error::Cancelled));
    }
}
