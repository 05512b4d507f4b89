//! The pairs of clusters, in the order of their bounds.
//!
//! Most pairs are never looked at. Each cluster lists only its few best, with a
//! marker that stands for all the others, and a tournament ranks the clusters.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::forecast::Forecast;
use super::reserve::Reserve;
use super::roster::{Pair, Roster};
use super::tournament::Tournament;
use crate::linalg::Eigenpair;

/// A pair under a lower bound on its loss. Equal bounds rank by the lowest leaves.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Rank {
    pub loss: f64,
    pub pair: Pair,
}

impl Rank {
    pub const BEFORE_ALL: Self = Self {
        loss: f64::NEG_INFINITY,
        pair: Pair::BEFORE_ALL,
    };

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
pub(super) enum Stage {
    /// A marker for the pairs not listed yet: all that do not rank before it by their
    /// cheap bounds. Holds how many were asked for last time.
    Unlisted(u32),
    /// A marker for the pairs in the cluster's [`Reserve`].
    Reserved,
    Cheap,
    Tight(Forecast),
    /// With the top vector of the union, as found in single precision.
    Rough(Box<Eigenpair>),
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
pub(super) struct Candidate {
    pub rank: Rank,
    pub stage: Stage,
}

impl Candidate {
    #[inline]
    fn is_live(&self, roster: &Roster) -> bool {
        matches!(self.stage, Stage::Unlisted(_) | Stage::Reserved) || roster.holds(self.rank.pair)
    }
}

impl PartialEq for Candidate {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl Eq for Candidate {}

impl Ord for Candidate {
    /// The best is the greatest, as [`BinaryHeap`] wants.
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

#[derive(Debug)]
pub(super) struct Queue {
    /// Per slot, the candidates that its cluster owns.
    lists: Vec<BinaryHeap<Candidate>>,
    reserves: Vec<Reserve>,
    /// The best rank of each list.
    fronts: Tournament,
}

impl Queue {
    pub fn new(slots: usize) -> Self {
        Self {
            lists: (0..slots).map(|_| BinaryHeap::new()).collect(),
            reserves: (0..slots).map(|_| Reserve::default()).collect(),
            fronts: Tournament::new(slots),
        }
    }

    /// Gives a cluster its first candidates, in place of its slot's.
    pub fn start(&mut self, owner: usize, candidates: Vec<Candidate>) {
        self.reserves[owner] = Reserve::default();
        self.lists[owner] = BinaryHeap::from(candidates);
        self.fronts
            .set(owner, self.lists[owner].peek().map(|best| best.rank));
    }

    pub fn extend(&mut self, owner: usize, candidates: impl IntoIterator<Item = Candidate>) {
        let list = &mut self.lists[owner];
        let before = list.peek().map(|best| best.rank);
        list.extend(candidates);
        let after = list.peek().map(|best| best.rank);
        if after != before {
            self.fronts.set(owner, after);
        }
    }

    /// A cluster gets at most one.
    pub fn set_reserve(&mut self, owner: usize, reserve: Reserve) {
        self.extend(owner, reserve.marker());
        self.reserves[owner] = reserve;
    }

    /// Gives back the memory of the pairs that are gone, where that is worth it.
    pub fn compact(&mut self, roster: &Roster) {
        const SHORT: usize = 64;
        for (owner, list) in self
            .lists
            .iter_mut()
            .enumerate()
            .filter(|(_, list)| list.capacity() > SHORT)
        {
            list.retain(|candidate| candidate.is_live(roster));
            list.shrink_to_fit();
            self.fronts.set(owner, list.peek().map(|best| best.rank));
        }
    }

    /// Its memory. This takes time in the number of candidates.
    pub fn bytes(&self) -> f64 {
        let vector = |candidate: &Candidate| match &candidate.stage {
            Stage::Rough(top) | Stage::Exact(Some(top)) => {
                size_of::<Eigenpair>() + size_of_val(&top.vector[..])
            }
            _ => 0,
        };
        let of_list = |list: &BinaryHeap<Candidate>| {
            list.capacity() * size_of::<Candidate>() + list.iter().map(vector).sum::<usize>()
        };
        let reserves = self.reserves.iter().map(Reserve::bytes);
        self.lists
            .iter()
            .map(of_list)
            .chain(reserves)
            .sum::<usize>() as f64
    }

    /// No candidate has a lower bound.
    pub fn floor(&self) -> f64 {
        self.fronts
            .best()
            .map_or(f64::INFINITY, |(_, front)| front.loss)
    }

    /// Takes the best candidate and its owner, if `is_wanted` accepts its rank.
    pub fn pop_if(
        &mut self,
        roster: &Roster,
        is_wanted: impl Fn(Rank) -> bool,
    ) -> Option<(usize, Candidate)> {
        let is_live = |candidate: &Candidate| candidate.is_live(roster);
        loop {
            let (owner, _) = self.fronts.best().filter(|&(_, front)| is_wanted(front))?;
            let list = &mut self.lists[owner];
            let mut best = list.pop().filter(is_live);
            if best
                .take_if(|best| matches!(best.stage, Stage::Reserved))
                .is_some()
            {
                list.extend(self.reserves[owner].release(owner, roster));
            }
            while list.peek().is_some_and(|next| !is_live(next)) {
                list.pop();
            }
            self.fronts.set(owner, list.peek().map(|next| next.rank));
            if let Some(best) = best {
                return Some((owner, best));
            }
        }
    }
}
