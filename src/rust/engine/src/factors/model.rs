//! Fitting, rotating and scoring the factor model.

use super::extraction::{Extraction, communalities};
use super::{likelihood, principal_factor};
use crate::components::put_in_order;
use crate::components::rotation::{Rotation, orthomax};
use crate::data::Layout;
use crate::linalg::dense::{NEGLIGIBLE, Spectrum};
use crate::linalg::kernels::scale;
use crate::linalg::products::multiply_in_bands;
use crate::linalg::{Matrix, definite, first_largest};
use crate::{Control, Error, Result};

/// Repaired correlations have no eigenvalue much below this, so that they can be inverted.
const LEAST_FLOOR: f64 = 1e-3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Method {
    Components,
    PrincipalFactor { iterates: bool },
    Likelihood,
}

/// An orthomax rotation.
#[derive(Debug, Clone, Copy)]
pub struct Turn {
    /// `None` is equamax, whose weight is half the number of factors.
    pub weight: Option<f64>,
    /// Kaiser's normalisation: every variable counts alike, whatever its communality.
    pub normalises: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Request {
    pub method: Method,
    /// By default, one per eigenvalue above their mean.
    pub factors: Option<usize>,
    pub turn: Option<Turn>,
    pub most_iterations: usize,
}

#[derive(Debug, Clone)]
pub struct Fit {
    pub eigenvalues: Vec<f64>,
    /// For the principal factor method, those with its first communalities on the diagonal.
    pub reduced_eigenvalues: Option<Vec<f64>>,
    pub loadings: Matrix,
    pub uniquenesses: Vec<f64>,
    /// Standardised variables times these are the scores.
    pub coefficients: Matrix,
    pub rotation: Rotation,
    pub heywood: Vec<usize>,
    pub iterations: usize,
    pub converged: bool,
    pub discrepancy: Option<f64>,
    /// The lowest eigenvalue, if it was negative and the correlations were repaired.
    pub repaired_eigenvalue: Option<f64>,
}

fn bytes_needed(variables: usize, request: Request) -> f64 {
    /// The correlations, their repair, and the vectors of both and of the last two steps.
    const SQUARES: usize = 6;
    /// Loadings and coefficients before and after the rotation, here and in the caller.
    const PER_FACTOR: usize = 12;
    let factors = request.factors.unwrap_or(variables / 2).min(variables);
    let columns = SQUARES * variables + PER_FACTOR * factors;
    8.0 * columns as f64 * variables as f64 + Spectrum::bytes_needed(variables)
}

pub fn fit(correlations: &Matrix, request: Request, control: &Control) -> Result<Fit> {
    control.require(bytes_needed(correlations.cols(), request))?;
    let spectrum = Spectrum::interruptible(correlations, control)?;
    let lowest = spectrum.values[spectrum.values.len() - 1];
    if request.method == Method::Components || lowest >= -NEGLIGIBLE * spectrum.values[0] {
        return fit_to(correlations, spectrum, request, control);
    }
    // The other methods invert the correlations. An eigenvalue below zero shows how far
    // they are off, so none nearer to zero than that can be trusted.
    let repaired = definite::with_floor(&spectrum, (-lowest).max(LEAST_FLOOR), control)?;
    let fit = fit_to(
        &repaired,
        Spectrum::interruptible(&repaired, control)?,
        request,
        control,
    )?;
    Ok(Fit {
        repaired_eigenvalue: Some(lowest),
        ..fit
    })
}

fn fit_to(
    correlations: &Matrix,
    spectrum: Spectrum,
    request: Request,
    control: &Control,
) -> Result<Fit> {
    let count = |values: &[f64]| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        request.factors.unwrap_or(
            values
                .iter()
                .filter(|&&value| value > mean + 1e-10)
                .count()
                .max(1),
        )
    };
    let mut reduced_eigenvalues = None;
    let mut found = match request.method {
        Method::Components => Extraction::direct(spectrum.loadings(count(&spectrum.values))?),
        Method::PrincipalFactor { iterates } => {
            let first = principal_factor::reduce(correlations, &spectrum, control)?;
            let most = if iterates { request.most_iterations } else { 0 };
            let found = principal_factor::extract(
                correlations,
                &first,
                count(&first.values),
                most,
                control,
            )?;
            reduced_eigenvalues = Some(first.values);
            found
        }
        Method::Likelihood => {
            let factors =
                count(&spectrum.values).min(likelihood::most_factors(correlations.cols()));
            likelihood::extract(
                correlations,
                &spectrum,
                factors,
                request.most_iterations,
                control,
            )?
        }
    };
    if found.loadings.cols() == 0 {
        return Err(Error::Unsuitable("the variables have no common factor"));
    }
    for column in found.loadings.columns_mut() {
        scale(column, sign_of(column));
    }
    let unrotated = scoring(&found, &spectrum, request.method, control)?;
    let rotation = rotate(&mut found.loadings, request, control)?;
    Ok(Fit {
        coefficients: multiply_in_bands(unrotated.view(), rotation.matrix.view(), control)?,
        eigenvalues: spectrum.values,
        reduced_eigenvalues,
        loadings: found.loadings,
        uniquenesses: found.uniquenesses,
        rotation,
        heywood: found.heywood,
        iterations: found.iterations,
        converged: found.converged,
        discrepancy: found.discrepancy,
        repaired_eigenvalue: None,
    })
}

/// As in SAS and R, loadings sum to more than zero. If they cancel, the largest does.
fn sign_of(loadings: &[f64]) -> f64 {
    let sum: f64 = loadings.iter().sum();
    let largest = loadings[first_largest(loadings.iter().map(|x| x.abs()), 1e-8)];
    if sum.abs() > 1e-8 { sum } else { largest }.signum()
}

/// Regression on the variables, or for maximum likelihood Bartlett's weighted least squares.
fn scoring(
    found: &Extraction,
    spectrum: &Spectrum,
    method: Method,
    control: &Control,
) -> Result<Matrix> {
    let loadings = &found.loadings;
    if method != Method::Likelihood {
        return spectrum.solve(loadings, control);
    }
    let weighted = Matrix::from_fn(loadings.rows(), loadings.cols(), |i, j| {
        loadings[(i, j)] / found.uniquenesses[i]
    })?;
    let information = multiply_in_bands(loadings.view().transpose(), weighted.view(), control)?;
    let inverse = Spectrum::interruptible(&information, control)?.power(-1.0, control)?;
    multiply_in_bands(weighted.view(), inverse.view(), control)
}

fn rotate(loadings: &mut Matrix, request: Request, control: &Control) -> Result<Rotation> {
    let (variables, count) = (loadings.rows(), loadings.cols());
    let Some(turn) = request.turn else {
        return Ok(Rotation {
            matrix: Matrix::identity(count)?,
            sweeps: 0,
            converged: true,
        });
    };
    let shared = communalities(loadings);
    let length = |i: usize| {
        if turn.normalises && shared[i] > 1e-20 {
            shared[i].sqrt()
        } else {
            1.0
        }
    };
    let mut scaled = Matrix::from_fn(variables, count, |i, j| loadings[(i, j)] / length(i))?;
    let (layout, weight) = (
        Layout::from_widths(vec![1; variables]),
        turn.weight.unwrap_or(0.5 * count as f64),
    );
    let mut rotation = orthomax(
        &mut scaled,
        &layout,
        weight,
        request.most_iterations,
        control,
    )?;
    *loadings = multiply_in_bands(loadings.view(), rotation.matrix.view(), control)?;
    put_in_order(loadings, &mut rotation, sign_of)?;
    Ok(rotation)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_normalised_rotation_ignores_the_lengths_of_the_rows() {
        let rotation = |normalises, first_length: f64| {
            let rows = [[0.8, 0.3], [0.7, 0.1], [0.5, -0.6], [0.4, -0.2]];
            let entry = |i: usize, j: usize| rows[i][j] * if i == 0 { first_length } else { 1.0 };
            let request = Request {
                method: Method::Components,
                factors: None,
                turn: Some(Turn {
                    weight: Some(1.0),
                    normalises,
                }),
                most_iterations: 100,
            };
            let found = rotate(
                &mut Matrix::from_fn(4, 2, entry).unwrap(),
                request,
                &Control::default(),
            );
            found.unwrap().matrix[(0, 0)].abs()
        };
        assert!((rotation(true, 1.0) - rotation(true, 1.2)).abs() < 1e-12);
        assert!((rotation(false, 1.0) - rotation(false, 1.2)).abs() > 1e-3);
    }
}
