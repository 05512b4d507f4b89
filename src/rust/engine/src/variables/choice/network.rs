//! The variables as a network of partial correlations, and how well a clustering divides it.

use super::chance::Chance;
use super::clustering::Clustering;
use crate::data::Gram;
use crate::linalg::{Matrix, dense};
use crate::{Error, Result};

/// Partial correlations come from the inverse of the correlations, after a ridge is added to their
/// diagonal. That inverse removes the dimensions whose variance is above the ridge, such as a
/// general factor, and leaves the smaller ones. The ridge is this share of the total variance.
const RIDGE_SHARE: f64 = 0.1;
/// The ridge goes no higher, so that small clusters still show among many variables.
const MOST_RIDGE: f64 = 3.0;

/// Two variables have an edge only if their plain correlation is so many standard errors from
/// zero. Among many variables, the edges of chance would otherwise outweigh the true ones.
const STANDARD_ERRORS: f64 = 2.0;

pub(super) struct Network {
    variables: Vec<usize>,
    /// The edges' weights, which are zero on the diagonal.
    weights: Matrix,
    /// Per variable, the sum of its weights.
    degrees: Vec<f64>,
}

/// The share of the weight that lies within clusters, and the share that would if each variable
/// spread its weight without regard to them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Modularity {
    within: f64,
    expected: f64,
}

impl Modularity {
    /// Newman's modularity, which favours few clusters of even size.
    pub fn excess(self) -> f64 {
        self.within - self.expected
    }

    /// The excess in standard deviations of one edge (Miyauchi and Kawase 2016).
    pub fn contrast(self) -> f64 {
        self.over((self.expected * (1.0 - self.expected)).sqrt())
    }

    /// A contrast that favours small clusters, for the finer level. Its power lies between the half
    /// of [`Self::contrast`] and 1. At 1 the measure would stay the same when a cluster is split at
    /// random.
    pub fn fine_contrast(self) -> f64 {
        self.over(self.expected.powf(0.75))
    }

    fn over(self, scale: f64) -> f64 {
        /// With all the variables in one cluster the scale is zero, but for rounding error.
        const NOTHING: f64 = 1e-6;
        if scale > NOTHING {
            self.excess() / scale
        } else {
            0.0
        }
    }
}

impl Network {
    /// Of some `variables`, given their `correlations` on `size` rows.
    pub fn new(variables: Vec<usize>, correlations: &Gram, size: f64) -> Result<Self> {
        let inverse = ridge_inverse(correlations)?;
        let scales = Vec::from_iter((0..variables.len()).map(|j| 1.0 / inverse[(j, j)].sqrt()));
        let chance = Chance::new(correlations, size);
        let weight = |a: usize, b: usize| {
            let plain = correlations.entry(a, b);
            let strength = if correlations.is_signed() {
                plain
            } else {
                plain.abs()
            };
            let least = STANDARD_ERRORS / chance.rows(a, b).sqrt();
            f64::from(a != b && strength > least) * inverse[(a, b)].abs() * scales[a] * scales[b]
        };
        let weights = Matrix::from_fn(variables.len(), variables.len(), weight)?;
        let degrees = weights
            .columns()
            .map(|column| column.iter().sum())
            .collect();
        Ok(Self {
            variables,
            weights,
            degrees,
        })
    }

    /// A variable in no cluster counts as a cluster of one.
    pub fn modularity(&self, clustering: &Clustering) -> Modularity {
        let (labels, mut groups) = (clustering.labels(), vec![Vec::new(); clustering.count()]);
        for (position, &j) in self.variables.iter().enumerate() {
            match labels[j] {
                Some(label) => groups[label].push(position),
                None => groups.push(vec![position]),
            }
        }
        let total = self.degrees.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let share = |group: &[usize], weights: &[f64]| {
            group.iter().map(|&j| weights[j]).sum::<f64>() / total
        };
        let within = |group: &Vec<usize>| {
            group
                .iter()
                .map(|&j| share(group, self.weights.column(j)))
                .sum::<f64>()
        };
        Modularity {
            within: groups.iter().map(within).sum(),
            expected: groups
                .iter()
                .map(|group| share(group, &self.degrees).powi(2))
                .sum(),
        }
    }
}

/// Pairwise correlations can have eigenvalues so negative that they need a larger ridge.
fn ridge_inverse(correlations: &Gram) -> Result<Matrix> {
    let count = correlations.variables();
    let mut ridge = (RIDGE_SHARE * count as f64).min(MOST_RIDGE);
    loop {
        let entry =
            |a: usize, b: usize| correlations.entry(a, b) + if a == b { ridge } else { 0.0 };
        match dense::inverse_of_positive(&Matrix::from_fn(count, count, entry)?) {
            Err(Error::Singular) if ridge < count as f64 => ridge *= 2.0,
            result => return result,
        }
    }
}
