//! A cluster with its first principal component.

use crate::components::{Component, Submatrix};
use crate::data::Gram;
use crate::linalg::kernels::dot;

#[derive(Clone)]
pub struct Solved<'g> {
    pub members: Vec<usize>,
    pub submatrix: Submatrix<'g>,
    pub first: Component,
}

impl Solved<'_> {
    pub fn write_axis(&self, axis: &mut [f64], gram: &Gram) {
        self.first.write_axis(axis, gram, self.submatrix.columns());
    }

    /// The correlation of the score, whose axis is `own`, with that of the `other` axis.
    pub fn correlation(&self, gram: &Gram, own: &[f64], other: &[f64]) -> f64 {
        if gram.rows().is_some() {
            return dot(own, other);
        }
        let terms = self.submatrix.columns().iter().zip(&self.first.direction);
        terms.map(|(&c, v)| v * other[c]).sum::<f64>() / self.first.value.sqrt()
    }
}
