//! A pair of clusters under the best lower bound on its loss that is known so far.

use std::cmp::Ordering;

use super::active_set::{ActiveSet, Pair};
use crate::linalg::Eigenpair;
use crate::variables::hierarchy::bounds::Forecast;

/// A pair under a lower bound on its loss. Equal bounds rank by the lowest leaves.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rank {
    pub loss: f64,
    pub pair: Pair,
}

impl Rank {
    /// A whole number in the order of the losses.
    #[inline]
    pub fn key(self) -> i64 {
        let bits = self.loss.to_bits() as i64;
        bits ^ ((bits >> 63) & i64::MAX)
    }

    /// Whether the pair could beat, or tie with, the `least` exact loss so far.
    #[inline]
    pub fn could_win(self, least: Option<Self>, tolerance: f64) -> bool {
        match least {
            None => true,
            // Zero is exact, so among duplicates only lower leaves need a look.
            Some(least) if least.loss == 0.0 => self < least,
            Some(least) => self.loss <= least.loss + tolerance,
        }
    }
}

impl Eq for Rank {}

impl Ord for Rank {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.key()
            .cmp(&other.key())
            .then_with(|| self.pair.cmp(&other.pair))
    }
}

impl PartialOrd for Rank {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// How much is known of a pair's loss.
#[derive(Debug)]
pub enum Stage {
    /// A marker for the pairs not listed yet: all that do not rank before it by their
    /// cheap bounds. Holds how many were asked for last time.
    Unlisted(u32),
    Cheap,
    Tight(Forecast),
    /// Among many ties it does without the eigenpair, which is found again for the winner.
    Exact(Option<Box<Eigenpair>>),
}

impl Stage {
    /// Drops the eigenpair, if the pair `is_one_of_many`.
    pub fn lighten(&mut self, is_one_of_many: bool) {
        if let (true, Self::Exact(top)) = (is_one_of_many, self) {
            *top = None;
        }
    }
}

#[derive(Debug)]
pub struct Candidate {
    pub rank: Rank,
    pub stage: Stage,
}

impl Candidate {
    #[inline]
    pub fn is_live(&self, active: &ActiveSet) -> bool {
        matches!(self.stage, Stage::Unlisted(_)) || active.holds(self.rank.pair)
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl Eq for Candidate {}

impl Ord for Candidate {
    /// The best is the greatest, as a binary heap wants.
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        other.rank.cmp(&self.rank)
    }
}

impl PartialOrd for Candidate {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
