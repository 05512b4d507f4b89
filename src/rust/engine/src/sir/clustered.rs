//! SIR within clusters of the rows, where its condition of linearity holds better.

use super::estimate::{Estimate, Problem, Sample};
pub use super::kmeans::Settings;
use super::smoother::Smoother;
use super::subspace::{efficiency, projector};
use super::{Predictors, kmeans};
use crate::linalg::dense::Spectrum;
use crate::linalg::kernels::add_scaled;
use crate::linalg::{Matrix, first_largest};
use crate::parallel;
use crate::{Control, Error, Result};

/// The iterated form ends when successive indices correlate this much.
const SETTLED_CORRELATION: f64 = 0.9;
const MOST_ITERATIONS: usize = 10;

#[derive(Debug, Clone)]
pub struct Clustered {
    pub directions: Matrix,
    /// Per number of clusters tried, the cross-validated error.
    pub errors: Vec<f64>,
    /// Per row.
    pub labels: Vec<usize>,
    pub iterations: usize,
}

/// Tries each of the `counts` of clusters. The iterated form then clusters the indices.
pub fn fit(
    problem: &Problem<'_>,
    plain: &Estimate,
    counts: &[usize],
    settings: Settings,
    iterates: bool,
    control: &Control,
) -> Result<Clustered> {
    Error::unless(
        !counts.is_empty() && !counts.contains(&0),
        "there is no number of clusters",
    )?;
    // Each count keeps its clusters, and the smoother sorts the rows by their indices.
    let per_row = 8 * counts.len() + 64 * (problem.dimensions + 1);
    let held =
        problem.predictors.bytes_with_samples() + (per_row * problem.predictors.rows()) as f64;
    control.require(held)?;
    let control = &control.holding(held);
    let mut best = choose(problem, &problem.predictors, counts, settings, control)?;
    for iteration in (1..=MOST_ITERATIONS).filter(|_| iterates) {
        let indices = Predictors::Held(problem.predictors.times(&best.directions, control)?);
        let settings = Settings {
            seed: settings.seed.child(usize::MAX - iteration),
            ..settings
        };
        let next = choose(problem, &indices, counts, settings, control)?;
        let agreement = efficiency(
            &next.directions,
            &best.directions,
            Some(&plain.covariances),
            control,
        )?;
        best = Clustered {
            iterations: iteration,
            ..next
        };
        if agreement.sqrt() >= SETTLED_CORRELATION {
            break;
        }
    }
    Ok(best)
}

/// `space` has the coordinates in which the rows are clustered.
fn choose(
    problem: &Problem<'_>,
    space: &Predictors<'_>,
    counts: &[usize],
    settings: Settings,
    control: &Control,
) -> Result<Clustered> {
    control.begin("Trying numbers of clusters", counts.len());
    let attempt = |&count: &usize| {
        let settings = Settings {
            seed: settings.seed.child(count),
            ..settings
        };
        let clusters = kmeans::cluster(space, count, settings, control)?;
        let directions = pool(problem, &clusters, control)?;
        let indices = problem.predictors.times(&directions, control)?;
        let (_, error) = Smoother::new(&indices, problem.response)?.cross_validate(control)?;
        control.advance(1).map(|()| (error, directions, clusters))
    };
    let mut attempts = counts.iter().map(attempt).collect::<Result<Vec<_>>>()?;
    let errors: Vec<f64> = attempts.iter().map(|attempt| attempt.0).collect();
    let chosen = first_largest(errors.iter().map(|error| -error.ln()), 1e-10);
    let (_, directions, clusters) = attempts.swap_remove(chosen);
    let mut labels = vec![0; space.rows()];
    for (label, rows) in clusters.iter().enumerate() {
        rows.iter().for_each(|&row| labels[row] = label);
    }
    Ok(Clustered {
        directions,
        errors,
        labels,
        iterations: 0,
    })
}

/// The space nearest to those that SIR finds in the clusters.
fn pool(problem: &Problem<'_>, clusters: &[Vec<usize>], control: &Control) -> Result<Matrix> {
    let within = |rows: &Vec<usize>| {
        problem.directions(
            &Sample::once(rows.clone(), problem.response.weights),
            control,
        )
    };
    let mut all = parallel::map(clusters, within)?;
    // The directions of a single cluster keep their order of importance.
    if all.len() == 1 && all[0].cols() == problem.dimensions {
        return Ok(all.swap_remove(0));
    }
    let mut sum = Matrix::zeros(problem.predictors.cols(), problem.predictors.cols())?;
    for directions in &all {
        add_scaled(
            sum.values_mut(),
            1.0,
            projector(directions, None, control)?.values(),
        );
    }
    Matrix::from_view(Spectrum::interruptible(&sum, control)?.leading(problem.dimensions))
}
