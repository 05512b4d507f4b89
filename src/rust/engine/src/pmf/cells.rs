//! A matrix of samples by species, which lists only the cells that differ if most are alike.

use std::borrow::Cow;

use crate::Result;
use crate::linalg::{Matrix, products};

/// The factor being solved for. Both have a row per source.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    /// A column per sample.
    Contributions,
    /// A column per species.
    Profiles,
}

pub(super) enum Cells {
    Dense(Matrix),
    /// Per species, the samples that are not `usual`, and by how much.
    Listed {
        samples: usize,
        usual: f64,
        excesses: Vec<Vec<(usize, f64)>>,
    },
}

impl Cells {
    /// With room for so many samples and species. It lists all cells but the `usual`, if given.
    pub fn new(samples: usize, species: usize, usual: Option<f64>) -> Result<Self> {
        Ok(match usual {
            None => Self::Dense(Matrix::zeros(samples, species)?),
            Some(usual) => Self::Listed {
                samples,
                usual,
                excesses: vec![Vec::new(); species],
            },
        })
    }

    pub fn set_column(&mut self, species: usize, values: &[f64]) {
        match self {
            Self::Dense(matrix) => matrix.column_mut(species).copy_from_slice(values),
            Self::Listed {
                usual, excesses, ..
            } => {
                let all = values.iter().map(|value| value - *usual).enumerate();
                excesses[species] = all.filter(|&(_, excess)| excess != 0.0).collect();
                excesses[species].shrink_to_fit();
            }
        }
    }

    pub fn column(&self, species: usize) -> Cow<'_, [f64]> {
        match self {
            Self::Dense(matrix) => Cow::Borrowed(matrix.column(species)),
            Self::Listed {
                samples,
                usual,
                excesses,
            } => {
                let mut column = vec![*usual; *samples];
                excesses[species]
                    .iter()
                    .for_each(|&(sample, excess)| column[sample] += excess);
                Cow::Owned(column)
            }
        }
    }

    /// `left` times this matrix, turned so that the product has the columns of `side`.
    pub fn times(&self, left: &Matrix, side: Side) -> Result<Matrix> {
        let (samples, usual, excesses) = match (self, side) {
            (Self::Dense(matrix), Side::Profiles) => {
                return products::multiply(left.view(), matrix.view());
            }
            (Self::Dense(matrix), _) => {
                return products::multiply(left.view(), matrix.view().transpose());
            }
            (
                Self::Listed {
                    samples,
                    usual,
                    excesses,
                },
                _,
            ) => (*samples, *usual, excesses),
        };
        let mut of_usual = vec![0.0; left.rows()];
        left.columns()
            .for_each(|column| add(&mut of_usual, usual, column));
        let count = if side == Side::Profiles {
            excesses.len()
        } else {
            samples
        };
        let mut product = Matrix::from_fn(left.rows(), count, |k, _| of_usual[k])?;
        for (species, listed) in excesses.iter().enumerate() {
            for &(sample, excess) in listed {
                let (own, other) = if side == Side::Profiles {
                    (species, sample)
                } else {
                    (sample, species)
                };
                add(product.column_mut(own), excess, left.column(other));
            }
        }
        // Where the excesses take back all that is usual, only rounding is left.
        for column in product.columns_mut().filter(|_| usual != 0.0) {
            let cancelled = column
                .iter_mut()
                .zip(&of_usual)
                .filter(|(sum, all)| sum.abs() < 1e-11 * all.abs());
            cancelled.for_each(|(sum, _)| *sum = 0.0);
        }
        Ok(product)
    }
}

/// For a few sources, where choosing the CPU's instructions would cost most.
#[inline]
fn add(sums: &mut [f64], factor: f64, terms: &[f64]) {
    sums.iter_mut()
        .zip(terms)
        .for_each(|(sum, term)| *sum += factor * term);
}
