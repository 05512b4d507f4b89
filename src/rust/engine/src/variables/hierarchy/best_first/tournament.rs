//! A tournament tree: the slot with the best rank, as the ranks of the slots change.

use crate::variables::hierarchy::pairs::Rank;

/// The key of a slot without a rank.
const NONE: i64 = i64::MAX;

/// A binary tree over the slots, in which each node holds the best one below it.
#[derive(Debug)]
pub struct Tournament {
    ranks: Vec<Option<Rank>>,
    /// The keys with their slots. Node `i` has the children `2i` and `2i + 1`.
    nodes: Vec<[i64; 2]>,
}

impl Tournament {
    pub fn new(slots: usize) -> Self {
        Self {
            ranks: vec![None; slots],
            nodes: (0..2 * slots)
                .map(|node| [NONE, (node % slots) as i64])
                .collect(),
        }
    }

    pub fn best(&self) -> Option<(usize, Rank)> {
        let slot = self.nodes.get(1).filter(|[key, _]| *key != NONE)?[1] as usize;
        Some((slot, self.ranks[slot]?))
    }

    pub fn set(&mut self, slot: usize, rank: Option<Rank>) {
        self.ranks[slot] = rank;
        let mut node = self.ranks.len() + slot;
        let (mut key, mut best) = (rank.map_or(NONE, Rank::key), slot as i64);
        self.nodes[node] = [key, best];
        while node > 1 {
            let [rival_key, rival] = self.nodes[node ^ 1];
            let mut is_beaten = rival_key < key;
            if (rival_key == key) & (key != NONE) {
                is_beaten = self.ranks[rival as usize] < self.ranks[best as usize];
            }
            // A branch here would be mispredicted half the time.
            best ^= (best ^ rival) & -i64::from(is_beaten);
            key = key.min(rival_key);
            node /= 2;
            self.nodes[node] = [key, best];
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::testing::generator;
    use crate::variables::hierarchy::pairs::ActiveSet;

    #[test]
    fn knows_the_least_rank_among_ties() {
        for slots in 1..20 {
            let (mut tournament, mut random) = (Tournament::new(slots), generator(slots as u64));
            let active = ActiveSet::new(2 * slots);
            for _ in 0..200 {
                let slot = random.random_range(0..slots);
                let rank = Rank {
                    loss: f64::from(random.random_range(-1..2)),
                    pair: active.pair(slots + slot, random.random_range(0..slots)),
                };
                tournament.set(slot, random.random_bool(0.6).then_some(rank));
                let least = tournament.ranks.iter().flatten().min().copied();
                assert_eq!(tournament.best().map(|(_, rank)| rank), least);
            }
        }
    }
}
