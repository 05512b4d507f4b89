//! The exact ascending hierarchy.
//!
//! Each step merges the two clusters whose union loses least homogeneity. The
//! loss is an eigenvalue problem, has no update formula and is not reducible,
//! but it has cheap lower bounds. Every pair waits under its best known bound,
//! and only the pair in front is worked on: its cheap bound becomes a tight one,
//! and that becomes the exact loss. A pair merges once no bound lies below its
//! loss, which gives the tree that trying all pairs would.
//!
//! While the cheap bounds are sharp, [`opening`] merges among a few pairs at a time. Then
//! [`search`] goes on among all of them.
//!
//! See "The exact hierarchy" in `docs/algorithms.md`.

mod allowance;
mod batch;
mod blend;
mod bounds;
mod canvass;
mod census;
mod chronicle;
mod cluster;
mod coupling;
mod crew;
mod finalists;
mod forecast;
mod forest;
mod heirs;
mod ledger;
mod links;
mod meeting;
mod memory;
#[cfg(test)]
pub(super) mod naive;
mod opening;
mod overlaps;
mod pace;
mod proof;
mod queue;
mod reserve;
mod roster;
mod rough;
mod rounds;
mod scan;
mod search;
mod seating;
mod sieve;
mod sweep;
#[cfg(test)]
mod tests;
mod tiles;
mod tournament;
mod waking;

use super::{Dendrogram, Partition};
use crate::data::{Gram, Shape};
use crate::{Control, Result};
use memory::Demand;
use overlaps::Overlaps;
use search::Stop;

/// The tree of the variables, or of the groups of them in `leaves`.
pub fn build(gram: &Gram, leaves: Option<&Partition>, control: &Control) -> Result<Dendrogram> {
    let demand = demand(gram.shape(), leaves);
    let capacity = demand.capacity(control.memory_limit());
    let for_products = demand.products_bytes(control.memory_limit());
    let control = &control.holding(demand.fixed_bytes(capacity) + for_products);
    let grouped = leaves.map(|leaves| {
        leaves.must_cover(gram.variables())?;
        gram.grouped(&leaves.members())
    });
    let grouped = grouped.transpose()?;
    let gram = grouped.as_ref().unwrap_or(gram);
    if for_products > 0.0 {
        return build_within(&*gram.with_products(control)?, capacity, control);
    }
    build_within(gram, capacity, control)
}

/// With a table of overlaps for at most `capacity` clusters.
fn build_within(gram: &Gram, capacity: usize, control: &Control) -> Result<Dendrogram> {
    let merges = if capacity < gram.variables() {
        rounds::run(gram, capacity, control)
    } else {
        let room = &mut Vec::new();
        search::run(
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
    let demand = demand(shape, leaves);
    let limit = control.memory_limit();
    demand.bytes(demand.capacity(limit)) + demand.products_bytes(limit)
}
