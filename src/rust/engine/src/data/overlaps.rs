//! How many rows each pair of variables has in common.

use std::sync::Arc;

use crate::linalg::Matrix;
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub struct Overlaps {
    /// Per variable, its place in `shares`. Those without a gap have the first.
    slots: Vec<usize>,
    /// The share of the weight on the rows that both have.
    shares: Arc<Matrix>,
}

impl Overlaps {
    pub fn new(slots: Vec<usize>, shares: Matrix) -> Result<Self> {
        let fits = shares.rows() == shares.cols() && slots.iter().all(|&slot| slot < shares.rows());
        Error::unless(fits, "the common rows do not match the variables")?;
        Ok(Self {
            slots,
            shares: Arc::new(shares),
        })
    }

    /// For a variable with itself, it is the share of its own rows.
    #[inline]
    pub fn share(&self, a: usize, b: usize) -> f64 {
        self.shares[(self.slots[a], self.slots[b])]
    }

    pub fn select(&self, variables: &[usize]) -> Self {
        Self {
            slots: variables.iter().map(|&j| self.slots[j]).collect(),
            shares: Arc::clone(&self.shares),
        }
    }

    pub fn parts(&self) -> (&[usize], &Matrix) {
        (&self.slots, &self.shares)
    }
}
