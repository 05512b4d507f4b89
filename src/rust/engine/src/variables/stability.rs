//! How well a tree's partitions survive resampling of the rows.

use rayon::prelude::*;

use super::{Dendrogram, Partition, hierarchy, rand_index};
use crate::data::{Gram, Recoding, Shape, Table};
use crate::{Control, Error, Result};

/// One bootstrap sample's verdict on a tree.
#[derive(Debug, Clone, PartialEq)]
pub struct Replicate {
    /// Entry `k - 1` is the adjusted Rand index at `k` clusters.
    pub agreement: Vec<f64>,
    /// The variables that were constant in the sample.
    pub constant: Vec<usize>,
}

/// Rebuilds `tree` on each sample of rows, which are counted from one.
/// `leaves` groups the variables, if the tree's leaves are not single variables.
pub fn replicates(
    table: &Table<'_>,
    tree: &Dendrogram,
    leaves: Option<&Partition>,
    samples: &[&[i32]],
    control: &Control,
) -> Result<Vec<Replicate>> {
    let leaf_count = leaves.map_or(table.columns().len(), Partition::clusters);
    Error::unless(
        tree.leaves() == leaf_count,
        "the tree does not match the variables",
    )?;
    let shape = Shape::new(Some(table.rows()), &table.layout());
    let at_once = rayon::current_num_threads().min(samples.len());
    control.require(at_once as f64 * hierarchy::bytes_needed(shape, leaves))?;
    control.begin("Resampling", samples.len());
    let inner = control.quiet();
    let replicate = |rows: &&[i32]| {
        let sample = table.resample(rows.iter().map(|&row| (row as usize).wrapping_sub(1)))?;
        let recoding = Recoding::fit(&sample, &inner)?;
        let gram = Gram::from_table(&sample, &recoding, &inner)?;
        let rebuilt = hierarchy::build(&gram, leaves, &inner)?;
        control.advance(1)?;
        Ok(Replicate {
            agreement: rand_index::adjusted_by_level(tree, &rebuilt),
            constant: recoding.unusable(),
        })
    };
    samples.par_iter().with_max_len(1).map(replicate).collect()
}
