//! The few best pairs of one cluster, by their cheap bounds.

use super::bounds::Losses;
use super::queue::{Candidate, Rank, Stage};
use super::roster::Pair;
use super::sieve::Sieve;

pub(super) const FIRST_LIST: u32 = 6;

/// A cluster and its partners.
pub(super) struct Scan<'a> {
    pub losses: Losses,
    pub value: f64,
    /// The homogeneities. An infinite one stands for no partner.
    pub partners: &'a [f64],
    pub overlaps: &'a [f32],
    /// The partners' slots, ascending, unless they are their positions.
    pub slots: Option<&'a [u32]>,
    /// The cluster's slot and birth.
    pub owner: (usize, u32),
}

impl Scan<'_> {
    /// The best few pairs, and a marker for the rest.
    pub fn first_list(&self) -> Vec<Candidate> {
        let sieve = self.sieve(f64::NEG_INFINITY);
        let (found, limit) = self.search(&sieve, FIRST_LIST, f64::NEG_INFINITY, None);
        with_marker(found, FIRST_LIST, limit)
    }

    /// Of the pairs that a marker stands for: those whose bounds are below `due`, and the next
    /// few with a marker for the rest. `None` if about `too_many` or more are due.
    pub fn next_lists(
        &self,
        (first, before): (Rank, u32),
        due: f64,
        too_many: usize,
    ) -> Option<[Vec<Candidate>; 2]> {
        let floor = first.loss.max(due);
        let sieve = self.sieve(floor);
        if too_many <= self.partners.len()
            && first.loss < due
            && sieve.count_between(first.loss, due) >= too_many
        {
            return None;
        }
        let count = (2 * before).min(self.partners.len() as u32).max(1);
        let (mut urgent, limit) = self.search(&sieve, count, floor, Some(first));
        let mut end = 0;
        for position in 0..urgent.len() {
            urgent.swap(end, position);
            end += usize::from(urgent[end].rank.loss < due);
        }
        let next = urgent.split_off(end);
        Some([urgent, with_marker(next, count, limit)])
    }

    /// Every pair under its cheap bound, with its overlap.
    pub fn all(&self) -> impl Iterator<Item = (Rank, f32)> {
        let positions = (0..self.partners.len()).filter(|&at| self.partners[at].is_finite());
        positions.map(|position| (self.rank(position), self.overlaps[position]))
    }

    pub fn overlap_with(&self, slot: usize) -> f32 {
        let position = |slots: &[u32]| slots.partition_point(|&other| (other as usize) < slot);
        self.overlaps[self.slots.map_or(slot, position)]
    }

    #[inline]
    fn rank(&self, position: usize) -> Rank {
        let (partner, overlap) = (self.partners[position], f64::from(self.overlaps[position]));
        let slot = self
            .slots
            .map_or(position, |slots| slots[position] as usize);
        Rank {
            loss: self.losses.cheap(self.value, partner, overlap),
            pair: Pair::new(self.owner, slot),
        }
    }

    fn sieve(&self, floor: f64) -> Sieve {
        Sieve::new(self.value, self.partners, self.overlaps, floor)
    }

    /// The pairs from the rank `first` on and below a limit, and that limit. About `count` of them
    /// are above `floor`.
    fn search(
        &self,
        sieve: &Sieve,
        count: u32,
        floor: f64,
        first: Option<Rank>,
    ) -> (Vec<Candidate>, f64) {
        let limit = (sieve.likely_limit(count, floor) + 1e-5 * self.value).min(f64::MAX);
        let mut found = Vec::with_capacity(self.partners.len().min(2 * count as usize) + 1);
        sieve.for_each_below(limit, |position| {
            let rank = self.rank(position);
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

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::generator;

    /// Follows the markers to the end. Returns the pairs, and how many lists they took.
    fn list_all(scan: &Scan<'_>, lead: f64) -> (Vec<Rank>, usize) {
        let (mut ranks, mut list) = (Vec::new(), scan.first_list());
        for lists in 1.. {
            let marker = list.iter().find_map(|candidate| match candidate.stage {
                Stage::Unlisted(count) => Some((candidate.rank, count)),
                _ => None,
            });
            let pairs = list
                .iter()
                .filter(|pair| matches!(pair.stage, Stage::Cheap));
            ranks.extend(pairs.map(|pair| pair.rank));
            let Some(marker) = marker else {
                return (ranks, lists);
            };
            assert!(ranks.iter().all(|&rank| rank < marker.0));
            let [mut urgent, next] = scan
                .next_lists(marker, marker.0.loss + lead, usize::MAX)
                .unwrap();
            urgent.extend(next);
            list = urgent;
        }
        unreachable!()
    }

    #[test]
    fn the_markers_lead_to_every_pair_once_and_soon() {
        const PARTNERS: usize = 5000;
        let mut random = generator(1);
        // With few levels most bounds tie, and the last size underflows in single precision.
        for (levels, size) in [(1, 1.0), (5, 1.0), (1 << 20, 1.0), (1 << 20, 1e-21)] {
            let mut draw = || f64::from(random.random_range(0..levels)) / f64::from(levels);
            let overlaps = Vec::from_iter((0..PARTNERS).map(|_| (draw() * size * size) as f32));
            let value = |j: usize| if j % 7 == 0 { f64::INFINITY } else { size };
            let scan = Scan {
                losses: Losses {
                    tolerance: 1e-12 * size,
                    semidefinite: true,
                },
                value: size,
                partners: &Vec::from_iter((0..PARTNERS).map(value)),
                overlaps: &overlaps,
                slots: None,
                owner: (PARTNERS, 0),
            };
            for lead in [0.0, 0.01 * size] {
                let (ranks, lists) = list_all(&scan, lead);
                let mut listed = Vec::from_iter(ranks.iter().map(|rank| rank.pair.low as usize));
                listed.sort_unstable();
                assert!(listed.into_iter().eq((0..PARTNERS).filter(|j| j % 7 != 0)));
                assert!(lists < 20, "{levels} levels took {lists} lists");
            }
        }
    }
}
