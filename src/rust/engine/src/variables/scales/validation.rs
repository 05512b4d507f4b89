//! Whether the clusters of a fit hold in other rows.
//!
//! See "Validation" in `docs/algorithms.md`.

use rand::seq::index::sample;

use crate::components::{Accuracy, Component, Submatrix};
use crate::data::{Gram, inverse_root};
use crate::linalg::kernels::{dot, normalise, squared_norm};
use crate::random::Seed;
use crate::variables::scores::{Solved, axes_of, for_each_fit};
use crate::variables::{Criterion, TIE_TOLERANCE};
use crate::{Control, Error, Result, parallel};

/// What the training rows gave.
pub struct Fit<'a> {
    /// Those that are to be judged.
    pub clusters: Vec<Vec<usize>>,
    /// Per recoded column: what its category scores, or 1 for a number.
    pub values: &'a [f64],
    /// Per variable, as one standardised number: its weight in its score, and its loading on that.
    pub weights: &'a [f64],
    pub loadings: &'a [f64],
}

/// Of one cluster in the new rows.
#[derive(Debug, Clone, Copy)]
pub struct Verdict {
    /// The share of the members' variance that the fit's score accounts for.
    pub explained: f64,
    /// Tucker's, of the fit's loadings with those of a score that is fitted anew.
    pub congruence: f64,
    /// The members that are more related to the rest of the cluster than to any other score.
    pub retained: usize,
    /// The share of the random sets of variables whose sum, with the same weights, varies as much.
    pub p_value: f64,
}

impl Fit<'_> {
    /// `gram` is of the new rows, and each cluster meets so many `random_sets`.
    pub fn validate(
        &self,
        gram: &Gram,
        (random_sets, seed): (usize, Seed),
        control: &Control,
    ) -> Result<Vec<Verdict>> {
        let count = gram.variables();
        let fits = [self.weights.len(), self.loadings.len()] == [count; 2]
            && self.values.len() == gram.layout().columns()
            && self.clusters.iter().flatten().all(|&j| j < count);
        Error::unless(fits, "the fit does not match the variables")?;
        let numbers = &gram.scored(&Vec::from_iter(0..count), &self.directions(gram))?;
        let scores = parallel::map(&self.clusters, |members| {
            self.score_of(members, numbers, control)
        })?;
        let is_retained = retained_members(numbers, &scores, control)?;
        let judge = |(at, score): (usize, &Solved<'_>)| {
            let members = &score.members;
            let anew = Solved::new(numbers, members.clone(), Accuracy::Value, control)?.loadings();
            let trained = Vec::from_iter(members.iter().map(|&j| self.loadings[j]));
            Ok(Verdict {
                explained: loadings_of(score).iter().map(|x| x * x).sum::<f64>()
                    / members.len() as f64,
                congruence: dot(&anew, &trained).abs()
                    * inverse_root(squared_norm(&anew) * squared_norm(&trained)),
                retained: members.iter().filter(|&&j| is_retained[j]).count(),
                p_value: p_value(score, random_sets, seed.child(at), control)?,
            })
        };
        parallel::map(scores.iter().enumerate(), judge)
    }

    /// The categories' values, centred on the new rows, as a direction among the recoded columns.
    fn directions(&self, gram: &Gram) -> Vec<f64> {
        let mut directions = self.values.to_vec();
        for j in (0..gram.variables()).filter(|&j| gram.is_categorical(j)) {
            let (values, shares) = (
                &mut directions[gram.layout().block(j)],
                &gram.shares()[gram.layout().block(j)],
            );
            let mean = dot(values, shares) / shares.iter().sum::<f64>();
            values
                .iter_mut()
                .zip(shares)
                .for_each(|(value, share)| *value = (*value - mean) * share.sqrt());
        }
        directions
    }

    fn score_of<'g>(
        &self,
        members: &[usize],
        numbers: &'g Gram,
        control: &Control,
    ) -> Result<Solved<'g>> {
        let mut direction = Vec::from_iter(members.iter().map(|&j| self.weights[j]));
        normalise(&mut direction);
        let value = dot(&direction, &numbers.times(members, &direction)).max(0.0);
        Ok(Solved {
            members: members.to_vec(),
            submatrix: Submatrix::new(numbers, members, control)?,
            score: Component { value, direction },
        })
    }
}

/// The members' correlations with a score that need not be their best one.
fn loadings_of(cluster: &Solved<'_>) -> Vec<f64> {
    let covariances = cluster
        .submatrix
        .gram()
        .times(&cluster.members, &cluster.score.direction);
    covariances
        .iter()
        .map(|x| x * inverse_root(cluster.score.value))
        .collect()
}

/// Per variable. A member counts without its own part in its score, and only with the sign that
/// it had in the fit.
fn retained_members(numbers: &Gram, scores: &[Solved<'_>], control: &Control) -> Result<Vec<bool>> {
    let mut homes = vec![None; numbers.variables()];
    for (home, cluster) in scores.iter().enumerate() {
        let weights = cluster.members.iter().zip(&cluster.score.direction);
        weights.for_each(|(&j, &weight)| homes[j] = Some((home, weight)));
    }
    let criterion = Criterion::of(numbers);
    for_each_fit(
        numbers,
        &axes_of(numbers, scores, control)?,
        control,
        |fits, found| {
            let is_retained = homes[fits.variable].is_some_and(|(home, weight)| {
                let value = scores[home].score.value;
                let with_whole = fits.loadings_on(home).sum::<f64>() * value.sqrt();
                let rest = inverse_root(value - 2.0 * weight * with_whole + weight * weight);
                let with_rest = (with_whole - weight) * rest * weight.signum();
                fits.values[home] = criterion.fit(with_rest);
                scores[home].members.len() == 1
                    || (with_rest > 0.0 && fits.best(Some(home)) == home)
            });
            found.push(is_retained);
            Ok(())
        },
    )
}

fn p_value(cluster: &Solved<'_>, random_sets: usize, seed: Seed, control: &Control) -> Result<f64> {
    let (numbers, Component { value, direction }) = (cluster.submatrix.gram(), &cluster.score);
    let (mut stream, mut as_tight) = (seed.stream(), 0);
    for _ in 0..random_sets {
        let set = sample(&mut stream, numbers.variables(), direction.len()).into_vec();
        as_tight +=
            usize::from(dot(direction, &numbers.times(&set, direction)) >= value - TIE_TOLERANCE);
        control.advance(1)?;
    }
    // The cluster itself is one more such set.
    Ok((as_tight + 1) as f64 / (random_sets + 1) as f64)
}
