//! The exact ascending hierarchy.
//!
//! Each step merges the two clusters whose union loses least homogeneity. The
//! loss is an eigenvalue problem, has no update formula and is not reducible,
//! but it has cheap lower bounds. Every pair waits under its best known bound,
//! and only the pair in front is worked on: its cheap bound becomes a tight one,
//! and that becomes the exact loss. A pair merges once no bound lies below its
//! loss, which gives the tree that trying all pairs would.
//!
//! While the cheap bounds are sharp, [`threshold_graph`] merges among a few pairs at a time. Then
//! [`best_first`] goes on among all of them. Where the [`table`] of all pairs is too large,
//! [`windowed`] runs both on part of the clusters at a time.
//!
//! [`signed`] clusters have a loss in closed form, and need none of this.
//!
//! See "The exact hierarchy" in `docs/algorithms.md`.

mod agglomeration;
mod best_first;
mod bounds;
mod clusters;
mod memory;
mod merge_log;
#[cfg(test)]
pub(super) mod naive;
mod pairs;
mod signed;
mod table;
#[cfg(test)]
mod tests;
mod threshold_graph;
mod windowed;

use super::{Dendrogram, Partition};
use crate::data::{Gram, Shape};
use crate::{Control, Result};
use memory::Demand;
use merge_log::Stop;
use table::Overlaps;

/// The tree of the variables, or of the groups of them in `leaves`.
pub fn build(gram: &Gram, leaves: Option<&Partition>, control: &Control) -> Result<Dendrogram> {
    if gram.is_signed() {
        let singles = Partition::new((0..gram.variables()).collect())?;
        let leaves = leaves.unwrap_or(&singles);
        leaves.must_cover(gram.variables())?;
        return signed::run(gram, leaves.members(), control).map(Dendrogram::new);
    }
    let demand = demand(gram.shape(), leaves);
    let capacity = demand.capacity(control.memory_limit());
    let control = &control.holding(demand.fixed_bytes(capacity));
    let grouped = leaves.map(|leaves| {
        leaves.must_cover(gram.variables())?;
        gram.grouped(&leaves.members())
    });
    let grouped = grouped.transpose()?;
    let gram = grouped.as_ref().unwrap_or(gram);
    build_within(gram, capacity, control)
}

/// With a table of overlaps for at most `capacity` clusters.
fn build_within(gram: &Gram, capacity: usize, control: &Control) -> Result<Dendrogram> {
    let merges = if capacity < gram.variables() {
        windowed::run(gram, capacity, control)
    } else {
        let room = &mut Vec::new();
        agglomeration::run(
            gram,
            Overlaps::table(gram, room, control)?,
            Stop::NEVER,
            control,
        )
    };
    merges.map(Dendrogram::new)
}

fn demand(shape: Shape, leaves: Option<&Partition>) -> Demand {
    let groups = leaves.map(Partition::clusters);
    Demand { shape, groups }
}

/// An estimate of the peak memory of [`build`] with its [`Gram`], in bytes.
pub fn bytes_needed(shape: Shape, leaves: Option<&Partition>, control: &Control) -> f64 {
    if shape.signed {
        return signed::bytes_needed(shape);
    }
    let demand = demand(shape, leaves);
    demand.bytes(demand.capacity(control.memory_limit()))
}
