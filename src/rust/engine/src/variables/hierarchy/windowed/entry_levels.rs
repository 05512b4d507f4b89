//! The least cheap bound of each cluster, which is the lowest loss at which it can be in a merge.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pulp::Arch;
use rayon::prelude::*;

use crate::data::Gram;
use crate::variables::hierarchy::bounds::Losses;
use crate::variables::hierarchy::clusters::{homogeneities, leaves};
use crate::variables::hierarchy::table::{Tiles, row_start};
use crate::{Control, Result, parallel};

/// Between two looks at the levels, so many runs are shared among the threads at least.
const LEAST_RUNS: usize = 4;

/// What the last round has left. The first variables were inside the window.
pub struct LastRound<'k> {
    /// The overlaps of those.
    pub triangle: &'k [f32],
    /// What their levels are lowered by, so that none leaves just before it would come back.
    pub favour: f64,
    /// The levels that the others had, descending.
    pub stale: &'k [f64],
}

/// The least cheap bound of each variable so far.
pub struct EntryLevels<'g> {
    gram: &'g Gram,
    control: &'g Control,
    values: Vec<f64>,
    losses: Losses,
    /// No loss of wide data is negative, so the bits are in the order of the numbers.
    least: Vec<AtomicU64>,
}

impl<'g> EntryLevels<'g> {
    pub fn new(gram: &'g Gram, control: &'g Control) -> Result<Self> {
        let values = homogeneities(&leaves(gram, control)?);
        Ok(Self {
            losses: Losses::new(&values, gram),
            least: Vec::from_iter(values.iter().map(|value| AtomicU64::new(value.to_bits()))),
            values,
            gram,
            control,
        })
    }

    /// How far rounding can move any loss.
    pub fn blur(&self) -> f64 {
        4.0 * self.losses.resolution(self.values.iter().sum())
    }

    /// Per variable, a level that none of its cheap bounds is below. Only the lowest `capacity + 1`
    /// are sure to be up to date. Each is a little lower if it `is_approximate`.
    pub fn levels(
        &self,
        last: &LastRound<'_>,
        capacity: usize,
        is_approximate: bool,
    ) -> Result<Vec<f64>> {
        let count = self.values.len();
        let inside = count - last.stale.len();
        self.read_table(last.triangle, inside)?;
        let tiles = Tiles::new(self.gram, self.control)?.approximate_if(is_approximate)?;
        let first_run = tiles.runs.partition_point(|run| run.end <= inside);
        let at_once = (tiles.runs.len() * capacity / (8 * count)).max(LEAST_RUNS);
        let mut levels = Vec::new();
        for runs in tiles.runs[first_run..].rchunks(at_once) {
            let compare = |run: &Range<usize>| self.compare(&tiles, run);
            runs.iter().rev().par_bridge().try_for_each(compare)?;
            let unseen = &last.stale[..runs[0].start.saturating_sub(inside)];
            let lowest_unseen = unseen.last().copied().unwrap_or(f64::INFINITY);
            let favoured = |j| (self.level(j) - last.favour).min(lowest_unseen);
            levels = Vec::from_iter((0..inside).map(favoured));
            levels.extend(unseen);
            levels.extend((levels.len()..count).map(|j| self.level(j)));
            let below = levels.iter().filter(|&&level| level < lowest_unseen);
            if below.count() > capacity {
                break;
            }
        }
        Ok(levels)
    }

    fn level(&self, variable: usize) -> f64 {
        f64::from_bits(self.least[variable].load(Relaxed))
    }

    fn read_table(&self, triangle: &[f32], rows: usize) -> Result<()> {
        /// Enough to repay a copy of the levels.
        const ROWS_PER_TASK: usize = 64;
        parallel::map((0..rows).step_by(ROWS_PER_TASK), |first| {
            let rows = first..rows.min(first + ROWS_PER_TASK);
            let levels = Vec::from_iter((0..rows.end).map(|j| self.level(j)));
            for own in rows {
                self.lower(own, 0..own, &triangle[row_start(own)..][..own], &levels);
            }
            self.control.check()
        })?;
        Ok(())
    }

    /// Each variable of the `run` with all before it.
    fn compare(&self, tiles: &Tiles<'_>, run: &Range<usize>) -> Result<()> {
        let (mut present, mut levels) = (0..0, Vec::new());
        tiles.for_each_row(run, self.control, |own, others, overlaps| {
            if present != others {
                levels = others.clone().map(|j| self.level(j)).collect();
                present = others.clone();
            }
            self.lower(own, others, overlaps, &levels);
        })
    }

    /// `levels` is a copy of those of the `others`, which can be read many at a time.
    fn lower<T>(&self, own: usize, others: Range<usize>, overlaps: &[T], levels: &[f64])
    where
        T: Copy + Into<f64>,
    {
        /// So many pairs are ruled out together, mostly all of them.
        const AT_ONCE: usize = 256;
        let (value, losses) = (self.values[own], self.losses);
        let parts = (overlaps.chunks(AT_ONCE)).zip(levels.chunks(AT_ONCE));
        for (first, (overlaps, levels)) in others.step_by(AT_ONCE).zip(parts) {
            let own_level = self.level(own);
            let may_lower = |((&partner, &overlap), &level): ((&f64, &T), &f64)| {
                let limit = if own_level > level { own_level } else { level };
                losses.may_be_below(value, partner, overlap.into(), limit)
            };
            let pairs = self.values[first..].iter().zip(overlaps).zip(levels);
            if !any(pairs.clone(), may_lower) {
                continue;
            }
            for (other, pair) in (first..).zip(pairs).filter(|&(_, pair)| may_lower(pair)) {
                let ((&partner, &overlap), _) = pair;
                let bound = losses.cheap(value, partner, overlap.into()).to_bits();
                self.least[other].fetch_min(bound, Relaxed);
                self.least[own].fetch_min(bound, Relaxed);
            }
        }
    }
}

/// Without an early exit, so that it is vectorised.
fn any<T>(items: impl Iterator<Item = T>, holds: impl Fn(T) -> bool) -> bool {
    Arch::new().dispatch(
        #[inline(always)]
        || {
            let mut count = 0u64;
            for item in items {
                count += u64::from(holds(item));
            }
            count > 0
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{KINDS, Kind, Sample};
    use crate::variables::hierarchy::table::Overlaps;

    #[test]
    fn stale_levels_are_raised_as_far_as_they_are_among_the_lowest() {
        const INSIDE: usize = 100;
        let (control, capacity) = (Control::default(), 250);
        let levels = |gram: &Gram, triangle, stale| {
            let last = LastRound {
                triangle,
                stale,
                favour: 0.0,
            };
            let entry = EntryLevels::new(gram, &control).unwrap();
            entry.levels(&last, capacity, false).unwrap()
        };
        let (gram, unknown) = (
            Sample::sized(Kind::Noise, 12, 2400, 1).gram(),
            [f64::NEG_INFINITY; 2400],
        );
        let first = levels(&gram, &[], &unknown);
        let mut order = Vec::from_iter(0..2400);
        order[INSIDE..].sort_by(|&a, &b| first[b].total_cmp(&first[a]));
        let exact = Vec::from_iter(order.iter().map(|&j| first[j]));
        let stale = Vec::from_iter(exact[INSIDE..].iter().map(|level| level - 0.02));
        let select = |chosen| gram.select(chosen, &control).unwrap();
        let mut triangle = Vec::new();
        Overlaps::table(&select(&order[..INSIDE]), &mut triangle, &control).unwrap();

        let found = levels(&select(&order), &triangle, &stale);
        let mut pairs = Vec::from_iter(found.into_iter().zip(exact));
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let gaps = Vec::from_iter(pairs.iter().map(|(found, exact)| exact - found));
        assert!(gaps.iter().all(|&gap| gap > -1e-12));
        assert!(gaps[..=capacity].iter().all(|&gap| gap < 1e-6));
        assert!(gaps.iter().filter(|&&gap| gap > 0.019).count() > 500);
    }

    #[test]
    fn approximate_levels_are_just_below_the_exact_ones() {
        let control = Control::default();
        for (seed, kind) in (0..).zip(KINDS) {
            let gram = Sample::sized(kind, 30, 430, seed).gram();
            let last = LastRound {
                triangle: &[],
                favour: 0.0,
                stale: &[f64::NEG_INFINITY; 430],
            };
            let [approximate, exact] = [true, false].map(|is_approximate| {
                let entry = EntryLevels::new(&gram, &control).unwrap();
                entry.levels(&last, 9, is_approximate).unwrap()
            });
            for (approximate, exact) in approximate.iter().zip(exact) {
                assert!(
                    (0.0..1e-4).contains(&(exact - approximate)),
                    "{kind:?}: {approximate} {exact}"
                );
            }
        }
    }
}
