//! Full decompositions, through faer.

use faer::{MatRef, Side};

use super::Matrix;
use crate::{Error, Result};

/// The eigenvalues of a symmetric matrix, largest first.
pub fn eigenvalues(matrix: MatRef<'_, f64>) -> Result<Vec<f64>> {
    let mut values = matrix
        .self_adjoint_eigenvalues(Side::Upper)
        .map_err(|_| Error::NoConvergence)?;
    values.reverse();
    Ok(values)
}

/// The eigenvalues of a symmetric matrix, largest first, and their unit vectors.
pub fn eigenpairs(matrix: MatRef<'_, f64>) -> Result<(Vec<f64>, Matrix)> {
    let eigen = matrix
        .self_adjoint_eigen(Side::Upper)
        .map_err(|_| Error::NoConvergence)?;
    let values = eigen.S().column_vector().iter().rev().copied().collect();
    Ok((values, Matrix::from_view(eigen.U().reverse_cols())?))
}
