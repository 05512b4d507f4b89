//! A cluster's pairs whose tight bounds are too high to be queued yet. Most never will be.

use super::queue::{Candidate, Rank, Stage};
use super::roster::{Pair, Roster};

#[derive(Debug, Default)]
pub(super) struct Reserve {
    /// Each elder under its bound, rounded down, in no order.
    entries: Vec<(f32, u32)>,
}

impl Reserve {
    pub fn new(bounds: &[(f64, u32)]) -> Self {
        let round =
            |&(loss, elder): &(f64, u32)| ((loss - 2e-7 * loss.abs() - 1e-37) as f32, elder);
        Self {
            entries: bounds.iter().map(round).collect(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.entries.capacity() * size_of::<(f32, u32)>()
    }

    /// What stands for it in the queue, unless it is empty.
    pub fn marker(&self) -> Option<Candidate> {
        let least = self.entries.iter().map(|entry| entry.0).reduce(f32::min)?;
        Some(Candidate {
            rank: Rank {
                loss: f64::from(least),
                pair: Pair::BEFORE_ALL,
            },
            stage: Stage::Reserved,
        })
    }

    /// Takes out the best of the pairs that still exist, and adds a marker for the rest.
    pub fn release(&mut self, owner: usize, roster: &Roster) -> Vec<Candidate> {
        roster.keep_elders(owner, &mut self.entries, |entry| entry.1);
        let kept = (self.entries.len() * 15 / 16).saturating_sub(4);
        if kept > 0 {
            self.entries
                .select_nth_unstable_by(kept, |a, b| b.0.total_cmp(&a.0));
        }
        let candidate = |(loss, elder): (f32, u32)| Candidate {
            rank: Rank {
                loss: f64::from(loss),
                pair: roster.pair(owner, elder as usize),
            },
            stage: Stage::Tight,
        };
        let mut best = Vec::from_iter(self.entries.drain(kept..).map(candidate));
        best.extend(self.marker());
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn releases_each_living_pair_once_and_never_before_a_better_one() {
        const OWNER: usize = 300;
        let bound = |elder: u32| f64::from(elder * 37 % 101) / 7.0 - 3.0;
        let mut reserve =
            Reserve::new(&Vec::from_iter((0..300).map(|elder| (bound(elder), elder))));
        let mut roster = Roster::new(OWNER + 1);
        roster.merge(3, 4);
        let (mut marker, mut released) = (reserve.marker(), Vec::new());
        while let Some(Candidate { rank: floor, .. }) = marker {
            let mut best = reserve.release(OWNER, &roster);
            marker = reserve.marker().and_then(|_| best.pop());
            for Candidate { rank, .. } in best {
                assert!((0.0..1e-5).contains(&(bound(rank.pair.low) - rank.loss)));
                assert!(floor.loss <= rank.loss);
                assert!(
                    marker
                        .as_ref()
                        .is_none_or(|next| rank.loss <= next.rank.loss)
                );
                released.push(rank.pair.low);
            }
        }
        released.sort_unstable();
        assert!(released.into_iter().eq((0..3).chain(5..300)));
    }
}
