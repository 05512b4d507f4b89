//! A priority queue of all pairs of clusters, by their lower bounds.
//!
//! Most pairs are never looked at. Each cluster lists only its few best, with a
//! marker that stands for all the others, and a tournament ranks the clusters.

use std::collections::BinaryHeap;

use super::tournament::Tournament;
use crate::linalg::Eigenpair;
use crate::variables::hierarchy::pairs::{ActiveSet, Candidate, Rank, Stage};

#[derive(Debug)]
pub struct Queue {
    /// Per slot, the candidates that its cluster owns.
    lists: Vec<BinaryHeap<Candidate>>,
    /// The best rank of each list.
    fronts: Tournament,
}

impl Queue {
    pub fn new(slots: usize) -> Self {
        Self {
            lists: (0..slots).map(|_| BinaryHeap::new()).collect(),
            fronts: Tournament::new(slots),
        }
    }

    /// Gives a cluster its first candidates, in place of its slot's.
    pub fn start(&mut self, owner: usize, candidates: Vec<Candidate>) {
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

    /// Gives back the memory of the pairs that are gone, where that is worth it.
    pub fn compact(&mut self, active: &ActiveSet) {
        /// A list with no more room than this frees too little.
        const SHORT: usize = 64;
        for (owner, list) in self
            .lists
            .iter_mut()
            .enumerate()
            .filter(|(_, list)| list.capacity() > SHORT)
        {
            list.retain(|candidate| candidate.is_live(active));
            list.shrink_to_fit();
            self.fronts.set(owner, list.peek().map(|best| best.rank));
        }
    }

    /// Its memory. This takes time in the number of candidates.
    pub fn bytes(&self) -> f64 {
        let vector = |candidate: &Candidate| match &candidate.stage {
            Stage::Exact(Some(top)) => size_of::<Eigenpair>() + size_of_val(&top.vector[..]),
            _ => 0,
        };
        let of_list = |list: &BinaryHeap<Candidate>| {
            list.capacity() * size_of::<Candidate>() + list.iter().map(vector).sum::<usize>()
        };
        self.lists.iter().map(of_list).sum::<usize>() as f64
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
        active: &ActiveSet,
        is_wanted: impl Fn(Rank) -> bool,
    ) -> Option<(usize, Candidate)> {
        let is_live = |candidate: &Candidate| candidate.is_live(active);
        loop {
            let (owner, _) = self.fronts.best().filter(|&(_, front)| is_wanted(front))?;
            let list = &mut self.lists[owner];
            let best = list.pop().filter(is_live);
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
