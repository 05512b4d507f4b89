//! The few best pairs of one cluster, by their cheap bounds.

use super::bounds::Losses;
use super::queue::{Candidate, Rank, Stage};
use super::roster::Pair;
use super::sieve::Sieve;

const FIRST_LIST: u32 = 6;

/// A cluster and its partners.
pub(super) struct Scan<'a> {
    pub losses: Losses,
    pub value: f64,
    /// The homogeneities. An infinite one stands for no partner.
    pub partners: &'a [f64],
    pub overlaps: &'a [f32],
    /// The pair with the partner at a position.
    pub pair: &'a dyn Fn(usize) -> Pair,
}

impl Scan<'_> {
    /// The best few pairs, and a marker for the rest.
    pub fn first_list(&self) -> Vec<Candidate> {
        let (found, limit) = self.search(FIRST_LIST, f64::NEG_INFINITY, None);
        with_marker(found, FIRST_LIST, limit)
    }

    /// Of the pairs that a marker stands for: those whose bounds are below `due`, and the next
    /// few with a marker for the rest.
    pub fn next_lists(&self, (first, before): (Rank, u32), due: f64) -> [Vec<Candidate>; 2] {
        let (mut urgent, limit) = self.search(2 * before, first.loss.max(due), Some(first));
        let mut count = 0;
        for position in 0..urgent.len() {
            urgent.swap(count, position);
            count += usize::from(urgent[count].rank.loss < due);
        }
        let next = urgent.split_off(count);
        [urgent, with_marker(next, 2 * before, limit)]
    }

    /// A limit with about `count` bounds between it and `floor`, and before that all pairs below
    /// it from the rank `first` on.
    fn search(&self, count: u32, floor: f64, first: Option<Rank>) -> (Vec<Candidate>, f64) {
        let sieve = Sieve::new(self.value, self.partners, self.overlaps, floor);
        let limit = (sieve.likely_limit(count).max(floor) + 1e-5 * self.value).min(f64::MAX);
        let mut found = Vec::with_capacity(self.partners.len().min(2 * count as usize));
        sieve.for_each_below(limit, |position| {
            let (partner, overlap) = (self.partners[position], f64::from(self.overlaps[position]));
            let rank = Rank {
                loss: self.losses.cheap(self.value, partner, overlap),
                pair: (self.pair)(position),
            };
            if rank.loss < limit && first.is_none_or(|first| rank >= first) {
                found.push(Candidate {
                    rank,
                    stage: Stage::Cheap,
                });
            }
        });
        (found, limit)
    }
}

/// At most twice `count` of the pairs below `limit`, and a marker for all others.
fn with_marker(mut next: Vec<Candidate>, count: u32, limit: f64) -> Vec<Candidate> {
    let (stage, most) = (Stage::Unlisted(count), 2 * count as usize);
    if next.len() > most {
        let (_, first_unlisted, _) = next.select_nth_unstable_by_key(most, |pair| pair.rank);
        first_unlisted.stage = stage;
        next.truncate(most + 1);
        next.shrink_to_fit();
    } else if limit < f64::MAX {
        let rank = Rank {
            loss: limit,
            pair: Pair::BEFORE_ALL,
        };
        next.push(Candidate { rank, stage });
    }
    next
}
