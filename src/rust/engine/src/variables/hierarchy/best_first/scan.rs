//! Picks the few pairs of one cluster that have the lowest cheap bounds.

use crate::variables::hierarchy::bounds::Losses;
use crate::variables::hierarchy::pairs::{Candidate, Pair, Rank, Stage};

/// Most clusters merge before so many of their best pairs are gone. Each further list is twice as long.
const FIRST_LIST: u32 = 6;

/// A cluster and its partners.
pub struct Scan<'a> {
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
    /// The pairs whose bounds are below `due`, the next few, and a marker for the rest.
    pub fn first_list(&self, due: f64) -> Vec<Candidate> {
        self.list(None, FIRST_LIST, due)
    }

    /// The same for the pairs that a marker stands for, which had this rank and count.
    pub fn next_list(&self, (first, count): (Rank, u32), due: f64) -> Vec<Candidate> {
        self.list(Some(first), count.saturating_mul(2), due)
    }

    fn list(&self, first: Option<Rank>, count: u32, due: f64) -> Vec<Candidate> {
        let (mut listed, mut next) = (Vec::new(), Vec::new());
        // No pair whose bound is above this is among the next, or their marker.
        let (wanted, mut limit) = (count as usize, f64::INFINITY);
        for (position, (&partner, &overlap)) in self.partners.iter().zip(self.overlaps).enumerate()
        {
            let may_count = self
                .losses
                .may_be_below(self.value, partner, overlap.into(), limit);
            if !may_count || partner.is_infinite() {
                continue;
            }
            let rank = self.rank(position);
            if first.is_none_or(|first| rank >= first) {
                if rank.loss < due {
                    &mut listed
                } else {
                    &mut next
                }
                .push(rank);
            }
            if next.len() > 2 * wanted {
                limit = keep_best(&mut next, wanted).loss;
            }
        }
        let marker = (next.len() > wanted).then(|| Candidate {
            rank: keep_best(&mut next, wanted),
            stage: Stage::Unlisted(count),
        });
        let cheap = |rank| Candidate {
            rank,
            stage: Stage::Cheap,
        };
        let ranks = listed.into_iter().chain(next.into_iter().take(wanted));
        ranks.map(cheap).chain(marker).collect()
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
}

/// Keeps the best `count` of the `ranks` and then the one after them, which it returns.
fn keep_best(ranks: &mut Vec<Rank>, count: usize) -> Rank {
    let after = *ranks.select_nth_unstable(count).1;
    ranks.truncate(count + 1);
    after
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::generator;

    /// Follows the markers to the end. Returns the pairs, and how many lists they took.
    fn list_all(scan: &Scan<'_>, lead: f64) -> (Vec<Rank>, usize) {
        let (mut ranks, mut list) = (Vec::new(), scan.first_list(f64::NEG_INFINITY));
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
            list = scan.next_list(marker, marker.0.loss + lead);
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
