//! The pairs whose exact loss is known, and is or lately was tied for the least.
//!
//! They stay here from merge to merge, so a design in which all losses are equal
//! costs one evaluation per pair, not one per pair and merge.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::active_set::{ActiveSet, Pair};
use super::candidate::Rank;
use crate::linalg::Eigenpair;

/// Beyond so many pairs, their eigenvectors would take most of the memory.
pub const FEW_TIES: usize = 256;

/// The pair to merge next, perhaps with the eigenpair of its union.
pub type Winner = (Rank, Option<Box<Eigenpair>>);

#[derive(Debug, Default)]
pub struct Ties {
    by_leaves: BTreeMap<Pair, (f64, Option<Box<Eigenpair>>)>,
    by_loss: BinaryHeap<Reverse<Rank>>,
}

impl Ties {
    pub fn insert(&mut self, rank: Rank, top: Option<Box<Eigenpair>>) {
        let top = top.filter(|_| self.count() < FEW_TIES);
        self.by_leaves.insert(rank.pair, (rank.loss, top));
        self.by_loss.push(Reverse(rank));
    }

    pub fn count(&self) -> usize {
        self.by_loss.len()
    }

    pub fn bytes(&self) -> usize {
        // The nodes of the map are at least half full.
        2 * self.by_leaves.len() * size_of::<(Pair, f64, usize)>()
            + self.by_loss.len() * size_of::<Rank>()
    }

    /// The least loss, among the pairs that still exist.
    pub fn least(&mut self, active: &ActiveSet) -> Option<Rank> {
        loop {
            let Reverse(rank) = *self.by_loss.peek()?;
            if active.holds(rank.pair) {
                return Some(rank);
            }
            self.by_loss.pop();
            self.by_leaves.remove(&rank.pair);
        }
    }

    /// Of the pairs whose loss is at most `ceiling`, takes that with the lowest leaves.
    pub fn take_winner(&mut self, ceiling: f64, active: &ActiveSet) -> Option<Winner> {
        while let Some(first) = self
            .by_leaves
            .first_entry()
            .filter(|e| !active.holds(*e.key()))
        {
            first.remove();
        }
        let mut entries = self.by_leaves.iter();
        let (&pair, _) =
            entries.find(|(pair, (loss, _))| *loss <= ceiling && active.holds(**pair))?;
        let (loss, top) = self.by_leaves.remove(&pair)?;
        Some((Rank { loss, pair }, top))
    }
}
