//! Whether a matrix can be one of correlations, and how to make it one.

use super::dense::Spectrum;
use super::{Lanczos, Matrix, StartVector, Symmetric, products};
use crate::{Control, Result};

/// The lowest eigenvalue of the correlations, from above and to about `tolerance`. The
/// `covariances` are `size` columns, one after the other.
pub fn lowest_eigenvalue(
    covariances: &[f64],
    size: usize,
    tolerance: f64,
    control: &Control,
) -> Result<f64> {
    let scales = Vec::from_iter((0..size).map(|j| 1.0 / covariances[j * size + j].sqrt()));
    let negated = Symmetric::from_rows(size, |i, row| {
        for ((entry, covariance), scale) in
            row.iter_mut().zip(&covariances[i * size..]).zip(&scales)
        {
            *entry = -covariance * scale * scales[i];
        }
    })?;
    let top = Lanczos::default().top(
        size,
        |y, x| negated.add_product(y, x),
        StartVector::Anywhere,
        tolerance,
        control,
    );
    Ok(-top?.value)
}

/// The correlations of the matrix whose eigenvalues are those of `spectrum`, raised to `floor`.
pub fn with_floor(spectrum: &Spectrum, floor: f64, control: &Control) -> Result<Matrix> {
    let size = spectrum.values.len();
    let root = |i, k: usize| spectrum.vectors[(i, k)] * spectrum.values[k].max(floor).sqrt();
    let roots = Matrix::from_fn(size, size, root)?;
    let raised = products::gram_of(roots.view().transpose(), control)?;
    Matrix::from_fn(size, size, |i, j| {
        raised[(i, j)] / (raised[(i, i)] * raised[(j, j)]).sqrt()
    })
}
