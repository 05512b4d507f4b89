//! What one variable adds to a cluster: bounds on it, and its exact value.
//!
//! See "Refinement" in `docs/algorithms.md`.

use std::borrow::Cow;

use crate::components::Accuracy;
use crate::data::Gram;
use crate::linalg::kernels::{dot, squared_norm};
use crate::linalg::{Lanczos, top_of_two};
use crate::variables::scores::Solved;
use crate::{Control, Result};

/// The most that a cluster gains from a variable, and the least that it loses with one.
///
/// In the space of the rows, the cluster is at most `second · I + gap · u u'`, with
/// `u` its score. Adding or removing a variable with the squared loading `fit` on `u`
/// changes that bound in a plane.
pub struct MoveBounds {
    gap: f64,
}

impl MoveBounds {
    pub fn most_gained(&self, variance: f64, fit: f64) -> f64 {
        top_of_two(self.gap, variance, self.gap * fit) - self.gap
    }

    /// Whether [`Self::most_gained`] is above a positive `gain`, without taking a root.
    pub fn may_gain(&self, variance: f64, fit: f64, gain: f64) -> bool {
        self.gap * fit > gain * (self.gap + gain - variance)
    }

    pub fn least_lost(&self, variance: f64, fit: f64) -> f64 {
        let sum = self.gap + variance;
        0.5 * (sum - (sum * sum - 4.0 * self.gap * fit).max(0.0).sqrt())
    }
}

/// A cluster while variables come and go.
pub struct Changing<'s, 'g> {
    gram: &'g Gram,
    /// Borrowed until the first change.
    pub solved: Cow<'s, Solved<'g>>,
    /// As it was before any change.
    second: f64,
}

impl<'s, 'g> Changing<'s, 'g> {
    pub fn new(gram: &'g Gram, solved: &'s Solved<'g>, second: f64) -> Self {
        Self {
            gram,
            solved: Cow::Borrowed(solved),
            second,
        }
    }

    pub fn homogeneity(&self) -> f64 {
        self.solved.first.value
    }

    pub fn bounds(&self) -> MoveBounds {
        MoveBounds {
            gap: (self.homogeneity() - self.second).max(0.0),
        }
    }

    /// A test of a gain, false if `variable` is sure to add no more than that. Sharper than
    /// [`MoveBounds`], since it looks at the variable's cross-products with the members.
    pub fn gain_test(&self, variable: usize) -> impl Fn(f64) -> bool + use<> {
        let columns = self.solved.submatrix.columns();
        let (mut across, mut along, mut all) = (vec![0.0; columns.len()], 0.0, 0.0);
        for column in self.gram.layout().block(variable) {
            self.gram.fill(&mut across, columns, column);
            along += dot(&across, &self.solved.first.direction).powi(2);
            all += squared_norm(&across);
        }
        let MoveBounds { gap } = self.bounds();
        let (top, variance) = (self.homogeneity(), self.gram.variance(variable));
        move |gain| {
            gain <= 0.0 || along / gain + (all - along) / (gap + gain) > top + gain - variance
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
        let mut guess = self.solved.first.direction.clone();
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
        let first = submatrix.first(Some(&guess), Accuracy::Value, lanczos, control)?;
        Ok(Self {
            solved: Cow::Owned(Solved {
                members,
                submatrix,
                first,
            }),
            ..*self
        })
    }
}
