//! A few of the pairs, in the order of their bounds and by their clusters.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::queue::{Candidate, key_of};
use super::roster::Roster;

/// The end of a chain.
const NONE: u32 = u32::MAX;

pub(super) struct Link {
    pub candidate: Candidate,
    pub overlap: f32,
    /// The next link of its low cluster, and of its high one.
    next: [u32; 2],
}

/// A link's bound, rounded down, and then its index. One comparison orders two of them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ticket(i64);

impl Ticket {
    fn new(candidate: &Candidate, index: usize) -> Self {
        Self(candidate.rank.key() >> 32 << 32 | index as i64)
    }

    fn index(self) -> usize {
        self.0 as u32 as usize
    }
}

pub(super) struct Links {
    all: Vec<Link>,
    /// Per slot, the latest link of its cluster.
    heads: Vec<u32>,
    /// Of the links that there were at the start, the best last. Most are gone before their turn,
    /// and a heap would have to sift each of them.
    sorted: Vec<Ticket>,
    later: BinaryHeap<Reverse<Ticket>>,
}

impl Links {
    pub fn new(slots: usize, room: usize) -> Self {
        Self {
            all: Vec::with_capacity(room),
            heads: vec![NONE; slots],
            sorted: Vec::new(),
            later: BinaryHeap::new(),
        }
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
        let ticket = |(index, link): (usize, &Link)| Ticket::new(&link.candidate, index);
        self.sorted = self.all.iter().enumerate().map(ticket).collect();
        self.sorted.sort_unstable_by(|a, b| b.cmp(a));
    }

    #[inline]
    pub fn line_up(&mut self, index: usize) {
        self.later
            .push(Reverse(Ticket::new(&self.all[index].candidate, index)));
    }

    /// Takes the first living link out of the line, if its bound could be `most` or less.
    #[inline]
    pub fn pop(&mut self, most: f64, roster: &Roster) -> Option<(usize, &mut Link)> {
        let last = Ticket(key_of(most) | i64::from(u32::MAX));
        loop {
            let later = self.later.peek().map(|ticket| ticket.0);
            let first = self.sorted.last().copied().into_iter().chain(later).min();
            let first = first.filter(|&first| first <= last)?;
            if later == Some(first) {
                self.later.pop();
            } else {
                self.sorted.pop();
            }
            if roster.holds(self.all[first.index()].candidate.rank.pair) {
                return Some((first.index(), &mut self.all[first.index()]));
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

    pub fn into_living(self, roster: &Roster) -> Vec<Candidate> {
        let candidates = self.all.into_iter().map(|link| link.candidate);
        Vec::from_iter(candidates.filter(|candidate| roster.holds(candidate.rank.pair)))
    }
}
