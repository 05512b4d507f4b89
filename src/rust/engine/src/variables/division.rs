//! The divisive hierarchy: split each cluster in two by relocation, and make the
//! split that gains most.
//!
//! See "The divisive hierarchy" in `docs/algorithms.md`.

use super::kmeans::{Bisection, Splitter};
use super::spectra::second_of_variables;
use super::{Dendrogram, Merge, Partition, TIE_TOLERANCE};
use crate::data::Gram;
use crate::linalg::first_largest;
use crate::{Control, Result};

/// A second eigenvalue this close to the limit does not exceed it.
const EIGEN_TOLERANCE: f64 = 1e-8;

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
    let prepare = |members: &[usize]| {
        let split = splitter.split(gram, members, control)?;
        let (Some(found), Some(most)) = (&split, most_second) else {
            return Ok(split);
        };
        let second = second_of_variables(gram, members, (&found.first, found.second), control)?;
        Ok(split.filter(|_| second > most + EIGEN_TOLERANCE))
    };
    // A cluster is named by its lowest variable, and `ready` ascends by that name.
    let mut names = vec![0; gram.variables()];
    let mut ready: Vec<Bisection> = Vec::from_iter(prepare(&Vec::from_iter(0..gram.variables()))?);
    let mut merges = Vec::with_capacity(steps);
    while merges.len() < steps && !ready.is_empty() {
        let best = first_largest(ready.iter().map(|split| split.gain), TIE_TOLERANCE);
        let Bisection {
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
    use crate::random::Seed;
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
