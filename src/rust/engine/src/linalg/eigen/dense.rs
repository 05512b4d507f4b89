//! Full decompositions, through faer.

use faer::diag::{DiagMut, DiagRef};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{
    ComputeEigenvectors, self_adjoint_evd_scratch, tridiagonal_self_adjoint_evd,
};
use faer::linalg::solvers::{DenseSolveCore, Solve};
use faer::{ColRef, MatRef, Par, Side};

use super::householder;
use crate::linalg::Matrix;
use crate::linalg::kernels::scale;
use crate::linalg::products::multiply_in_bands;
use crate::{Control, Error, Result};

/// Eigenvalues below this share of the first are zero.
pub const NEGLIGIBLE: f64 = 1e-11;

/// The eigenvalues of a symmetric matrix, largest first.
#[cfg(test)]
pub fn eigenvalues(matrix: MatRef<'_, f64>) -> Result<Vec<f64>> {
    let mut values = matrix
        .self_adjoint_eigenvalues(Side::Upper)
        .map_err(|_| Error::NoConvergence)?;
    values.reverse();
    Ok(values)
}

/// The solution of `matrix * x = right`, for a positive definite matrix.
pub fn solve_positive(matrix: &Matrix, right: &[f64]) -> Result<Vec<f64>> {
    let factor = matrix
        .view()
        .llt(Side::Lower)
        .map_err(|_| Error::NoConvergence)?;
    Ok(factor
        .solve(ColRef::from_slice(right))
        .iter()
        .copied()
        .collect())
}

pub fn inverse_of_positive(matrix: &Matrix) -> Result<Matrix> {
    let factor = matrix
        .view()
        .llt(Side::Lower)
        .map_err(|_| Error::Singular)?;
    Matrix::from_view(factor.inverse().as_ref())
}

/// The eigenvalues of a symmetric matrix, largest first, and their unit vectors.
#[derive(Debug, Clone)]
pub struct Spectrum {
    pub values: Vec<f64>,
    pub vectors: Matrix,
}

impl Spectrum {
    pub fn of(matrix: &Matrix) -> Result<Self> {
        let eigen = matrix
            .view()
            .self_adjoint_eigen(Side::Upper)
            .map_err(|_| Error::NoConvergence)?;
        Ok(Self {
            values: eigen.S().column_vector().iter().rev().copied().collect(),
            vectors: Matrix::from_view(eigen.U().reverse_cols())?,
        })
    }

    /// [`Self::of`], for a matrix that can have thousands of columns.
    pub fn interruptible(matrix: &Matrix, control: &Control) -> Result<Self> {
        /// Up to this size, a decomposition takes a quarter of a second.
        const QUICK: usize = 1000;
        if matrix.cols() <= QUICK {
            Self::of(matrix)
        } else {
            let (values, vectors) = householder::decompose(matrix, control)?;
            Ok(Self { values, vectors })
        }
    }

    /// The memory of decomposing a matrix of this `size`, with the matrix and the result.
    pub fn bytes_needed(size: usize) -> f64 {
        48.0 * (size as f64).powi(2)
    }

    /// `couplings[i]` joins rows `i` and `i + 1`.
    pub(super) fn of_tridiagonal(diagonal: &[f64], couplings: &[f64]) -> Result<Self> {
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
        Ok(Self { values, vectors })
    }

    /// The number of eigenvalues that are positive beyond rounding.
    pub fn rank(&self) -> usize {
        self.values
            .partition_point(|&value| value > NEGLIGIBLE * self.values[0].abs())
    }

    pub fn is_regular(&self) -> bool {
        self.rank() == self.values.len()
    }

    pub fn leading(&self, count: usize) -> MatRef<'_, f64> {
        self.vectors.view().subcols(0, count)
    }

    /// Up to `count` vectors, each times its eigenvalue to the `exponent`.
    fn scaled(&self, count: usize, exponent: f64) -> Result<Matrix> {
        let mut scaled = Matrix::from_view(self.leading(count.min(self.rank())))?;
        for (vector, value) in scaled.columns_mut().zip(&self.values) {
            scale(vector, value.powf(exponent));
        }
        Ok(scaled)
    }

    /// The first `count` vectors times the roots of their eigenvalues, as far as the rank allows.
    pub fn loadings(&self, count: usize) -> Result<Matrix> {
        self.scaled(count, 0.5)
    }

    /// A power of the matrix. It is zero where the matrix is.
    pub fn power(&self, exponent: f64, control: &Control) -> Result<Matrix> {
        let scaled = self.scaled(usize::MAX, exponent)?;
        multiply_in_bands(
            scaled.view(),
            self.leading(scaled.cols()).transpose(),
            control,
        )
    }

    /// The power -1 times `right`, without forming it.
    pub fn solve(&self, right: &Matrix, control: &Control) -> Result<Matrix> {
        let root = self.scaled(usize::MAX, -0.5)?;
        let half = multiply_in_bands(root.view().transpose(), right.view(), control)?;
        multiply_in_bands(root.view(), half.view(), control)
    }

    /// Of a regular matrix.
    pub fn inverse_diagonal(&self) -> Vec<f64> {
        let entry = |i: usize| {
            self.vectors
                .columns()
                .zip(&self.values)
                .map(|(vector, value)| vector[i].powi(2) / value)
                .sum()
        };
        (0..self.values.len()).map(entry).collect()
    }
}
