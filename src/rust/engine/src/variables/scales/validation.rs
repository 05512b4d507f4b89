//! Whether the clusters of a fit hold in other rows.
//!
//! See "Validation" in `docs/algorithms.md`.

use rand::seq::index::sample;

use crate::components::{Accuracy, Component, Submatrix};
use crate::data::{Gram, inverse_root};
use crate::linalg::kernels::{dot, normalise, squared_norm};
use crate::random::{Draws, Seed};
use crate::variables::Criterion;
use crate::variables::scores::{Solved, axes_of, for_each_fit};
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
#[derive(Debug, Clone)]
pub struct Verdict {
    /// The share of the members' variance that the fit's score accounts for.
    pub explained: f64,
    /// Tucker's, of the fit's loadings with those of a score that is fitted anew.
    pub congruence: f64,
    /// The members that are more related to the rest of the cluster than to any other score.
    pub retained: usize,
    /// Of the fit's score, whose weights have unit length, among the standardised members.
    pub variance: f64,
    /// Of the standardised members, each with the sign of its weight.
    pub alpha: f64,
    /// The share of the rows that a typical pair of members has in common.
    pub row_share: f64,
    /// How far the `variance` is above that of random sets of variables with the same weights, in
    /// their standard deviations.
    pub z: f64,
    /// Per member, its correlation with the score. With the rest of that, it has its weight's sign.
    pub loadings: Vec<f64>,
    pub with_rest: Vec<f64>,
}

impl Fit<'_> {
    /// A verdict per cluster. `gram` is of the new rows, and each cluster is compared with the
    /// `random_sets` of variables.
    pub fn validate(
        &self,
        gram: &Gram,
        random_sets: Draws,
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
            let (loadings, Component { value, direction }) = (loadings_of(score), &score.score);
            let with_rest = |(loading, &weight): (&f64, &f64)| {
                correlation_with_rest(loading * value.sqrt(), weight, *value)
            };
            Ok(Verdict {
                explained: squared_norm(&loadings) / members.len() as f64,
                congruence: dot(&anew, &trained).abs()
                    * inverse_root(squared_norm(&anew) * squared_norm(&trained)),
                retained: members.iter().filter(|&&j| is_retained[j]).count(),
                variance: *value,
                alpha: alpha(score),
                row_share: row_share(numbers, members),
                z: against_random_sets(
                    score,
                    random_sets.count,
                    random_sets.seed.child(at),
                    control,
                )?,
                with_rest: loadings.iter().zip(direction).map(with_rest).collect(),
                loadings,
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
                let with_rest = correlation_with_rest(with_whole, weight, value);
                fits.values[home] = criterion.fit(with_rest);
                scores[home].members.len() == 1
                    || (with_rest > 0.0 && fits.best(Some(home)) == home)
            });
            found.push(is_retained);
            Ok(())
        },
    )
}

/// Of a member that has this `weight` in a score of this `variance`, and this `covariance` with it.
fn correlation_with_rest(covariance: f64, weight: f64, variance: f64) -> f64 {
    let rest = variance - 2.0 * weight * covariance + weight * weight;
    (covariance - weight) * inverse_root(rest) * weight.signum()
}

fn alpha(cluster: &Solved<'_>) -> f64 {
    let signs = Vec::from_iter(cluster.score.direction.iter().map(|x| x.signum()));
    let with_sum = cluster.submatrix.gram().times(&cluster.members, &signs);
    let count = signs.len() as f64;
    count / (count - 1.0) * (1.0 - count / dot(&signs, &with_sum))
}

/// The share of the rows that a typical pair of `members` has in common. Pairing each member with
/// the next is enough for a mean.
fn row_share(numbers: &Gram, members: &[usize]) -> f64 {
    numbers.overlaps().map_or(1.0, |overlaps| {
        let pairs = members.iter().zip(members.iter().cycle().skip(1));
        pairs.map(|(&a, &b)| overlaps.share(a, b)).sum::<f64>() / members.len() as f64
    })
}

/// NaN where all the sets are alike, as they are when the cluster has every variable.
fn against_random_sets(
    cluster: &Solved<'_>,
    random_sets: usize,
    seed: Seed,
    control: &Control,
) -> Result<f64> {
    let (numbers, Component { value, direction }) = (cluster.submatrix.gram(), &cluster.score);
    let (mut stream, mut variances) = (seed.stream(), Vec::new());
    for _ in 0..random_sets {
        let set = sample(&mut stream, numbers.variables(), direction.len()).into_vec();
        variances.push(dot(direction, &numbers.times(&set, direction)));
        control.advance(1)?;
    }
    let mean = variances.iter().sum::<f64>() / random_sets as f64;
    let squares: f64 = variances.iter().map(|x| (x - mean).powi(2)).sum();
    Ok((value - mean) / (squares / (random_sets as f64 - 1.0)).sqrt())
}
