//! Maximum likelihood, by Fisher scoring on the logarithms of the uniquenesses.
//!
//! Given the uniquenesses `Ψ`, the best loadings come from the leading eigenpairs of
//! `Ψ^(-1/2) R Ψ^(-1/2)`, and each other eigenvalue `θ` adds `θ − ln θ − 1` to the
//! discrepancy.

use super::extraction::Extraction;
use crate::linalg::dense::{self, Spectrum};
use crate::linalg::{Matrix, products};
use crate::{Control, Error, Result};

/// The lower bound of R's `factanal`.
const LEAST_UNIQUENESS: f64 = 0.005;
/// The iteration ends when no free entry of the gradient is larger.
const SETTLED: f64 = 1e-7;

/// With more, the model has more parameters than there are correlations.
pub(super) fn most_factors(variables: usize) -> usize {
    (0..variables)
        .take_while(|&q| (variables - q).pow(2) >= variables + q)
        .last()
        .unwrap_or(0)
}

struct Point {
    logs: Vec<f64>,
    spectrum: Spectrum,
    /// The eigenvalues that are factors: at most so many, and above one.
    kept: usize,
    discrepancy: f64,
}

impl Point {
    fn at(
        logs: impl Iterator<Item = f64>,
        correlations: &Matrix,
        factors: usize,
        control: &Control,
    ) -> Result<Self> {
        let logs: Vec<f64> = logs.map(|log| log.max(LEAST_UNIQUENESS.ln())).collect();
        let scales: Vec<f64> = logs.iter().map(|log| (-0.5 * log).exp()).collect();
        let scaled = Matrix::from_fn(logs.len(), logs.len(), |i, j| {
            correlations[(i, j)] * scales[i] * scales[j]
        })?;
        let spectrum = Spectrum::interruptible(&scaled, control)?;
        let kept = spectrum.values[..factors].partition_point(|&value| value > 1.0);
        let discrepancy = spectrum.values[kept..]
            .iter()
            .map(|value| value - value.ln() - 1.0)
            .sum();
        Ok(Self {
            logs,
            spectrum,
            kept,
            discrepancy,
        })
    }

    fn is_at_bound(&self, i: usize) -> bool {
        self.logs[i] <= LEAST_UNIQUENESS.ln()
    }

    /// The scoring step, or `None` at the optimum.
    fn step(&self, control: &Control) -> Result<Option<Vec<f64>>> {
        let Spectrum { values, vectors } = &self.spectrum;
        let size = values.len();
        let descent = |i: usize| {
            (self.kept..size)
                .map(|k| (values[k] - 1.0) * vectors[(i, k)].powi(2))
                .sum()
        };
        let descents: Vec<f64> = (0..size).map(descent).collect();
        let free: Vec<usize> = (0..size)
            .filter(|&i| !self.is_at_bound(i) || descents[i] > 0.0)
            .collect();
        if free.iter().all(|&i| descents[i].abs() < SETTLED) {
            return Ok(None);
        }
        let kept = self.spectrum.leading(self.kept);
        let projector = products::multiply_in_bands(kept, kept.transpose(), control)?;
        let mut information = Matrix::from_fn(free.len(), free.len(), |i, j| {
            (f64::from(i == j) - projector[(free[i], free[j])]).powi(2)
        })?;
        // The information is singular where the model is not identified.
        (0..free.len()).for_each(|i| information[(i, i)] += 1e-9);
        let solved = dense::solve_positive(
            &information,
            &Vec::from_iter(free.iter().map(|&i| descents[i])),
        )?;
        // Far from the optimum a full step can be wild.
        let longest = solved
            .iter()
            .fold(1.0, |most: f64, change| most.max(change.abs()));
        let mut step = vec![0.0; size];
        free.iter()
            .zip(solved)
            .for_each(|(&i, change)| step[i] = change / longest);
        Ok(Some(step))
    }
}

pub(super) fn extract(
    correlations: &Matrix,
    spectrum: &Spectrum,
    factors: usize,
    most_iterations: usize,
    control: &Control,
) -> Result<Extraction> {
    const HALVINGS: i32 = 30;
    if !spectrum.is_regular() {
        return Err(Error::Singular);
    }
    let share = 1.0 - 0.5 * factors as f64 / correlations.cols() as f64;
    let start = spectrum
        .inverse_diagonal()
        .into_iter()
        .map(|entry| (share / entry).ln());
    let mut point = Point::at(start, correlations, factors, control)?;
    let mut iterations = 0;
    let mut step = point.step(control)?;
    control.begin("Maximising the likelihood", most_iterations);
    'search: while let Some(changes) = step.as_ref().filter(|_| iterations < most_iterations) {
        iterations += 1;
        for length in (0..HALVINGS).map(|halvings| 0.5_f64.powi(halvings)) {
            control.check()?;
            let logs = point
                .logs
                .iter()
                .zip(changes)
                .map(|(log, change)| log + length * change);
            let next = Point::at(logs, correlations, factors, control)?;
            // Near the optimum the gain is below the rounding of the eigenvalues.
            if next.discrepancy < point.discrepancy + 1e-14 * point.spectrum.values[0] {
                (step, point) = (next.step(control)?, next);
                control.advance(1)?;
                continue 'search;
            }
        }
        break;
    }
    let Spectrum { values, vectors } = &point.spectrum;
    let uniquenesses: Vec<f64> = point.logs.iter().map(|log| log.exp()).collect();
    let loading =
        |i: usize, k: usize| vectors[(i, k)] * (uniquenesses[i] * (values[k] - 1.0)).sqrt();
    Ok(Extraction {
        loadings: Matrix::from_fn(uniquenesses.len(), point.kept, loading)?,
        heywood: (0..uniquenesses.len())
            .filter(|&i| point.is_at_bound(i))
            .collect(),
        uniquenesses,
        iterations,
        converged: step.is_none(),
        discrepancy: Some(point.discrepancy),
    })
}
