//! How well partitions survive resampling of the rows.
//!
//! See "Stability" in `docs/algorithms.md`.

use rayon::prelude::*;

use super::division::divide;
use super::kmeans::Splitter;
use super::procedure::Procedure;
use super::{Dendrogram, Partition, hierarchy, rand_index};
use crate::data::{Shape, Table, Treated, Treatment, pairwise};
use crate::linalg::first_largest;
use crate::{Control, Error, Result};

/// A tree, how it was built, and what to ask of each sample.
#[derive(Debug, Clone)]
pub struct Study {
    pub tree: Dendrogram,
    /// The leaf of each variable.
    pub leaves: Partition,
    /// `None` for an ascending tree, which is rebuilt on the same leaves.
    pub splitter: Option<Splitter>,
    /// The numbers of clusters to compare.
    pub levels: Vec<usize>,
    /// Whether to follow each variable at those levels.
    pub follows_variables: bool,
}

/// One bootstrap sample's verdict on a tree.
#[derive(Debug, Clone, PartialEq)]
pub struct Replicate {
    /// Per level, the adjusted Rand index.
    pub agreement: Vec<f64>,
    /// Per level and then per variable, whether it stayed with its cluster.
    pub stayed: Vec<bool>,
    /// The variables that were constant in the sample.
    pub constant: Vec<usize>,
}

impl Study {
    /// Rebuilds the tree on each sample, which is a weight per row.
    pub fn replicates(
        &self,
        table: &Table<'_>,
        samples: (Treatment<'_>, &[&[f64]]),
        control: &Control,
    ) -> Result<Vec<Replicate>> {
        self.leaves.must_cover(table.columns().len())?;
        let whole = self.tree.over_variables(&self.leaves)?;
        let exists = |level: &usize| (1..=self.tree.leaves()).contains(level);
        Error::unless(self.levels.iter().all(exists), "the tree lacks a level")?;
        let each = |shape: Shape, inner: &Control| match self.splitter {
            None => hierarchy::bytes_needed(shape, self.groups(), inner),
            Some(_) => shape.bytes_with(3.0),
        };
        for_each_sample(table, samples, each, control, |sample, inner| {
            self.replicate(sample, &whole, inner)
        })
    }

    /// The leaves, unless each variable is its own.
    fn groups(&self) -> Option<&Partition> {
        let labels = self.leaves.labels();
        (!labels.iter().copied().eq(0..labels.len())).then_some(&self.leaves)
    }

    /// `whole` is the tree over the variables.
    fn replicate(
        &self,
        Treated {
            gram,
            unusable: constant,
            ..
        }: Treated,
        whole: &Dendrogram,
        control: &Control,
    ) -> Result<Replicate> {
        let (indices, rebuilt) = if let Some(splitter) = self.splitter {
            let deepest = self.levels.iter().copied().max().unwrap_or(1);
            let (leaves, tree) = divide(&gram, splitter, deepest, None, control)?;
            let rebuilt = tree.over_variables(&leaves)?;
            (rand_index::adjusted_by_level(whole, &rebuilt), rebuilt)
        } else {
            let tree = hierarchy::build(&gram, self.groups(), control)?;
            (
                rand_index::adjusted_by_level(&self.tree, &tree),
                tree.over_variables(&self.leaves)?,
            )
        };
        let mut stayed = Vec::new();
        for &level in self.levels.iter().filter(|_| self.follows_variables) {
            control.check()?;
            stayed.extend(stayers(&whole.cut(level)?, &rebuilt.cut(level)?));
        }
        Ok(Replicate {
            agreement: self
                .levels
                .iter()
                .map(|&level| indices[level - 1])
                .collect(),
            stayed,
            constant,
        })
    }
}

/// Repeats the `procedure` that found `partition` on each sample.
pub fn of_partition(
    table: &Table<'_>,
    samples: (Treatment<'_>, &[&[f64]]),
    (procedure, partition): (&Procedure, &Partition),
    control: &Control,
) -> Result<Vec<Replicate>> {
    let each = |shape: Shape, inner: &Control| procedure.bytes_needed(shape, inner);
    let is_alone = |partition: &Partition| {
        let members = partition.members();
        Vec::from_iter(
            partition
                .labels()
                .iter()
                .map(|&label| members[label].len() == 1),
        )
    };
    let was_alone = is_alone(partition);
    for_each_sample(
        table,
        samples,
        each,
        control,
        |Treated {
             gram,
             unusable: constant,
             ..
         },
         inner| {
            let again = procedure.run(&gram, inner)?;
            let agreement = rand_index::PairCounts::of(partition, &again)?.index(true, true);
            let (mut stayed, is_alone) = (stayers(partition, &again), is_alone(&again));
            // Any cluster would pass for the heir of a cluster of one.
            (0..stayed.len())
                .filter(|&j| was_alone[j])
                .for_each(|j| stayed[j] = is_alone[j]);
            Ok(Replicate {
                agreement: vec![agreement],
                stayed,
                constant,
            })
        },
    )
}

/// `bytes` is the memory that `replicate` needs on cross-products of a shape.
fn for_each_sample(
    table: &Table<'_>,
    (treatment, samples): (Treatment<'_>, &[&[f64]]),
    bytes: impl Fn(Shape, &Control) -> f64,
    control: &Control,
    replicate: impl Fn(Treated, &Control) -> Result<Replicate> + Sync,
) -> Result<Vec<Replicate>> {
    let (layout, is_pairwise) = (table.layout(), treatment.takes_pairs(table.columns()));
    let shape = treatment.shape_of(table);
    let margins = f64::from(is_pairwise) * pairwise::bytes_needed(&layout);
    let at_once = rayon::current_num_threads().min(samples.len());
    let inner = control.one_of(at_once);
    control.require(at_once as f64 * bytes(shape, &inner).max(margins))?;
    control.begin("Resampling", samples.len());
    let on_sample = |weights: &&[f64]| {
        let found = replicate(
            treatment.apply(&table.reweighted(weights)?, &inner)?,
            &inner,
        )?;
        control.advance(1).map(|()| found)
    };
    samples.par_iter().with_max_len(1).map(on_sample).collect()
}

/// Per variable, whether it is in the cluster of `after` that is most like its
/// cluster of `before`, by the Jaccard index.
fn stayers(before: &Partition, after: &Partition) -> Vec<bool> {
    let sizes: Vec<usize> = after.members().iter().map(Vec::len).collect();
    let mut shared = vec![0; after.clusters()];
    let mut stayed = vec![false; before.labels().len()];
    for members in before.members() {
        let homes = members.iter().map(|&j| after.labels()[j]);
        homes.clone().for_each(|home| shared[home] += 1);
        let jaccard =
            |home: usize| shared[home] as f64 / (members.len() + sizes[home] - shared[home]) as f64;
        let heir = after.labels()[members[first_largest(homes.clone().map(jaccard), 0.0)]];
        for (&j, home) in members.iter().zip(homes) {
            (stayed[j], shared[home]) = (home == heir, 0);
        }
    }
    stayed
}
