//! Agreement between partitions, counted over pairs of items.

use super::{Dendrogram, Partition};
use crate::Result;

/// How many pairs of items share a cluster.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct PairCounts {
    all: f64,
    in_first: f64,
    in_second: f64,
    in_both: f64,
}

fn pairs(items: usize) -> f64 {
    0.5 * items as f64 * (items as f64 - 1.0)
}

impl PairCounts {
    pub fn of(first: &Partition, second: &Partition) -> Result<Self> {
        first.must_cover(second.labels().len())?;
        let joined = |members: &[Vec<usize>]| members.iter().map(|m| pairs(m.len())).sum();
        let members = first.members();
        let mut tally = vec![0.0; second.clusters()];
        let mut in_both = 0.0;
        for cluster in &members {
            for &item in cluster {
                let seen = &mut tally[second.labels()[item]];
                in_both += *seen;
                *seen += 1.0;
            }
            cluster
                .iter()
                .for_each(|&item| tally[second.labels()[item]] = 0.0);
        }
        Ok(Self {
            all: pairs(first.labels().len()),
            in_first: joined(&members),
            in_second: joined(&second.members()),
            in_both,
        })
    }

    /// The Rand index. When it is not `symmetric`, pairs joined only in the second
    /// partition count as agreeing. `adjusted` makes chance agreement score zero.
    pub fn index(&self, symmetric: bool, adjusted: bool) -> f64 {
        let most = if symmetric {
            0.5 * (self.in_first + self.in_second)
        } else {
            self.in_first
        };
        // Full agreement also covers the trivial partitions, for which the ratios are 0 / 0.
        if self.in_both == most {
            return 1.0;
        }
        if adjusted {
            let expected = self.in_first * self.in_second / self.all;
            (self.in_both - expected) / (most - expected)
        } else {
            let disagreeing = (most - self.in_both) * if symmetric { 2.0 } else { 1.0 };
            1.0 - disagreeing / self.all
        }
    }
}

/// A partition that grows by merges, with each cluster named by its lowest leaf.
struct MergingPartition {
    labels: Vec<usize>,
    members: Vec<Vec<usize>>,
}

impl MergingPartition {
    fn singletons(leaves: usize) -> Self {
        Self {
            labels: (0..leaves).collect(),
            members: (0..leaves).map(|leaf| vec![leaf]).collect(),
        }
    }

    /// Returns the pairs that the merge joins, and how many of them `other` joins too.
    fn merge(&mut self, low: usize, high: usize, other: &Self, tally: &mut [f64]) -> (f64, f64) {
        let moved = std::mem::take(&mut self.members[high]);
        moved
            .iter()
            .for_each(|&leaf| tally[other.labels[leaf]] += 1.0);
        let shared = self.members[low]
            .iter()
            .map(|&leaf| tally[other.labels[leaf]])
            .sum();
        for &leaf in &moved {
            tally[other.labels[leaf]] = 0.0;
            self.labels[leaf] = low;
        }
        let joined = moved.len() as f64 * self.members[low].len() as f64;
        self.members[low].extend(moved);
        (joined, shared)
    }
}

/// The adjusted Rand index of two trees on the same leaves, at every level:
/// entry `k - 1` compares their partitions into `k` clusters.
pub fn adjusted_by_level(first: &Dendrogram, second: &Dendrogram) -> Vec<f64> {
    let leaves = first.leaves();
    let (mut one, mut two) = (
        MergingPartition::singletons(leaves),
        MergingPartition::singletons(leaves),
    );
    let mut tally = vec![0.0; leaves];
    let mut counts = PairCounts {
        all: pairs(leaves),
        ..PairCounts::default()
    };
    let mut indices = vec![1.0];
    for (a, b) in first.merges().iter().zip(second.merges()) {
        let (joined_one, shared_one) = one.merge(a.low, a.high, &two, &mut tally);
        let (joined_two, shared_two) = two.merge(b.low, b.high, &one, &mut tally);
        counts.in_first += joined_one;
        counts.in_second += joined_two;
        counts.in_both += shared_one + shared_two;
        indices.push(counts.index(true, true));
    }
    indices.reverse();
    indices
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Control;
    use crate::testing::{Kind, Sample, assert_close};
    use crate::variables::hierarchy;

    #[test]
    fn the_running_index_equals_that_of_each_cut() {
        for seed in 0..20 {
            let tree = |seed| {
                let gram = Sample::sized(Kind::Mixed, 30, 17, seed).gram();
                hierarchy::build(&gram, None, &Control::default()).unwrap()
            };
            let (first, second) = (tree(seed), tree(seed + 100));
            let index = |k| {
                let counts = PairCounts::of(&first.cut(k).unwrap(), &second.cut(k).unwrap());
                counts.unwrap().index(true, true)
            };
            let by_cut: Vec<f64> = (1..=17).map(index).collect();
            assert_close(&adjusted_by_level(&first, &second), &by_cut, 1e-14);
        }
    }

    #[test]
    fn equals_a_count_by_hand() {
        let partition = |labels: &[usize]| Partition::new(labels.to_vec()).unwrap();
        // Of ten pairs, the first joins four, the second two, and both one.
        let counts =
            PairCounts::of(&partition(&[0, 0, 0, 1, 1]), &partition(&[0, 0, 1, 1, 2])).unwrap();
        let forms = [(true, false), (false, false), (true, true), (false, true)];
        let indices = forms.map(|(symmetric, adjusted)| counts.index(symmetric, adjusted));
        assert_close(&indices, &[0.6, 0.7, 0.2 / 2.2, 0.2 / 3.2], 1e-15);
    }
}
