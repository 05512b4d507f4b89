//! A cluster's pairs whose tight bounds are too high to be queued yet. Most never will be.

use super::forecast::Forecast;
use super::queue::{Candidate, Rank, Stage};
use super::roster::{Pair, Roster};

/// A pair of the cluster that owns it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reserved {
    pub bound: f32,
    forecast: Forecast,
    pub elder: u32,
}

impl Reserved {
    /// The `bound` is rounded down.
    #[inline]
    pub fn new(bound: f64, forecast: Forecast, elder: usize) -> Self {
        Self {
            bound: (bound - 2e-7 * bound.abs() - 1e-37) as f32,
            forecast,
            elder: elder as u32,
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Reserve {
    /// In no order.
    entries: Vec<Reserved>,
}

impl Reserve {
    pub fn new(entries: Vec<Reserved>) -> Self {
        Self { entries }
    }

    pub fn bytes(&self) -> usize {
        self.entries.capacity() * size_of::<Reserved>()
    }

    /// What stands for it in the queue, unless it is empty.
    pub fn marker(&self) -> Option<Candidate> {
        let least = self
            .entries
            .iter()
            .map(|entry| entry.bound)
            .reduce(f32::min)?;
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
        roster.keep_elders(owner, &mut self.entries, |entry| entry.elder);
        let kept = (self.entries.len() * 15 / 16).saturating_sub(4);
        if kept > 0 {
            self.entries
                .select_nth_unstable_by(kept, |a, b| b.bound.total_cmp(&a.bound));
        }
        let candidate = |entry: Reserved| Candidate {
            rank: Rank {
                loss: f64::from(entry.bound),
                pair: roster.pair(owner, entry.elder as usize),
            },
            stage: Stage::Tight(entry.forecast),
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
        let entry = |elder| Reserved::new(bound(elder), Forecast(elder as f32), elder as usize);
        let mut reserve = Reserve::new(Vec::from_iter((0..300).map(entry)));
        let mut roster = Roster::new(OWNER + 1);
        roster.merge(3, 4);
        let (mut marker, mut released) = (reserve.marker(), Vec::new());
        while let Some(Candidate { rank: floor, .. }) = marker {
            let mut best = reserve.release(OWNER, &roster);
            marker = reserve.marker().and_then(|_| best.pop());
            for Candidate { rank, stage } in best {
                assert!(matches!(stage, Stage::Tight(own) if own.0 == rank.pair.low as f32));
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
