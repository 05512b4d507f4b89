//! A few of the pairs, in the order of their bounds and by their clusters.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::queue::{Candidate, Rank, Stage};
use super::roster::Roster;

/// The end of a chain.
const NONE: u32 = u32::MAX;

pub(super) struct Link {
    pub candidate: Candidate,
    pub overlap: f32,
    /// The next link of its low cluster, and of its high one.
    next: [u32; 2],
}

/// The half of a [`Rank::key`] that gives way to an index.
const INDEX: i64 = u32::MAX as i64;

pub(super) struct Links {
    all: Vec<Link>,
    /// Per slot, the latest link of its cluster.
    heads: Vec<u32>,
    /// The keys of the first links, each rounded down and with its index, the best last. Most of
    /// those links are gone before their turn, and a heap would have to sift each of them.
    waiting: Vec<i64>,
    line: BinaryHeap<Reverse<(Rank, u32)>>,
}

impl Links {
    pub fn new(slots: usize, room: usize) -> Self {
        Self {
            all: Vec::with_capacity(room),
            heads: vec![NONE; slots],
            waiting: Vec::new(),
            line: BinaryHeap::with_capacity(slots),
        }
    }

    /// With those that are gone.
    pub fn count(&self) -> usize {
        self.all.len()
    }

    /// Returns its index. It is not in line yet.
    #[inline]
    pub fn add(&mut self, candidate: Candidate, overlap: f32) -> usize {
        let (index, pair) = (self.all.len(), candidate.rank.pair);
        let next = [pair.low, pair.high]
            .map(|slot| std::mem::replace(&mut self.heads[slot as usize], index as u32));
        self.all.push(Link {
            candidate,
            overlap,
            next,
        });
        index
    }

    /// For the links that are added at the start.
    pub fn line_up_all(&mut self) {
        let key = |(link, index): (&Link, i64)| link.candidate.rank.key() & !INDEX | index;
        self.waiting = self.all.iter().zip(0..).map(key).collect();
        self.waiting.sort_unstable_by_key(|&key| Reverse(key));
    }

    #[inline]
    pub fn line_up(&mut self, index: usize) {
        let rank = self.all[index].candidate.rank;
        self.line.push(Reverse((rank, index as u32)));
    }

    /// Takes the best living link out of the line, if `is_wanted` accepts its rank.
    #[inline]
    pub fn pop_if(
        &mut self,
        roster: &Roster,
        is_wanted: impl Fn(Rank) -> bool,
    ) -> Option<(usize, &mut Link)> {
        loop {
            let front = self.line.peek().map(|front| front.0);
            let front_key = front.map_or(i64::MAX, |(rank, _)| rank.key());
            if let Some(&key) = self.waiting.last().filter(|&key| key & !INDEX <= front_key) {
                self.waiting.pop();
                let index = (key & INDEX) as usize;
                if roster.holds(self.all[index].candidate.rank.pair) {
                    self.line_up(index);
                }
                continue;
            }
            let (rank, index) = front.filter(|&(rank, _)| is_wanted(rank))?;
            self.line.pop();
            if roster.holds(rank.pair) {
                return Some((index as usize, &mut self.all[index as usize]));
            }
        }
    }

    /// The clusters that the one in `slot` is linked with, and their overlaps.
    #[inline]
    pub fn partners(&self, slot: usize, roster: &Roster) -> impl Iterator<Item = (usize, f32)> {
        let link = |index: u32| self.all.get(index as usize);
        let chain = std::iter::successors(link(self.heads[slot]), move |known| {
            link(known.next[usize::from(known.candidate.rank.pair.high as usize == slot)])
        });
        chain
            .filter(|link| roster.holds(link.candidate.rank.pair))
            .map(move |link| (link.candidate.rank.pair.other_than(slot), link.overlap))
    }

    /// For a slot with a new cluster.
    pub fn forget(&mut self, slot: usize) {
        self.heads[slot] = NONE;
    }

    /// The living pairs whose bounds are better than the cheap ones.
    pub fn into_tightened(self, roster: &Roster) -> Vec<Candidate> {
        let mut tightened = Vec::new();
        for Link { candidate, .. } in self.all {
            if !matches!(candidate.stage, Stage::Cheap) && roster.holds(candidate.rank.pair) {
                tightened.push(candidate);
            }
        }
        tightened
    }
}
