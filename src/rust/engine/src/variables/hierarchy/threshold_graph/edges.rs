//! The edges of the threshold graph: a priority queue of pairs, and an adjacency list per cluster.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::variables::hierarchy::pairs::{ActiveSet, Candidate, Rank, Stage};

/// The end of a chain.
const NONE: u32 = u32::MAX;

pub struct Edge {
    pub candidate: Candidate,
    pub overlap: f32,
    /// The next edge of its low cluster, and of its high one.
    next: [u32; 2],
}

/// The half of a [`Rank::key`] that gives way to an index.
const INDEX: i64 = u32::MAX as i64;

pub struct Edges {
    all: Vec<Edge>,
    /// Per slot, the latest edge of its cluster.
    heads: Vec<u32>,
    /// The keys of the first edges, each rounded down and with its index, the best last. Most of
    /// those edges are gone before their turn, and a heap would have to sift each of them.
    waiting: Vec<i64>,
    heap: BinaryHeap<Reverse<(Rank, u32)>>,
}

impl Edges {
    pub fn new(slots: usize, room: usize) -> Self {
        Self {
            all: Vec::with_capacity(room),
            heads: vec![NONE; slots],
            waiting: Vec::new(),
            heap: BinaryHeap::with_capacity(slots),
        }
    }

    /// With those that are gone.
    pub fn count(&self) -> usize {
        self.all.len()
    }

    /// Returns its index. It is not queued yet.
    #[inline]
    pub fn add(&mut self, candidate: Candidate, overlap: f32) -> usize {
        let (index, pair) = (self.all.len(), candidate.rank.pair);
        let next = [pair.low, pair.high]
            .map(|slot| std::mem::replace(&mut self.heads[slot as usize], index as u32));
        self.all.push(Edge {
            candidate,
            overlap,
            next,
        });
        index
    }

    /// For the edges that are added at the start.
    pub fn enqueue_all(&mut self) {
        let key = |(edge, index): (&Edge, i64)| edge.candidate.rank.key() & !INDEX | index;
        self.waiting = self.all.iter().zip(0..).map(key).collect();
        self.waiting.sort_unstable_by_key(|&key| Reverse(key));
    }

    #[inline]
    pub fn enqueue(&mut self, index: usize) {
        let rank = self.all[index].candidate.rank;
        self.heap.push(Reverse((rank, index as u32)));
    }

    /// Takes the best living edge out of the heap, if `is_wanted` accepts its rank.
    #[inline]
    pub fn pop_if(
        &mut self,
        active: &ActiveSet,
        is_wanted: impl Fn(Rank) -> bool,
    ) -> Option<(usize, &mut Edge)> {
        loop {
            let front = self.heap.peek().map(|front| front.0);
            let front_key = front.map_or(i64::MAX, |(rank, _)| rank.key());
            if let Some(&key) = self.waiting.last().filter(|&key| key & !INDEX <= front_key) {
                self.waiting.pop();
                let index = (key & INDEX) as usize;
                if active.holds(self.all[index].candidate.rank.pair) {
                    self.enqueue(index);
                }
                continue;
            }
            let (rank, index) = front.filter(|&(rank, _)| is_wanted(rank))?;
            self.heap.pop();
            if active.holds(rank.pair) {
                return Some((index as usize, &mut self.all[index as usize]));
            }
        }
    }

    /// The clusters that the one in `slot` is joined with, and their overlaps.
    #[inline]
    pub fn partners(&self, slot: usize, active: &ActiveSet) -> impl Iterator<Item = (usize, f32)> {
        let edge = |index: u32| self.all.get(index as usize);
        let chain = std::iter::successors(edge(self.heads[slot]), move |known| {
            edge(known.next[usize::from(known.candidate.rank.pair.high as usize == slot)])
        });
        chain
            .filter(|edge| active.holds(edge.candidate.rank.pair))
            .map(move |edge| (edge.candidate.rank.pair.other_than(slot), edge.overlap))
    }

    /// For a slot with a new cluster.
    pub fn forget(&mut self, slot: usize) {
        self.heads[slot] = NONE;
    }

    /// The living pairs whose bounds are better than the cheap ones.
    pub fn into_tightened(self, active: &ActiveSet) -> Vec<Candidate> {
        let mut tightened = Vec::new();
        for Edge { candidate, .. } in self.all {
            if !matches!(candidate.stage, Stage::Cheap) && active.holds(candidate.rank.pair) {
                tightened.push(candidate);
            }
        }
        tightened
    }
}
