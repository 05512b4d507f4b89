//! The divisive hierarchy: split each cluster in two by relocation, and make the
//! split that gains most.

use super::relocation::{self, Effort};
use super::starts::{Start, around_components};
use super::{Dendrogram, Merge, Partition, TIE_TOLERANCE};
use crate::components::{Accuracy, Submatrix};
use crate::data::Gram;
use crate::linalg::{Lanczos, first_largest};
use crate::random::{self, Seed};
use crate::{Control, Result};

/// A second eigenvalue this close to the limit does not exceed it.
const EIGEN_TOLERANCE: f64 = 1e-8;

/// Where the relocation that splits a cluster starts.
#[derive(Debug, Clone, Copy)]
pub enum Splitter {
    /// From the cluster's first two components, rotated.
    Rotated,
    /// From so many random pairs of its variables.
    Random { starts: usize, seed: Seed },
}

#[derive(Debug, Clone)]
pub(super) struct Split {
    /// The part with the lowest variable comes first.
    pub parts: [Vec<usize>; 2],
    /// Of the cluster that was split.
    pub value: f64,
    second: f64,
    pub gain: f64,
}

impl Splitter {
    /// `members` must ascend. A lone variable cannot be split.
    pub(super) fn split(
        self,
        gram: &Gram,
        members: &[usize],
        control: &Control,
    ) -> Result<Option<Split>> {
        if members.len() < 2 {
            return Ok(None);
        }
        let own = gram.select(members, control)?;
        let everything: Vec<usize> = (0..members.len()).collect();
        let submatrix = Submatrix::new(&own, &everything, control)?;
        let mut leading =
            submatrix.leading(2, Accuracy::Value, &mut Lanczos::default(), control)?;
        let (value, second) = (leading[0].value, leading[1].value);
        let starts = match self {
            Self::Rotated => {
                leading.retain(|component| component.value > EIGEN_TOLERANCE * value);
                vec![Start::Given(around_components(
                    &own, &leading, 2, true, control,
                )?)]
            }
            Self::Random { starts, seed } => {
                // No other cluster has this lowest variable and this size.
                let mut stream = seed.child(members[0]).child(members.len()).stream();
                let mut pairs: Vec<_> = (0..starts)
                    .map(|_| random::distinct(&mut stream, members.len(), 2))
                    .collect();
                pairs.sort_unstable();
                pairs.dedup();
                pairs.into_iter().map(Start::Centres).collect()
            }
        };
        let best = relocation::best_of(&own, &starts, Effort::TO_THE_END, &control.quiet())?;
        let labels = best.partition.labels();
        let (first, rest): (Vec<usize>, Vec<usize>) =
            everything.iter().partition(|&&j| labels[j] == labels[0]);
        let gain = best.homogeneity - value;
        Ok(Some(Split {
            parts: [first, rest].map(|part| part.iter().map(|&j| members[j]).collect()),
            gain: if gain < TIE_TOLERANCE * value {
                0.0
            } else {
                gain
            },
            value,
            second,
        }))
    }
}

/// Divides the variables until there are `most_clusters`, or no cluster's second
/// eigenvalue exceeds `most_second`. Returns the last clusters, and their tree.
pub fn divide(
    gram: &Gram,
    splitter: Splitter,
    most_clusters: usize,
    most_second: Option<f64>,
    control: &Control,
) -> Result<(Partition, Dendrogram)> {
    let steps = most_clusters.min(gram.variables()).saturating_sub(1);
    control.begin("Dividing", steps);
    let is_allowed = |split: &Split| {
        most_second.is_none_or(|most| split.second * gram.unit() > most + EIGEN_TOLERANCE)
    };
    let prepare =
        |members: &[usize]| Ok(splitter.split(gram, members, control)?.filter(is_allowed));
    // A cluster is named by its lowest variable, and `ready` ascends by that name.
    let mut names = vec![0; gram.variables()];
    let mut ready: Vec<Split> = Vec::from_iter(prepare(&Vec::from_iter(0..gram.variables()))?);
    let mut merges = Vec::with_capacity(steps);
    while merges.len() < steps && !ready.is_empty() {
        let best = first_largest(ready.iter().map(|split| split.gain), TIE_TOLERANCE);
        let Split {
            parts: [low, high],
            gain,
            ..
        } = ready.remove(best);
        high.iter().for_each(|&j| names[j] = high[0]);
        merges.push(Merge {
            low: low[0],
            high: high[0],
            height: gain * gram.unit(),
        });
        if merges.len() < steps {
            let (first, second): (Result<_>, Result<_>) =
                rayon::join(|| prepare(&low), || prepare(&high));
            for split in first?.into_iter().chain(second?) {
                let position = ready.partition_point(|other| other.parts[0][0] < split.parts[0][0]);
                ready.insert(position, split);
            }
        }
        control.advance(1)?;
    }
    let leaves = Partition::by_first_appearance(&names);
    let on_leaves = |merge: &Merge| Merge {
        low: leaves.labels()[merge.low],
        high: leaves.labels()[merge.high],
        ..*merge
    };
    let tree = Dendrogram::new(merges.iter().rev().map(on_leaves).collect());
    Ok((leaves, tree))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{every_sample, homogeneity_of};

    #[test]
    fn each_height_is_the_gain_of_its_split() {
        for (case, sample) in every_sample(6) {
            let (gram, plain) = (sample.gram(), sample.plain_products());
            for splitter in [
                Splitter::Rotated,
                Splitter::Random {
                    starts: 5,
                    seed: Seed(1),
                },
            ] {
                let (leaves, tree) =
                    divide(&gram, splitter, usize::MAX, None, &Control::default()).unwrap();
                assert_eq!(leaves.clusters(), gram.variables(), "{case}");
                let at = |k| homogeneity_of(&gram, &plain, &tree.cut(k).unwrap());
                for (merge, k) in tree.merges().iter().rev().zip(1..) {
                    assert!((at(k + 1) - at(k) - merge.height).abs() < 1e-9, "{case}");
                }
            }
        }
    }
}
