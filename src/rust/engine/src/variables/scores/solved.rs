//! A cluster with its score.

use crate::components::{Accuracy, Component, Submatrix};
use crate::data::{Gram, inverse_root};
use crate::linalg::kernels::{dot, scale};
use crate::linalg::{Lanczos, Matrix};
use crate::variables::Criterion;
use crate::{Control, Result, parallel};

#[derive(Clone)]
pub struct Solved<'g> {
    /// Ascending.
    pub members: Vec<usize>,
    pub submatrix: Submatrix<'g>,
    pub score: Component,
}

impl<'g> Solved<'g> {
    pub fn new(
        gram: &'g Gram,
        members: Vec<usize>,
        accuracy: Accuracy,
        control: &Control,
    ) -> Result<Self> {
        let submatrix = Submatrix::new(gram, &members, control)?;
        let lanczos = &mut Lanczos::default();
        let score = Criterion::of(gram).score(&submatrix, (None, accuracy), lanczos, control)?;
        Ok(Self {
            members,
            submatrix,
            score,
        })
    }

    /// All the variables as one cluster.
    pub fn whole(gram: &'g Gram, accuracy: Accuracy, control: &Control) -> Result<Self> {
        Self::new(gram, (0..gram.variables()).collect(), accuracy, control)
    }

    /// From the `submatrix` of the `members`, and perhaps a `guess` at the score's direction.
    pub fn near(
        (members, submatrix): (Vec<usize>, Submatrix<'g>),
        guess: Option<&[f64]>,
        lanczos: &mut Lanczos,
        control: &Control,
    ) -> Result<Self> {
        let criterion = Criterion::of(submatrix.gram());
        let score = criterion.score(&submatrix, (guess, Accuracy::Value), lanczos, control)?;
        Ok(Self {
            members,
            submatrix,
            score,
        })
    }

    pub fn criterion(&self) -> Criterion {
        Criterion::of(self.submatrix.gram())
    }

    pub fn homogeneity(&self) -> f64 {
        self.criterion().homogeneity(&self.score)
    }

    /// Per column of the members, its covariance with the standardised score.
    pub fn loadings(&self) -> Vec<f64> {
        let Component { value, direction } = &self.score;
        let (mut loadings, factor) = match self.criterion() {
            // An eigenvector is its own product with the matrix, but for a factor.
            Criterion::Squared => (direction.clone(), value.max(0.0).sqrt()),
            Criterion::Signed => {
                let gram = self.submatrix.gram();
                (
                    gram.times(self.submatrix.columns(), direction),
                    inverse_root(*value),
                )
            }
        };
        scale(&mut loadings, factor);
        loadings
    }

    /// Per member, the share of its variance that the score accounts for.
    pub fn shares_explained(&self) -> Vec<f64> {
        let (gram, criterion) = (self.submatrix.gram(), self.criterion());
        let (layout, loadings) = (gram.layout().select(&self.members), self.loadings());
        let share = |(position, &j): (usize, &usize)| {
            let fit = loadings[layout.block(position)]
                .iter()
                .map(|&x| criterion.fit(x))
                .sum();
            criterion.explained(fit) / gram.variance(j)
        };
        self.members.iter().enumerate().map(share).collect()
    }

    /// Writes the standardised score as [`Gram::loadings`] takes it.
    pub fn write_axis(&self, axis: &mut [f64]) {
        self.score
            .write_axis(axis, self.submatrix.gram(), self.submatrix.columns());
    }

    /// The correlation of the score, whose axis is `own`, with that of the `other` axis.
    pub fn correlation(&self, own: &[f64], other: &[f64]) -> f64 {
        if self.submatrix.gram().rows().is_some() {
            return dot(own, other);
        }
        let terms = self.submatrix.columns().iter().zip(&self.score.direction);
        terms.map(|(&c, v)| v * other[c]).sum::<f64>() * inverse_root(self.score.value)
    }
}

pub fn solve_each<'g>(
    gram: &'g Gram,
    clusters: Vec<Vec<usize>>,
    control: &Control,
) -> Result<Vec<Solved<'g>>> {
    parallel::map(clusters, |members| {
        Solved::new(gram, members, Accuracy::Value, control)
    })
}

/// The standardised scores, as [`Gram::loadings`] takes them.
pub fn axes_of(gram: &Gram, clusters: &[Solved<'_>], control: &Control) -> Result<Matrix> {
    let mut axes = gram.zero_axes(clusters.len(), control)?;
    for (axis, cluster) in axes.columns_mut().zip(clusters) {
        cluster.write_axis(axis);
    }
    Ok(axes)
}
