//! The hierarchy of signed clusters, in memory that grows only with the data.
//!
//! A cluster is the sum of its columns, so a loss needs one cross-product. No merge brings a
//! cluster nearer to a third than its parts were. So any two that are each other's nearest merge
//! sooner or later: rounds find many such pairs at a time, and the merges are put in order last.
//!
//! See "Signed clusters" in `docs/algorithms.md`.

use std::borrow::Cow;

use crate::data::{Gram, Shape};
use crate::linalg::kernels::{add_scaled, dot, vectorised};
use crate::linalg::{first_largest, zeroed};
use crate::order::sort_by;
use crate::variables::criterion::length_of_sum;
use crate::variables::{Merge, TIE_TOLERANCE};
use crate::{Control, Result, parallel};

/// The clusters that one task holds against all others, and the columns that it takes at a time:
/// enough for a fast product, and few enough for the cache.
const BATCH: usize = 32;
const RUN: usize = 512;
/// A merge outdates the nearest neighbour of about so many clusters. A round looks at no more,
/// since among ties every merge outdates them all.
const SEARCHES_PER_MERGE: usize = 4;

/// Two sums of the columns beside the [`Gram`], and a batch's cross-products on each thread.
pub fn bytes_needed(shape: Shape) -> f64 {
    let batch = 8 * BATCH * (shape.variables + shape.rows.unwrap_or(shape.variables));
    shape.bytes_with(3.0) + (rayon::current_num_threads() * batch) as f64
}

struct Cluster {
    lowest_leaf: usize,
    /// Of the [`Forest`]'s cross-products.
    columns: Vec<usize>,
    length: f64,
    /// The lowest leaf of the nearest cluster, unless that is outdated.
    nearest: Option<usize>,
    /// With the nearest cluster, or else a lower bound on it.
    loss: f64,
}

struct Forest<'g> {
    /// Of the leaves, and later of sums of them.
    gram: Cow<'g, Gram>,
    /// By their lowest leaf.
    clusters: Vec<Cluster>,
    merges: Vec<Merge>,
}

/// `leaves` has the variables of each leaf.
pub fn run(gram: &Gram, leaves: Vec<Vec<usize>>, control: &Control) -> Result<Vec<Merge>> {
    let leaf = |(lowest_leaf, columns): (usize, Vec<usize>)| Cluster {
        length: length_of(gram, &columns),
        lowest_leaf,
        columns,
        nearest: None,
        loss: 0.0,
    };
    let mut forest = Forest {
        gram: Cow::Borrowed(gram),
        clusters: leaves.into_iter().enumerate().map(leaf).collect(),
        merges: Vec::new(),
    };
    let mut searches = forest.clusters.len();
    control.begin("Merging", searches);
    while forest.clusters.len() > 1 {
        forest.sum_columns()?;
        let is_current = forest.find_nearest(searches, control)?;
        let merged = forest.merge_pairs(is_current);
        searches = 2 * BATCH + SEARCHES_PER_MERGE * merged;
        control.advance(merged)?;
    }
    let mut merges = in_order(forest.merges);
    merges
        .iter_mut()
        .for_each(|merge| merge.height *= gram.unit().sqrt());
    Ok(merges)
}

fn length_of(gram: &Gram, columns: &[usize]) -> f64 {
    let ones = vec![1.0; columns.len()];
    dot(&ones, &gram.times(columns, &ones)).max(0.0).sqrt()
}

impl Forest<'_> {
    /// Gives each cluster one column again, once that takes a third off every search.
    fn sum_columns(&mut self) -> Result<()> {
        if 3 * self.clusters.len() > 2 * self.gram.variables() {
            return Ok(());
        }
        let renumber = |(at, cluster): (usize, &mut Cluster)| {
            std::mem::replace(&mut cluster.columns, vec![at])
        };
        let groups = Vec::from_iter(self.clusters.iter_mut().enumerate().map(renumber));
        self.gram = Cow::Owned(self.gram.summed(&groups)?);
        Ok(())
    }

    /// For the `most` outdated clusters that may merge soonest. Returns whether that was all.
    fn find_nearest(&mut self, most: usize, control: &Control) -> Result<bool> {
        /// Bounds this close are ties but for rounding, and keep the order of their leaves.
        const GRAIN: f64 = 1e-9;
        let clusters = &self.clusters;
        let mut outdated =
            Vec::from_iter((0..clusters.len()).filter(|&at| clusters[at].nearest.is_none()));
        let is_all = outdated.len() <= most;
        sort_by(&mut outdated, |&at| (clusters[at].loss / GRAIN).round());
        outdated.truncate(most);
        let mut owners = vec![0; self.gram.variables()];
        for (at, cluster) in clusters.iter().enumerate() {
            cluster
                .columns
                .iter()
                .for_each(|&column| owners[column] = at);
        }
        let found = parallel::map(outdated.chunks(BATCH), |batch| {
            Ok(self.nearest_to(batch, self.products_with(batch, &owners, control)?))
        })?;
        for (&at, (nearest, loss)) in outdated.iter().zip(found.concat()) {
            (self.clusters[at].nearest, self.clusters[at].loss) = (Some(nearest), loss);
        }
        Ok(is_all)
    }

    /// For each cluster in turn, its cross-products with those of the `batch`. `owners` has the
    /// cluster of each column.
    fn products_with(
        &self,
        batch: &[usize],
        owners: &[usize],
        control: &Control,
    ) -> Result<Vec<f64>> {
        let mut sums = self.gram.zero_axes(batch.len(), control)?;
        for (sum, &at) in sums.columns_mut().zip(batch) {
            let columns = &self.clusters[at].columns;
            (self.gram.stored()).add_columns(sum, columns, &vec![1.0; columns.len()]);
        }
        let (mut products, mut buffer) = (zeroed(batch.len() * self.clusters.len())?, Vec::new());
        for run in self.gram.layout().runs(RUN) {
            control.check()?;
            let tile = self.gram.loadings(run.clone(), &sums, &mut buffer)?;
            for (part, &owner) in tile.chunks(batch.len()).zip(&owners[run]) {
                add_scaled(
                    &mut products[owner * batch.len()..][..batch.len()],
                    1.0,
                    part,
                );
            }
        }
        Ok(products)
    }

    /// Per cluster of the `batch`, the lowest leaf of the first of its nearest, and their loss.
    fn nearest_to(&self, batch: &[usize], mut products: Vec<f64>) -> Vec<(usize, f64)> {
        let lengths = Vec::from_iter(batch.iter().map(|&at| self.clusters[at].length));
        let mut best = vec![(0, f64::INFINITY); batch.len()];
        for (other, row) in self.clusters.iter().zip(products.chunks_mut(batch.len())) {
            let b = other.length;
            vectorised(
                #[inline(always)]
                || {
                    for (entry, &a) in row.iter_mut().zip(&lengths) {
                        *entry = a + b - length_of_sum(a, b * b, *entry);
                    }
                },
            );
            for ((best, &loss), &at) in best.iter_mut().zip(&*row).zip(batch) {
                if loss < best.1 - TIE_TOLERANCE
                    && self.clusters[at].lowest_leaf != other.lowest_leaf
                {
                    *best = (other.lowest_leaf, loss);
                }
            }
        }
        best
    }

    fn position(&self, leaf: usize) -> usize {
        self.clusters
            .partition_point(|cluster| cluster.lowest_leaf < leaf)
    }

    /// Merges the clusters that are each other's nearest, and returns how many pairs they were.
    /// If all are `current` and yet there is no such pair, near ties have made a circle.
    fn merge_pairs(&mut self, is_current: bool) -> usize {
        let clusters = &self.clusters;
        let pair = |at: usize| Some([at, self.position(clusters[at].nearest?)]);
        let is_mutual = |&[a, b]: &[usize; 2]| a < b && pair(b) == Some([b, a]);
        let mut pairs = Vec::from_iter((0..clusters.len()).filter_map(pair).filter(is_mutual));
        if pairs.is_empty() && is_current {
            let least = first_largest(clusters.iter().map(|cluster| -cluster.loss), 0.0);
            pairs.extend(pair(least));
        }
        let mut has_merged = vec![false; clusters.len() + self.merges.len()];
        for &[a, b] in &pairs {
            let loss = self.clusters[a].loss;
            let [low, high] = [a.min(b), a.max(b)];
            let (moved, length) = (
                std::mem::take(&mut self.clusters[high].columns),
                self.clusters[high].length,
            );
            let [low_leaf, high_leaf] = [low, high].map(|at| self.clusters[at].lowest_leaf);
            self.clusters[low].columns.extend(moved);
            self.clusters[low].length += length - loss;
            (has_merged[low_leaf], has_merged[high_leaf]) = (true, true);
            self.merges.push(Merge {
                low: low_leaf,
                high: high_leaf,
                height: if loss.abs() < TIE_TOLERANCE {
                    0.0
                } else {
                    loss
                },
            });
        }
        self.clusters.retain(|cluster| !cluster.columns.is_empty());
        for cluster in &mut self.clusters {
            let is_same = !has_merged[cluster.lowest_leaf];
            cluster.nearest = cluster.nearest.filter(|&leaf| is_same && !has_merged[leaf]);
        }
        pairs.len()
    }
}

/// The `merges` from the lowest, and of ties from the lowest leaves. Each stays after its parts.
fn in_order(merges: Vec<Merge>) -> Vec<Merge> {
    let leaves = merges.len() + 1;
    let mut levels = vec![f64::MIN; leaves];
    let with_level = |merge: Merge| {
        levels[merge.low] = merge.height.max(levels[merge.low]).max(levels[merge.high]);
        (levels[merge.low], merge)
    };
    let mut merges = Vec::from_iter(merges.into_iter().map(with_level));
    sort_by(&mut merges, |&(level, _)| level);
    let (mut ordered, mut places) = (Vec::new(), vec![0.0_f64; leaves]);
    for ties in merges.chunk_by(|a, b| b.0 - a.0 <= TIE_TOLERANCE) {
        let with_place = |&(_, merge): &(f64, Merge)| {
            let own = (merge.low * leaves + merge.high) as f64;
            places[merge.low] = own.max(places[merge.low]).max(places[merge.high]);
            (places[merge.low], merge)
        };
        let mut ties = Vec::from_iter(ties.iter().map(with_place));
        sort_by(&mut ties, |&(place, _)| place);
        ties.iter().for_each(|(_, merge)| places[merge.low] = 0.0);
        ordered.extend(ties.into_iter().map(|(_, merge)| merge));
    }
    ordered
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::Matrix;
    use crate::testing::{Kind, Sample, every_sample, with_threads};
    use crate::variables::hierarchy::naive;

    fn assert_equals_naive(gram: &Gram, leaves: &[Vec<usize>], case: &str) {
        let control = Control::default();
        let products = gram.all_products(&control).unwrap();
        let expected = naive::merges_by(naive::signed_homogeneity, &products, leaves).unwrap();
        let found = run(gram, leaves.to_vec(), &control).unwrap();
        assert_eq!(found.len(), expected.len(), "{case}");
        for (found, expected) in found.iter().zip(expected) {
            assert_eq!(
                (found.low, found.high),
                (expected.low, expected.high),
                "{case}"
            );
            assert!(
                (found.height - expected.height * gram.unit().sqrt()).abs() < 1e-9,
                "{case}"
            );
        }
    }

    fn singles(gram: &Gram) -> Vec<Vec<usize>> {
        (0..gram.variables()).map(|j| vec![j]).collect()
    }

    #[test]
    fn equals_the_tree_by_its_definition() {
        let mut compared = 0;
        for (case, sample) in every_sample(30) {
            let whole = sample.gram();
            let numbers =
                Vec::from_iter((0..whole.variables()).filter(|&j| !whole.is_categorical(j)));
            if numbers.len() > 3 {
                let gram = whole.select(&numbers, &Control::default()).unwrap();
                assert_equals_naive(&gram, &singles(&gram), &case);
                let pairs = Vec::from_iter(singles(&gram).chunks(2).map(<[_]>::concat));
                assert_equals_naive(&gram, &pairs, &case);
                compared += 1;
            }
        }
        assert!(compared > 150);
    }

    #[test]
    fn takes_ties_and_covariances_in_the_same_order() {
        let in_blocks =
            |i: usize, j: usize| 9.0 * f64::from(i == j) + 9.0 * f64::from(i % 3 == j % 3);
        let matrices = [Matrix::identity(150), Matrix::from_fn(40, 40, in_blocks)];
        for matrix in matrices {
            let gram = Gram::from_covariances(matrix.unwrap()).unwrap();
            assert_equals_naive(&gram, &singles(&gram), "ties");
        }
    }

    #[test]
    fn is_the_same_on_any_number_of_threads() {
        let gram = Sample::sized(Kind::Noise, 20, 700, 1).gram();
        let tree =
            |threads| with_threads(threads, || run(&gram, singles(&gram), &Control::default()));
        assert_eq!(tree(1), tree(3));
    }
}
