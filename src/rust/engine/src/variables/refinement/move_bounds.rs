//! What one variable adds to a cluster: bounds on it, and its exact value.
//!
//! See "Refinement" in `docs/algorithms.md`.

use std::borrow::Cow;

use crate::data::Gram;
use crate::linalg::kernels::{dot, squared_norm};
use crate::linalg::{Lanczos, top_of_two};
use crate::variables::criterion::length_of_sum;
use crate::variables::scores::Solved;
use crate::{Control, Result};

/// Bounds on how a cluster's homogeneity changes when a variable joins or leaves. They need only
/// the variable's variance and its fit to the cluster's score.
#[derive(Clone, Copy)]
pub enum MoveBounds {
    /// The gap between the cluster's first two eigenvalues. In the space of the rows, the cluster
    /// is at most `second · I + gap · u u'`, where `u` is its score. A move changes that bound only
    /// in the plane of `u` and the variable.
    Gap(f64),
    /// The length of the sum of a signed cluster's members. From it the change is known exactly.
    Length(f64),
}

impl MoveBounds {
    pub fn most_gained(self, variance: f64, fit: f64) -> f64 {
        match self {
            Self::Gap(gap) => top_of_two(gap, variance, gap * fit) - gap,
            Self::Length(length) => length_of_sum(length, variance, length * fit) - length,
        }
    }

    /// Whether [`Self::most_gained`] is above a `gain`, found without a square root where possible.
    pub fn may_gain(self, variance: f64, fit: f64, gain: f64) -> bool {
        match self {
            Self::Gap(gap) => gap * fit > gain * (gap + gain - variance),
            Self::Length(_) => self.most_gained(variance, fit) > gain,
        }
    }

    pub fn least_lost(self, variance: f64, fit: f64) -> f64 {
        match self {
            Self::Gap(gap) => {
                let sum = gap + variance;
                0.5 * (sum - (sum * sum - 4.0 * gap * fit).max(0.0).sqrt())
            }
            Self::Length(_) => -self.most_gained(variance, -fit),
        }
    }
}

/// A cluster while variables come and go.
pub struct Changing<'s, 'g> {
    gram: &'g Gram,
    /// Borrowed until the first change.
    pub solved: Cow<'s, Solved<'g>>,
    /// The second eigenvalue as it was before any change. A signed cluster needs none.
    second: Option<f64>,
}

impl<'s, 'g> Changing<'s, 'g> {
    pub fn new(gram: &'g Gram, solved: &'s Solved<'g>, second: Option<f64>) -> Self {
        Self {
            gram,
            solved: Cow::Borrowed(solved),
            second,
        }
    }

    pub fn homogeneity(&self) -> f64 {
        self.solved.homogeneity()
    }

    pub fn bounds(&self) -> MoveBounds {
        match self.second {
            Some(second) => MoveBounds::Gap((self.homogeneity() - second).max(0.0)),
            None => MoveBounds::Length(self.homogeneity()),
        }
    }

    /// A function that takes a gain, and returns false if adding `variable` is sure to gain no
    /// more. It is sharper than [`MoveBounds`], since it reads the variable's cross-products with
    /// the members.
    pub fn gain_test(&self, variable: usize) -> impl Fn(f64) -> bool + use<> {
        let columns = self.solved.submatrix.columns();
        let (mut across, mut along, mut all) = (vec![0.0; columns.len()], 0.0, 0.0);
        for column in self.gram.layout().block(variable) {
            self.gram.fill(&mut across, columns, column);
            along += dot(&across, &self.solved.score.direction).powi(2);
            all += squared_norm(&across);
        }
        let (top, variance) = (self.homogeneity(), self.gram.variance(variable));
        let bounds = self.bounds();
        move |gain| match bounds {
            MoveBounds::Gap(gap) if gain > 0.0 => {
                along / gain + (all - along) / (gap + gain) > top + gain - variance
            }
            _ => true,
        }
    }

    /// The cluster without `variable` if it has it, and else with it.
    pub fn toggled(
        &self,
        variable: usize,
        lanczos: &mut Lanczos,
        control: &Control,
    ) -> Result<Self> {
        let mut members = self.solved.members.clone();
        let mut guess = self.solved.score.direction.clone();
        let block = self.gram.layout().block(variable);
        let at = self
            .solved
            .submatrix
            .columns()
            .partition_point(|&c| c < block.start);
        match members.binary_search(&variable) {
            Ok(position) => {
                members.remove(position);
                guess.drain(at..at + block.len());
            }
            Err(position) => {
                members.insert(position, variable);
                guess.splice(at..at, block.map(|_| 0.0));
            }
        }
        let submatrix = self.solved.submatrix.changed_to(&members, control)?;
        let solved = Solved::near((members, submatrix), Some(&guess), lanczos, control)?;
        Ok(Self {
            solved: Cow::Owned(solved),
            ..*self
        })
    }
}
