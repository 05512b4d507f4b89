//! Proposes partitions in which two clusters are merged and one is split, for when no single move gains.

use std::collections::HashMap;

use crate::data::Gram;
use crate::linalg::Matrix;
use crate::order::sort_by;
use crate::variables::kmeans::{Bisection, Splitter};
use crate::variables::scores::{Scores, Solved};
use crate::variables::{Criterion, Partition};
use crate::{Control, Result, parallel};

/// This many of the best moves are each followed by k-means, to see whether they then gain.
const TRIALS: usize = 4;
/// With more clusters than this, running k-means after every single move would take most of the
/// time, so several moves are made together.
const MANY_CLUSTERS: usize = 50;
/// A thread splits this many clusters at a time. A partition with fewer has large clusters, and
/// splitting one of those uses all the threads and much memory.
const CLUSTERS_PER_TASK: usize = 8;

pub struct MergeSplit<'g> {
    gram: &'g Gram,
    control: &'g Control,
    least_gain: f64,
    /// The splits of the clusters and unions last looked at.
    splits: HashMap<Vec<usize>, Option<Bisection>>,
}

impl<'g> MergeSplit<'g> {
    pub fn new(gram: &'g Gram, least_gain: f64, control: &'g Control) -> Self {
        Self {
            gram,
            control,
            least_gain,
            splits: HashMap::new(),
        }
    }

    /// Each cluster with the one that its score would merge with most cheaply.
    fn neighbours(&self, clusters: &[&Solved<'_>], axes: &Matrix) -> Result<Vec<(usize, usize)>> {
        let count = clusters.len();
        let loss = |a: usize, b: usize| {
            let [x, y] = [a, b].map(|cluster| clusters[cluster].homogeneity());
            let correlation = clusters[a].correlation(axes.column(a), axes.column(b));
            Criterion::of(self.gram).merge_loss(x, y, correlation)
        };
        let with_nearest = |a: usize| {
            let others = (0..count).filter(|&b| b != a).map(|b| (loss(a, b), b));
            let nearest = others.min_by(|x, y| x.0.total_cmp(&y.0));
            self.control
                .check()
                .map(|()| nearest.map(|(_, b)| (a.min(b), a.max(b))))
        };
        let pairs = parallel::map_in_batches(MANY_CLUSTERS, 0..count, with_nearest)?;
        let mut pairs = Vec::from_iter(pairs.into_iter().flatten());
        pairs.sort_unstable();
        pairs.dedup();
        Ok(pairs)
    }

    /// The best few ways to merge two neighbours, then split their union or another
    /// cluster. The `scores` are those of the `partition`.
    pub fn candidates(
        &mut self,
        partition: &Partition,
        scores: &Scores<'_>,
    ) -> Result<Vec<Partition>> {
        let clusters = Vec::from_iter(scores.clusters());
        let pairs = self.neighbours(&clusters, scores.axes())?;
        let union = |&(a, b): &(usize, usize)| {
            let mut members = [&clusters[a].members[..], &clusters[b].members].concat();
            members.sort_unstable();
            members
        };
        let own = clusters.iter().map(|cluster| cluster.members.clone());
        let splits = self.split_all(own.chain(pairs.iter().map(union)).collect())?;
        let (own_splits, union_splits) = splits.split_at(clusters.len());
        // Only the best few splits can be among the trials. The others are kept only if they gain
        // more than the merge loses.
        let mut gains = Vec::from_iter(own_splits.iter().flatten().map(|split| split.gain));
        sort_by(&mut gains, |gain| -gain);
        let enough = gains.get(TRIALS + 1).copied().unwrap_or(0.0);
        let mut moves: Vec<(f64, usize, usize, &Bisection)> = Vec::new();
        for (&(a, b), again) in pairs.iter().zip(union_splits.iter().flatten()) {
            let loss = clusters[a].homogeneity() + clusters[b].homogeneity() - again.homogeneity;
            let others = own_splits
                .iter()
                .enumerate()
                .filter(|&(c, _)| c != a && c != b);
            let is_new = !again.parts.contains(&clusters[a].members);
            let options = others
                .filter_map(|(_, split)| split.as_ref())
                .filter(|split| split.gain >= enough || split.gain - loss > self.least_gain)
                .chain(is_new.then_some(again));
            moves.extend(options.map(|split| (split.gain - loss, a, b, split)));
        }
        sort_by(&mut moves, |(gain, ..)| -gain);
        // The gains of moves that share no cluster add up, so those are made together.
        let gaining = moves.partition_point(|(gain, ..)| *gain > self.least_gain);
        let together = (clusters.len() > MANY_CLUSTERS && gaining > 1).then(|| &moves[..gaining]);
        let apply = |moves: &[(f64, usize, usize, &Bisection)]| {
            let mut labels = partition.labels().to_vec();
            let mut is_free = vec![true; clusters.len()];
            for &(_, a, b, split) in moves {
                let touched = [a, b, partition.labels()[split.parts[0][0]]];
                if touched.iter().all(|&c| is_free[c]) {
                    touched.iter().for_each(|&c| is_free[c] = false);
                    clusters[b].members.iter().for_each(|&j| labels[j] = a);
                    split.parts[1].iter().for_each(|&j| labels[j] = b);
                }
            }
            Partition::new(labels)
        };
        let singly = moves.chunks(1).take(TRIALS);
        together.into_iter().chain(singly).map(apply).collect()
    }

    fn split_all(&mut self, sets: Vec<Vec<usize>>) -> Result<Vec<Option<Bisection>>> {
        let split = |members: &Vec<usize>| match self.splits.get(members) {
            Some(known) => Ok(known.clone()),
            None => Splitter::Rotated.split(self.gram, members, self.control),
        };
        let splits: Vec<Option<Bisection>> =
            parallel::map_in_batches(CLUSTERS_PER_TASK, &sets, split)?;
        self.splits = sets.into_iter().zip(splits.clone()).collect();
        Ok(splits)
    }
}
