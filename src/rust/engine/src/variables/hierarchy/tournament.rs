//! The slot with the best rank, as the ranks of the slots change.

use super::queue::Rank;

/// A binary tree over the slots, in which each node holds the best one below it.
#[derive(Debug)]
pub(super) struct Tournament {
    ranks: Vec<Option<Rank>>,
    /// The losses with their slots. Node `i` has the children `2i` and `2i + 1`.
    nodes: Vec<(f64, usize)>,
}

impl Tournament {
    pub fn new(slots: usize) -> Self {
        Self {
            ranks: vec![None; slots],
            nodes: (0..2 * slots)
                .map(|node| (f64::INFINITY, node % slots))
                .collect(),
        }
    }

    pub fn best(&self) -> Option<(usize, Rank)> {
        let (_, slot) = *self.nodes.get(1).filter(|(loss, _)| loss.is_finite())?;
        Some((slot, self.ranks[slot]?))
    }

    pub fn set(&mut self, slot: usize, rank: Option<Rank>) {
        self.ranks[slot] = rank;
        let mut node = self.ranks.len() + slot;
        let mut best = (rank.map_or(f64::INFINITY, |rank| rank.loss), slot);
        self.nodes[node] = best;
        while node > 1 {
            let rival = self.nodes[node ^ 1];
            let is_beaten = if rival.0 == best.0 {
                self.ranks[rival.1] < self.ranks[best.1]
            } else {
                rival.0 < best.0
            };
            // A branch here would be mispredicted half the time.
            best = [best, rival][usize::from(is_beaten)];
            node /= 2;
            self.nodes[node] = best;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::generator;
    use crate::variables::hierarchy::roster::Roster;

    #[test]
    fn knows_the_least_rank_among_ties() {
        for slots in 1..20 {
            let (mut tournament, mut random) = (Tournament::new(slots), generator(slots as u64));
            let roster = Roster::new(2 * slots);
            for _ in 0..200 {
                let slot = random.random_range(0..slots);
                let rank = Rank {
                    loss: f64::from(random.random_range(-1..2)),
                    pair: roster.pair(slots + slot, random.random_range(0..slots)),
                };
                tournament.set(slot, random.random_bool(0.6).then_some(rank));
                let least = tournament.ranks.iter().flatten().min().copied();
                assert_eq!(tournament.best().map(|(_, rank)| rank), least);
            }
        }
    }
}
