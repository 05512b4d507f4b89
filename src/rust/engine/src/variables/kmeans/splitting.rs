//! Splits one cluster in two, by k-means.

use std::collections::BTreeSet;

use super::relocation::TO_THE_END;
use super::starts::{Start, around_components, best_of};
use crate::components::{Accuracy, Component, Submatrix};
use crate::data::Gram;
use crate::linalg::Lanczos;
use crate::random::{self, Seed};
use crate::variables::{Criterion, Partition, TIE_TOLERANCE};
use crate::{Control, Result};

/// A component with less than this share of the first one's variance has no direction.
const NO_VARIANCE: f64 = 1e-8;
/// Of a random start, in its set and then in its list.
const BYTES_PER_PAIR: f64 = 160.0;

/// Where the relocation that splits a cluster starts.
#[derive(Debug, Clone, Copy)]
pub enum Splitter {
    /// From the cluster's first two components, rotated.
    Rotated,
    /// From so many random pairs of its variables.
    Random { starts: usize, seed: Seed },
}

#[derive(Debug, Clone)]
pub struct Bisection {
    /// The part with the lowest variable comes first.
    pub parts: [Vec<usize>; 2],
    /// Of the cluster that was split.
    pub first: Component,
    pub second: f64,
    pub homogeneity: f64,
    pub gain: f64,
}

impl Splitter {
    /// `members` must ascend. A lone variable cannot be split.
    pub fn split(
        self,
        gram: &Gram,
        members: &[usize],
        control: &Control,
    ) -> Result<Option<Bisection>> {
        if members.len() < 2 {
            return Ok(None);
        }
        let own = gram.select(members, control)?;
        let everything: Vec<usize> = (0..members.len()).collect();
        let submatrix = Submatrix::new(&own, &everything, control)?;
        let mut leading =
            submatrix.leading(2, Accuracy::Value, &mut Lanczos::default(), control)?;
        let (value, second) = (leading[0].value, leading[1].value);
        let component = leading[0].clone();
        let criterion = Criterion::of(gram);
        let near = (Some(&component.direction[..]), Accuracy::Value);
        let score = criterion.score(&submatrix, near, &mut Lanczos::default(), control)?;
        let homogeneity = criterion.homogeneity(&score);
        let starts = match self {
            Self::Rotated if members.len() == 2 => vec![Start::Given(Partition::new(vec![0, 1])?)],
            Self::Rotated => {
                leading.retain(|component| component.value > NO_VARIANCE * value);
                vec![Start::Given(around_components(
                    &own, &leading, 2, true, control,
                )?)]
            }
            Self::Random { starts, seed } => {
                // No other cluster has this lowest variable and this size.
                let mut stream = seed.child(members[0]).child(members.len()).stream();
                let possible = members.len() * (members.len() - 1);
                control.require(BYTES_PER_PAIR * starts.min(possible) as f64)?;
                let mut pairs = BTreeSet::new();
                for _ in 0..starts {
                    control.check()?;
                    pairs.insert(random::distinct(&mut stream, members.len(), 2));
                }
                pairs.into_iter().map(Start::Centres).collect()
            }
        };
        let best = best_of(&own, &starts, TO_THE_END, Ok, &control.quiet())?;
        let labels = best.partition.labels();
        let (first, rest): (Vec<usize>, Vec<usize>) =
            everything.iter().partition(|&&j| labels[j] == labels[0]);
        let gain = best.homogeneity - homogeneity;
        Ok(Some(Bisection {
            parts: [first, rest].map(|part| part.iter().map(|&j| members[j]).collect()),
            gain: if gain < TIE_TOLERANCE * value {
                0.0
            } else {
                gain
            },
            first: component,
            second,
            homogeneity,
        }))
    }
}
