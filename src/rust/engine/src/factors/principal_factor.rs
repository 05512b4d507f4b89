//! The principal components of the correlations with communalities on the diagonal.

use super::extraction::{Extraction, communalities};
use crate::linalg::Matrix;
use crate::linalg::dense::Spectrum;
use crate::{Control, Result};

/// The iteration ends when no communality moves by more.
const SETTLED: f64 = 1e-8;

fn with_diagonal(correlations: &Matrix, diagonal: &[f64], control: &Control) -> Result<Spectrum> {
    let size = diagonal.len();
    let reduced = Matrix::from_fn(size, size, |i, j| {
        if i == j {
            diagonal[i]
        } else {
            correlations[(i, j)]
        }
    })?;
    Spectrum::interruptible(&reduced, control)
}

/// With each variable's squared multiple correlation or, where the correlations are
/// singular, its largest one.
pub(super) fn reduce(
    correlations: &Matrix,
    spectrum: &Spectrum,
    control: &Control,
) -> Result<Spectrum> {
    let first: Vec<f64> = if spectrum.is_regular() {
        spectrum
            .inverse_diagonal()
            .iter()
            .map(|entry| 1.0 - 1.0 / entry)
            .collect()
    } else {
        let largest = |(j, column): (usize, &[f64])| {
            let others = column.iter().enumerate().filter(|&(i, _)| i != j);
            others.map(|(_, r)| r.abs()).fold(0.0, f64::max)
        };
        correlations.columns().enumerate().map(largest).collect()
    };
    with_diagonal(correlations, &first, control)
}

/// `first` comes from [`reduce`]. A communality above one is held at one.
pub(super) fn extract(
    correlations: &Matrix,
    first: &Spectrum,
    factors: usize,
    most_iterations: usize,
    control: &Control,
) -> Result<Extraction> {
    let capped = |loadings: &Matrix| {
        Vec::from_iter(communalities(loadings).iter().map(|shared| shared.min(1.0)))
    };
    let mut loadings = first.loadings(factors)?;
    let (mut iterations, mut converged) = (0, most_iterations == 0);
    control.begin("Estimating communalities", most_iterations);
    while !converged && iterations < most_iterations {
        let before = capped(&loadings);
        loadings = with_diagonal(correlations, &before, control)?.loadings(factors)?;
        converged = before
            .iter()
            .zip(capped(&loadings))
            .all(|(a, b)| (a - b).abs() < SETTLED);
        iterations += 1;
        control.advance(1)?;
    }
    let shared = communalities(&loadings);
    Ok(Extraction {
        heywood: (0..shared.len()).filter(|&i| shared[i] >= 1.0).collect(),
        iterations,
        converged,
        ..Extraction::direct(loadings)
    })
}
