//! Which clusters are more than chance, and which variables belong to them.

use super::chance::{Chance, normal_deviate, tail_of_largest};
use crate::components::{Accuracy, Component, Submatrix};
use crate::data::Gram;
use crate::linalg::kernels::dot;
use crate::linalg::{Lanczos, Matrix};
use crate::order::sort_by;
use crate::variables::scores::for_each_fit;
use crate::variables::similarity::overlap;
use crate::{Control, Result};

/// The share of verdicts that may be chance.
const RISK: f64 = 0.05;
/// The square of 0.2, the customary least correlation of an item with the rest of its scale.
const LEAST_SQUARE: f64 = 0.04;
/// So many of a cluster's best members are enough to show that it is real.
const MOST_WITNESSES: usize = 30;

/// Some variables, ascending, and their first component.
#[derive(Debug, Clone)]
pub(super) struct Group {
    pub members: Vec<usize>,
    first: Component,
}

impl Group {
    pub fn new(gram: &Gram, members: Vec<usize>, control: &Control) -> Result<Self> {
        let submatrix = Submatrix::new(gram, &members, control)?;
        let first = submatrix.first(None, Accuracy::Value, &mut Lanczos::default(), control)?;
        Ok(Self { members, first })
    }

    /// Per member, its squared loading on the score.
    pub fn loadings(&self, gram: &Gram) -> Vec<f64> {
        let layout = gram.layout().select(&self.members);
        let shares = layout
            .block_squares(&self.first.direction)
            .zip(&self.members);
        shares
            .map(|(share, &j)| self.first.value * share / gram.variance(j))
            .collect()
    }

    /// Per member, its squared correlation with the score less its own part in that.
    fn loadings_on_rest(&self, gram: &Gram) -> Vec<f64> {
        let (layout, value) = (gram.layout().select(&self.members), self.first.value);
        let on_rest = |(position, &j): (usize, &usize)| {
            let (own, columns) = (
                &self.first.direction[layout.block(position)],
                gram.layout().block(j),
            );
            let image = |s| {
                columns
                    .clone()
                    .zip(own)
                    .map(|(t, v)| gram.entry(s, t) * v)
                    .sum()
            };
            let image: Vec<f64> = columns.clone().map(image).collect();
            let covariance: f64 = own
                .iter()
                .zip(&image)
                .map(|(v, x)| (value * v - x).powi(2))
                .sum();
            let variance = value - 2.0 * value * dot(own, own) + dot(own, &image);
            if variance > 1e-12 * value {
                covariance / variance / gram.variance(j)
            } else {
                0.0
            }
        };
        self.members.iter().enumerate().map(on_rest).collect()
    }

    /// Whether some of the best members are more related than any so many of the
    /// `candidates` would be by chance.
    fn is_real(&self, gram: &Gram, chance: &Chance, candidates: usize) -> bool {
        let mut ranked: Vec<(f64, usize)> = self
            .loadings(gram)
            .into_iter()
            .zip(self.members.iter().copied())
            .collect();
        sort_by(&mut ranked, |member| -member.0);
        let (mut statistic, mut freedom, mut log_choices) = (0.0, 0.0, 0.0);
        ranked
            .iter()
            .take(MOST_WITNESSES)
            .enumerate()
            .any(|(earlier, &(_, b))| {
                log_choices += ((candidates - earlier) as f64 / (earlier + 1) as f64).ln();
                for &(_, a) in &ranked[..earlier] {
                    let square = overlap(gram, a, b) / (gram.variance(a) * gram.variance(b));
                    statistic += chance.chi_squared(square, [a, b].map(|j| chance.freedom(j)));
                    freedom += chance.freedom(a) * chance.freedom(b);
                }
                let deviate = normal_deviate(statistic, freedom);
                // The logarithm of the normal tail, from above and without underflow.
                let log_tail = -0.5 * deviate * deviate - (2.5 * deviate).ln();
                earlier > 0 && deviate > 0.0 && log_tail + log_choices < RISK.ln()
            })
    }
}

/// The standardised scores, as [`Gram::loadings`] takes them.
pub(super) fn axes_of(gram: &Gram, groups: &[Group], control: &Control) -> Result<Matrix> {
    let mut axes = gram.zero_axes(groups.len(), control)?;
    for (axis, group) in axes.columns_mut().zip(groups) {
        group
            .first
            .write_axis(axis, gram, &gram.layout().columns_of(&group.members));
    }
    Ok(axes)
}

/// Of the `clusters`, those that are real, each with the variables that belong to it. They
/// were picked from so many `candidates`.
pub(super) fn confirm(
    gram: &Gram,
    clusters: Vec<Vec<usize>>,
    (size, candidates): (f64, usize),
    control: &Control,
) -> Result<Vec<Vec<usize>>> {
    let chance = Chance::new(gram, size);
    let groups = clusters
        .into_iter()
        .map(|members| Group::new(gram, members, control));
    let mut groups: Vec<Group> = groups.collect::<Result<_>>()?;
    groups.retain(|group| group.is_real(gram, &chance, candidates));
    if groups.is_empty() {
        return Ok(Vec::new());
    }
    let mut homes = vec![None; gram.variables()];
    for (home, group) in groups.iter().enumerate() {
        for (&j, square) in group.members.iter().zip(group.loadings_on_rest(gram)) {
            homes[j] = Some((home, square));
        }
    }
    let cases = for_each_fit(
        gram,
        &axes_of(gram, &groups, control)?,
        control,
        |fits, cases| {
            let (j, freedom) = (fits.variable, chance.freedom(fits.variable));
            fits.squares
                .iter_mut()
                .for_each(|square| *square /= gram.variance(j));
            if let Some((home, square)) = homes[j] {
                fits.squares[home] = square;
            }
            let is_enough =
                |&group: &usize| chance.corrected(fits.squares[group], freedom) >= LEAST_SQUARE;
            let best = fits.best(None);
            let home = homes[j]
                .map(|(home, _)| home)
                .filter(is_enough)
                .or(Some(best).filter(is_enough));
            let deviate = normal_deviate(
                chance.chi_squared(fits.squares[best], [freedom, 1.0]),
                freedom,
            );
            cases.push((home, tail_of_largest(deviate, groups.len())));
            Ok(())
        },
    )?;
    let limit = limit_of_chance(cases.iter().map(|case| case.1).collect());
    let mut confirmed = vec![Vec::new(); groups.len()];
    for (j, &(home, p_value)) in cases.iter().enumerate() {
        if let Some(home) = home.filter(|_| p_value <= limit) {
            confirmed[home].push(j);
        }
    }
    confirmed.retain(|members| members.len() > 1);
    Ok(confirmed)
}

/// The largest p-value that counts as related. Those above [`RISK`] tell how many variables
/// are unrelated, and so how many would pass by chance. The limit admits most variables, if
/// each that is expected by chance costs as much as `1 / RISK` others.
fn limit_of_chance(mut p_values: Vec<f64>) -> f64 {
    p_values.sort_unstable_by(f64::total_cmp);
    let passing = p_values.partition_point(|&p| p <= RISK);
    let cost = (p_values.len() - passing) as f64 / RISK;
    let worth = |at: usize| (at + 1) as f64 - cost * p_values[at];
    let best = (0..passing).max_by(|&a, &b| worth(a).total_cmp(&worth(b)));
    best.map_or(-1.0, |at| p_values[at])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::kernels::{add_columns, squared_norm};
    use crate::testing::{assert_close, every_sample};

    #[test]
    fn a_loading_on_the_rest_is_that_on_the_score_without_the_variable() {
        for (_, sample) in every_sample(3) {
            let (gram, z) = (sample.gram(), sample.plain_rows());
            let group =
                Group::new(&gram, (0..gram.variables()).collect(), &Control::default()).unwrap();
            for (j, found) in group.loadings_on_rest(&gram).into_iter().enumerate() {
                let (mut direction, mut rest) =
                    (group.first.direction.clone(), vec![0.0; z.rows()]);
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
        let with_unrelated = |count| [vec![1e-9, 1e-4, 0.02], vec![0.5; count]].concat();
        assert_eq!(
            [0, 1, 60].map(|count| limit_of_chance(with_unrelated(count))),
            [0.02, 0.02, 1e-4]
        );
    }
}
