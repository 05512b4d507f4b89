//! SIR averaged over bootstrap samples, in the thesis's four ways.

use rand::RngExt;

use super::estimate::{Estimate, Problem, Sample, sandwich};
use super::subspace::projector;
use crate::linalg::dense::Spectrum;
use crate::linalg::kernels::add_scaled;
use crate::linalg::{Matrix, products};
use crate::parallel;
use crate::random::{Draws, Seed};
use crate::{Control, Result};

/// Samples whose matrices are held at once.
const BATCH: usize = 64;

/// What is averaged: versions I to IV.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Version {
    WhitenedMatrices,
    Matrices,
    WhitenedDirections,
    Directions,
}

fn draw(weights: &[f64], seed: Seed) -> Sample {
    let (mut stream, mut counts) = (seed.stream(), vec![0.0; weights.len()]);
    for _ in weights {
        let row = stream.random_range(0..weights.len());
        counts[row] += weights[row];
    }
    let (rows, counts) = counts
        .into_iter()
        .enumerate()
        .filter(|&(_, count)| count > 0.0)
        .unzip();
    Sample { rows, counts }
}

pub fn directions(
    problem: &Problem<'_>,
    plain: &Estimate,
    version: Version,
    draws: Draws,
    control: &Control,
) -> Result<Matrix> {
    let (size, samples) = (problem.predictors.cols(), draws.count);
    let terms = 8.0 * (BATCH.min(samples) * size * size) as f64;
    control.require(problem.predictors.bytes_with_samples() + terms)?;
    control.begin("Resampling", samples);
    let term = |task: usize| {
        let sample = draw(problem.response.weights, draws.seed.child(task));
        control.advance(1)?;
        match version {
            Version::WhitenedMatrices => Ok(problem.whitened(&sample, control)?.1),
            Version::Matrices => problem.between(&sample, control),
            Version::WhitenedDirections => projector(
                &problem.leading(&problem.whitened(&sample, control)?.1, control)?,
                None,
                control,
            ),
            Version::Directions => projector(&problem.directions(&sample, control)?, None, control),
        }
    };
    let mut sum = Matrix::zeros(size, size)?;
    for first in (0..samples).step_by(BATCH) {
        for term in parallel::map(first..samples.min(first + BATCH), term)? {
            add_scaled(sum.values_mut(), 1.0, term.values());
        }
    }
    if version == Version::Matrices {
        sum = sandwich(&plain.whitening, &sum, control)?;
    }
    let spectrum = Spectrum::interruptible(&sum, control)?;
    let leading = spectrum.leading(problem.dimensions);
    match version {
        Version::Directions => Matrix::from_view(leading),
        _ => products::multiply(plain.whitening.view(), leading),
    }
}
