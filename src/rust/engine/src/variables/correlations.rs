//! The correlations of the variables of a partition, summed up for a heat map or a network in
//! memory that does not grow with their pairs.

use super::Partition;
use super::description::cluster_score;
use crate::data::{Gram, inverse_root};
use crate::linalg::Matrix;
use crate::{Control, Error, Result, parallel};

/// The variables whose correlations with all the others are held at a time.
const BAND: usize = 64;

/// Each variable as one number. A factor has the values that its cluster's score gives its
/// categories.
pub struct Correlations {
    numbers: Gram,
    inverse_spreads: Vec<f64>,
}

pub struct Link {
    pub ends: [usize; 2],
    pub correlation: f64,
}

impl Correlations {
    /// `signs` has -1 for each variable that is turned round. A factor follows the numbers of its
    /// cluster, if there are any.
    pub fn new(
        gram: &Gram,
        partition: &Partition,
        signs: &[f64],
        control: &Control,
    ) -> Result<Self> {
        partition.must_cover(gram.variables())?;
        Error::unless(
            signs.len() == gram.variables(),
            "the signs do not match the variables",
        )?;
        let layout = gram.layout();
        let mut values = vec![0.0; layout.columns()];
        (signs.iter().enumerate()).for_each(|(j, &sign)| values[layout.block(j).start] = sign);
        let has_factor = |members: &Vec<usize>| members.iter().any(|&j| gram.is_categorical(j));
        let with_factors = partition.members().into_iter().filter(has_factor);
        for cluster in parallel::map(with_factors, |members| {
            cluster_score(gram, &members, control)
        })? {
            let (members, own) = (&cluster.members, layout.select(&cluster.members));
            let block = |at: usize| &cluster.score.direction[own.block(at)];
            let (factors, numbers): (Vec<usize>, Vec<usize>) =
                (0..members.len()).partition(|&at| gram.is_categorical(members[at]));
            let agreement: f64 = numbers
                .iter()
                .map(|&at| signs[members[at]] * block(at)[0])
                .sum();
            let sign = if numbers.is_empty() {
                signs[members[0]]
            } else {
                agreement.signum()
            };
            for at in factors {
                let target = &mut values[layout.block(members[at])];
                (target.iter_mut().zip(block(at))).for_each(|(value, x)| *value = sign * x);
            }
        }
        let numbers = gram.scored(&Vec::from_iter(0..gram.variables()), &values)?;
        let inverse_spread = |j: usize| inverse_root(numbers.entry(j, j));
        Ok(Self {
            inverse_spreads: (0..gram.variables()).map(inverse_spread).collect(),
            numbers,
        })
    }

    /// Per pair of `groups` of variables, the mean correlation of the one's with the other's.
    pub fn means(&self, groups: &[Vec<usize>], control: &Control) -> Result<Matrix> {
        let fits = groups
            .iter()
            .flatten()
            .all(|&j| j < self.numbers.variables());
        Error::unless(fits, "the groups do not match the variables")?;
        let factors = |group: &Vec<usize>| {
            Vec::from_iter(
                group
                    .iter()
                    .map(|&j| self.inverse_spreads[j] / group.len() as f64),
            )
        };
        let factors = Vec::from_iter(groups.iter().map(factors));
        let terms = groups
            .iter()
            .zip(&factors)
            .map(|(group, factors)| (&group[..], &factors[..]));
        let means = self.numbers.combined(&Vec::from_iter(terms))?;
        Ok(means.all_products(control)?.into_owned())
    }

    /// Each variable's link to so many of its closest `neighbours`, with each pair once. In signed
    /// data, variables that oppose each other are far apart.
    pub fn strongest(&self, neighbours: usize, control: &Control) -> Result<Vec<Link>> {
        let (count, scales) = (self.numbers.variables(), &self.inverse_spreads);
        let neighbours = neighbours.min(count - 1);
        control.require(64.0 * count as f64 * neighbours as f64)?;
        control.begin("Links", count);
        let distance = |r: f64| {
            if self.numbers.is_signed() {
                -r
            } else {
                -r.abs()
            }
        };
        let bands = parallel::map((0..count).step_by(BAND), |first| {
            let (band, mut buffer) = (first..count.min(first + BAND), Vec::new());
            let products = self.numbers.tile(0..count, band.clone(), &mut buffer)?;
            let mut links = Vec::new();
            for (b, column) in band.clone().zip(products.col_iter()) {
                let all = column
                    .iter()
                    .zip(scales)
                    .map(|(x, scale)| x * scale * scales[b]);
                let mut others = Vec::from_iter(all.enumerate().filter(|&(a, _)| a != b));
                if neighbours < others.len() {
                    others.select_nth_unstable_by(neighbours, |x, y| {
                        distance(x.1).total_cmp(&distance(y.1)).then(x.0.cmp(&y.0))
                    });
                }
                links.extend(others[..neighbours].iter().map(|&(a, r)| Link {
                    ends: [a.min(b), a.max(b)],
                    correlation: r.clamp(-1.0, 1.0),
                }));
            }
            control.advance(band.len()).map(|()| links)
        })?;
        let mut links = Vec::from_iter(bands.into_iter().flatten());
        links.sort_by_key(|link| link.ends);
        links.dedup_by_key(|link| link.ends);
        Ok(links)
    }
}
