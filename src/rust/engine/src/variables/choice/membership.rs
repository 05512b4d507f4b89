//! Which clusters are more than chance, and which variables belong to them.

use super::chance::{Chance, normal_deviate, tail_of_largest};
use crate::data::{Gram, inverse_root};
use crate::linalg::kernels::dot;
use crate::order::sort_by;
use crate::variables::Criterion;
use crate::variables::scores::{Fits, Solved, axes_of, for_each_fit, solve_each};
use crate::variables::similarity::overlap;
use crate::{Control, Result};

/// The level of the test that a cluster is more than chance.
const RISK: f64 = 0.05;
/// The square of 0.2, the customary least correlation of an item with the rest of its scale.
const LEAST_SQUARE: f64 = 0.04;
/// A cluster is tested on at most this many of its best members. More would take time in their
/// square, and a real cluster shows long before.
const MOST_WITNESSES: usize = 30;

pub(super) struct Membership<'g> {
    gram: &'g Gram,
    chance: Chance<'g>,
}

impl<'g> Membership<'g> {
    /// For tests on `size` rows.
    pub fn new(gram: &'g Gram, size: f64) -> Self {
        Self {
            gram,
            chance: Chance::new(gram, size),
        }
    }

    /// Those of the `clusters` that chance would not give.
    pub fn beyond_chance(
        &self,
        mut clusters: Vec<Vec<usize>>,
        control: &Control,
    ) -> Result<Vec<Solved<'g>>> {
        clusters.retain(|members| members.len() > 1);
        let mut clusters = solve_each(self.gram, clusters, control)?;
        clusters.retain(|cluster| self.is_real(cluster));
        Ok(clusters)
    }

    /// The `clusters` that are beyond chance, each with the variables that belong to it.
    pub fn admit(&self, clusters: Vec<Vec<usize>>, control: &Control) -> Result<Vec<Vec<usize>>> {
        let (gram, clusters) = (self.gram, self.beyond_chance(clusters, control)?);
        if clusters.is_empty() {
            return Ok(Vec::new());
        }
        let mut homes = vec![None; gram.variables()];
        for (home, cluster) in clusters.iter().enumerate() {
            for (&j, fit) in cluster.members.iter().zip(fits_to_the_rest(cluster)) {
                homes[j] = Some((home, fit));
            }
        }
        let cases = for_each_fit(
            gram,
            &axes_of(gram, &clusters, control)?,
            control,
            |fits, cases| {
                let home = homes[fits.variable];
                home.into_iter()
                    .for_each(|(home, fit)| fits.values[home] = fit);
                cases.push(self.place(&fits, &clusters, home.map(|(home, _)| home)));
                Ok(())
            },
        )?;
        let limit = limit_of_chance(cases.iter().map(|&(_, p_value)| p_value).collect());
        let mut admitted = vec![Vec::new(); clusters.len()];
        for (j, &(place, p_value)) in cases.iter().enumerate() {
            if let Some(place) = place.filter(|_| p_value <= limit) {
                admitted[place].push(j);
            }
        }
        admitted.retain(|members| members.len() > 1);
        Ok(admitted)
    }

    /// The `clusters`, joined by those of the `candidates` that fit one with a chance below `risk`.
    pub fn extend(
        &self,
        mut clusters: Vec<Vec<usize>>,
        candidates: &[usize],
        risk: f64,
        control: &Control,
    ) -> Result<Vec<Vec<usize>>> {
        if clusters.is_empty() {
            return Ok(clusters);
        }
        let solved = solve_each(self.gram, clusters.clone(), control)?;
        let axes = axes_of(self.gram, &solved, control)?;
        let cases = for_each_fit(self.gram, &axes, control, |fits, cases| {
            cases.push(self.place(&fits, &solved, None));
            Ok(())
        })?;
        for &j in candidates.iter().filter(|&&j| cases[j].1 < risk) {
            cases[j]
                .0
                .into_iter()
                .for_each(|place| clusters[place].push(j));
        }
        Ok(clusters)
    }

    /// The cluster in which a variable belongs, and a p-value. The cluster is its present `home`,
    /// or else the one that it fits best, provided that it correlates enough with that. The p-value
    /// is the chance that an unrelated variable would fit one of the clusters as well.
    fn place(
        &self,
        fits: &Fits<'_>,
        clusters: &[Solved<'_>],
        home: Option<usize>,
    ) -> (Option<usize>, f64) {
        let (criterion, freedom) = (Criterion::of(self.gram), self.chance.freedom(fits.variable));
        let square = |cluster: usize| {
            criterion.explained(fits.values[cluster]) / self.gram.variance(fits.variable)
        };
        let rows = |cluster: usize| {
            self.chance
                .rows_with(fits.variable, &clusters[cluster].members)
        };
        let is_enough = |&cluster: &usize| {
            Chance::corrected(square(cluster), freedom, rows(cluster)) >= LEAST_SQUARE
        };
        let best = fits.best(None);
        let statistic = Chance::chi_squared(square(best), [freedom, 1.0], rows(best));
        let deviate = normal_deviate(statistic, freedom);
        let place = home.filter(is_enough).or(Some(best).filter(is_enough));
        (place, tail_of_largest(deviate, fits.values.len()))
    }

    /// Whether the `cluster` is more than chance. Its best m members are tested for m = 2, 3 and so
    /// on. The search could have picked any m of the variables, so each p-value is multiplied by
    /// the number of ways to do that.
    fn is_real(&self, cluster: &Solved<'_>) -> bool {
        let (gram, chance) = (self.gram, &self.chance);
        let mut ranked =
            Vec::from_iter(cluster.shares_explained().into_iter().zip(&cluster.members));
        sort_by(&mut ranked, |&(share, _)| -share);
        let (mut statistic, mut freedom, mut log_choices) = (0.0, 0.0, 0.0);
        let mut witnesses = ranked.iter().take(MOST_WITNESSES).enumerate();
        witnesses.any(|(earlier, &(_, &b))| {
            log_choices += ((gram.variables() - earlier) as f64 / (earlier + 1) as f64).ln();
            for &(_, &a) in &ranked[..earlier] {
                let square = overlap(gram, a, b) / (gram.variance(a) * gram.variance(b));
                statistic += Chance::chi_squared(
                    square,
                    [a, b].map(|j| chance.freedom(j)),
                    chance.rows(a, b),
                );
                freedom += chance.freedom(a) * chance.freedom(b);
            }
            let deviate = normal_deviate(statistic, freedom);
            // An upper bound on the logarithm of the normal tail, which cannot underflow. The 2.5
            // stands for the root of two pi.
            let log_tail = -0.5 * deviate * deviate - (2.5 * deviate).ln();
            earlier > 0 && deviate > 0.0 && log_tail + log_choices < RISK.ln()
        })
    }
}

/// Per member, how well it fits the score of the other members. Its fit to the whole score would be
/// flattered by its own part in that.
fn fits_to_the_rest(cluster: &Solved<'_>) -> Vec<f64> {
    /// If the other members leave less than this share of the score's variance, it is rounding
    /// error.
    const NOTHING: f64 = 1e-12;
    let (gram, value) = (cluster.submatrix.gram(), cluster.score.value);
    let (layout, loadings) = (gram.layout().select(&cluster.members), cluster.loadings());
    let fit = |position: usize| {
        let block = layout.block(position);
        let (own, columns) = (
            &cluster.score.direction[block.clone()],
            &cluster.submatrix.columns()[block.clone()],
        );
        let with_whole = Vec::from_iter(loadings[block].iter().map(|x| x * value.sqrt()));
        let with_own = gram.times(columns, own);
        let variance = value - 2.0 * dot(own, &with_whole) + dot(own, &with_own);
        let scale = if variance > NOTHING * value {
            inverse_root(variance)
        } else {
            0.0
        };
        let with_rest = with_whole
            .iter()
            .zip(with_own)
            .map(|(whole, own)| (whole - own) * scale);
        with_rest
            .map(|loading| cluster.criterion().fit(loading))
            .sum()
    };
    (0..cluster.members.len()).map(fit).collect()
}

/// The largest p-value at which a variable still joins a cluster. A higher limit admits more true
/// members, but also more unrelated variables by chance. The limit maximises the number admitted,
/// less a price for the expected number of false ones and for its standard deviation.
fn limit_of_chance(mut p_values: Vec<f64>) -> f64 {
    /// One false member costs as much as this many true ones gain. It blurs the score, and draws in
    /// more variables like itself.
    const PRICE: f64 = 4.0;
    p_values.sort_unstable_by(f64::total_cmp);
    // Half the unrelated variables have p-values above a half, and hardly any others (Storey 2002).
    let passing = p_values.partition_point(|&p| p <= 0.5);
    let unrelated = 2.0 * (p_values.len() - passing) as f64 + 1.0;
    let worth = |at: usize| {
        let expected = unrelated * p_values[at];
        (at + 1) as f64 - PRICE * (expected + expected.sqrt())
    };
    let best = (0..passing).max_by(|&a, &b| worth(a).total_cmp(&worth(b)));
    best.map_or(-1.0, |at| p_values[at])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::components::Accuracy;
    use crate::linalg::kernels::{add_columns, squared_norm};
    use crate::testing::{assert_close, every_sample};

    #[test]
    fn a_loading_on_the_rest_is_that_on_the_score_without_the_variable() {
        for (_, sample) in every_sample(3) {
            let (gram, z) = (sample.gram(), sample.plain_rows());
            let group = Solved::whole(&gram, Accuracy::Value, &Control::default()).unwrap();
            for (j, found) in fits_to_the_rest(&group).into_iter().enumerate() {
                let (mut direction, mut rest) =
                    (group.score.direction.clone(), vec![0.0; z.rows()]);
                direction[gram.layout().block(j)].fill(0.0);
                add_columns(
                    &mut rest,
                    z.values(),
                    &Vec::from_iter(0..z.cols()),
                    &direction,
                );
                let covariance: f64 = gram
                    .layout()
                    .block(j)
                    .map(|s| dot(z.column(s), &rest).powi(2))
                    .sum();
                assert_close(&[found * squared_norm(&rest)], &[covariance], 1e-9);
            }
        }
    }

    #[test]
    fn the_limit_tightens_with_the_number_of_unrelated_variables() {
        let with_unrelated = |count| [vec![1e-9, 1e-4, 0.02], vec![0.7; count]].concat();
        assert_eq!(
            [0, 60].map(|count| limit_of_chance(with_unrelated(count))),
            [0.02, 1e-4]
        );
    }
}
