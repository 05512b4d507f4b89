//! How many rows each pair of variables has in common.

use std::sync::Arc;

use crate::linalg::Matrix;
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub enum Overlaps {
    /// Each pair was taken on its common rows.
    Pairs {
        /// Per variable, its place in `shares`. Those without a gap have the first.
        slots: Vec<usize>,
        /// The share of the weight on the rows that both have.
        shares: Arc<Matrix>,
    },
    /// The gaps were filled. This has each variable's own share of the weight, and a pair's
    /// correlation is as sure as if it had the smaller of their two.
    Filled(Vec<f64>),
}

impl Overlaps {
    pub fn new(slots: Vec<usize>, shares: Matrix) -> Result<Self> {
        let fits = shares.rows() == shares.cols() && slots.iter().all(|&slot| slot < shares.rows());
        Error::unless(fits, "the common rows do not match the variables")?;
        Ok(Self::Pairs {
            slots,
            shares: Arc::new(shares),
        })
    }

    pub fn variables(&self) -> usize {
        match self {
            Self::Pairs { slots, .. } => slots.len(),
            Self::Filled(own) => own.len(),
        }
    }

    /// For a variable with itself, it is the share of its own rows.
    #[inline]
    pub fn share(&self, a: usize, b: usize) -> f64 {
        match self {
            Self::Pairs { slots, shares } => shares[(slots[a], slots[b])],
            Self::Filled(own) => own[a].min(own[b]),
        }
    }

    pub fn select(&self, variables: &[usize]) -> Self {
        match self {
            Self::Pairs { slots, shares } => Self::Pairs {
                slots: variables.iter().map(|&j| slots[j]).collect(),
                shares: Arc::clone(shares),
            },
            Self::Filled(own) => Self::Filled(variables.iter().map(|&j| own[j]).collect()),
        }
    }
}
