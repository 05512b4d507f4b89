//! What makes a cluster homogeneous. The searches know a criterion only through this file.
//!
//! See "Recoding" and "Signed clusters" in `docs/algorithms.md`.

use crate::components::{Accuracy, Component, Submatrix};
use crate::data::Gram;
use crate::linalg::kernels::dot;
use crate::linalg::{Lanczos, top_of_two};
use crate::{Control, Result};

/// A cluster's homogeneity is the sum of its members' *fits* to its score.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Criterion {
    /// A fit is a squared loading, and the best score is the first principal component.
    Squared,
    /// A fit is a loading with its sign, and the best score is the mean of the members.
    Signed,
}

impl Criterion {
    pub fn of(gram: &Gram) -> Self {
        if gram.is_signed() {
            Self::Signed
        } else {
            Self::Squared
        }
    }

    /// The best score of a `cluster`. `guess` is a direction that may be near it.
    pub fn score(
        self,
        cluster: &Submatrix<'_>,
        (guess, accuracy): (Option<&[f64]>, Accuracy),
        lanczos: &mut Lanczos,
        control: &Control,
    ) -> Result<Component> {
        match self {
            Self::Squared => cluster.first(guess, accuracy, lanczos, control),
            Self::Signed => {
                let columns = cluster.columns();
                let direction = vec![1.0 / (columns.len() as f64).sqrt(); columns.len()];
                let value = dot(&direction, &cluster.gram().times(columns, &direction));
                Ok(Component {
                    value: value.max(0.0),
                    direction,
                })
            }
        }
    }

    /// Of the cluster whose best `score` this is.
    pub fn homogeneity(self, score: &Component) -> f64 {
        match self {
            Self::Squared => score.value,
            Self::Signed => (score.value * score.direction.len() as f64).sqrt(),
        }
    }

    /// What a column adds to its variable's fit, given its covariance with a standardised score.
    #[inline(always)]
    pub fn fit(self, loading: f64) -> f64 {
        match self {
            Self::Squared => loading * loading,
            Self::Signed => loading,
        }
    }

    /// The variance of a variable that a score with this `fit` accounts for.
    pub fn explained(self, fit: f64) -> f64 {
        match self {
            Self::Squared => fit,
            Self::Signed => fit.max(0.0).powi(2),
        }
    }

    /// The homogeneity of a variable on its own.
    pub fn alone(self, variance: f64) -> f64 {
        match self {
            Self::Squared => variance,
            Self::Signed => variance.sqrt(),
        }
    }

    /// What two clusters of the homogeneities `a` and `b` lose together, if nothing relates them
    /// but the `correlation` of their scores.
    pub fn merge_loss(self, a: f64, b: f64, correlation: f64) -> f64 {
        let together = match self {
            Self::Squared => top_of_two(a, b, a * b * correlation * correlation),
            Self::Signed => length_of_sum(a, b * b, a * b * correlation),
        };
        a + b - together
    }
}

/// Of a vector of some `length` and another, given the other's squared length and their product.
#[inline]
pub fn length_of_sum(length: f64, square: f64, product: f64) -> f64 {
    (length * length + square + 2.0 * product).max(0.0).sqrt()
}
