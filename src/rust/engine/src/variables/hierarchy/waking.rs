//! The level of the losses from which each cluster can be in a merge.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pulp::Arch;
use rayon::prelude::*;

use super::bounds::Losses;
use super::cluster::Workspace;
use super::overlaps::row_start;
use super::tiles::Tiles;
use crate::data::Gram;
use crate::parallel;
use crate::{Control, Result};

/// Between two looks at what is known, so many runs are shared among the threads at least.
const LEAST_RUNS: usize = 4;

/// What the last round has left. The first variables are seated, and the others have slept.
pub(super) struct Known<'k> {
    /// The overlaps of the seated ones.
    pub triangle: &'k [f32],
    /// What their levels are lowered by, so that none is put to sleep just before it wakes.
    pub favour: f64,
    /// The levels that the others had, descending.
    pub stale: &'k [f64],
}

/// The least cheap bound of each variable so far.
pub(super) struct Waking<'g> {
    gram: &'g Gram,
    control: &'g Control,
    values: Vec<f64>,
    losses: Losses,
    /// No loss of wide data is negative, so the bits are in the order of the numbers.
    least: Vec<AtomicU64>,
}

impl<'g> Waking<'g> {
    pub fn new(gram: &'g Gram, control: &'g Control) -> Result<Self> {
        let value = |j| Ok(Workspace::new(gram, control).leaf(j)?.spectrum.value);
        let values = parallel::map(0..gram.variables(), value)?;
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
    /// are sure to be up to date. Each is a little lower if it `is_rough`.
    pub fn levels(&self, known: &Known<'_>, capacity: usize, is_rough: bool) -> Result<Vec<f64>> {
        let count = self.values.len();
        let seated = count - known.stale.len();
        self.read_table(known.triangle, seated)?;
        let tiles = Tiles::new(self.gram, self.control)?.rough_if(is_rough)?;
        let first_run = tiles.runs.partition_point(|run| run.end <= seated);
        let at_once = (tiles.runs.len() * capacity / (8 * count)).max(LEAST_RUNS);
        let mut levels = Vec::new();
        for runs in tiles.runs[first_run..].rchunks(at_once) {
            let compare = |run: &Range<usize>| self.compare(&tiles, run);
            runs.iter().rev().par_bridge().try_for_each(compare)?;
            let unseen = &known.stale[..runs[0].start.saturating_sub(seated)];
            let lowest_unseen = unseen.last().copied().unwrap_or(f64::INFINITY);
            let favoured = |j| (self.level(j) - known.favour).min(lowest_unseen);
            levels = Vec::from_iter((0..seated).map(favoured));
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
    use super::super::overlaps::Overlaps;
    use super::*;
    use crate::testing::{KINDS, Kind, Sample};

    #[test]
    fn stale_levels_are_raised_as_far_as_they_are_among_the_lowest() {
        const SEATED: usize = 100;
        let (control, capacity) = (Control::default(), 250);
        let levels = |gram: &Gram, triangle, stale| {
            let known = Known {
                triangle,
                stale,
                favour: 0.0,
            };
            let waking = Waking::new(gram, &control).unwrap();
            waking.levels(&known, capacity, false).unwrap()
        };
        let (gram, unknown) = (
            Sample::sized(Kind::Noise, 12, 2400, 1).gram(),
            [f64::NEG_INFINITY; 2400],
        );
        let first = levels(&gram, &[], &unknown);
        let mut order = Vec::from_iter(0..2400);
        order[SEATED..].sort_by(|&a, &b| first[b].total_cmp(&first[a]));
        let exact = Vec::from_iter(order.iter().map(|&j| first[j]));
        let stale = Vec::from_iter(exact[SEATED..].iter().map(|level| level - 0.02));
        let select = |chosen| gram.select(chosen, &control).unwrap();
        let mut triangle = Vec::new();
        Overlaps::table(&select(&order[..SEATED]), &mut triangle, &control).unwrap();

        let found = levels(&select(&order), &triangle, &stale);
        let mut pairs = Vec::from_iter(found.into_iter().zip(exact));
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let gaps = Vec::from_iter(pairs.iter().map(|(found, exact)| exact - found));
        assert!(gaps.iter().all(|&gap| gap > -1e-12));
        assert!(gaps[..=capacity].iter().all(|&gap| gap < 1e-6));
        assert!(gaps.iter().filter(|&&gap| gap > 0.019).count() > 500);
    }

    #[test]
    fn rough_levels_are_just_below_the_exact_ones() {
        let control = Control::default();
        for (seed, kind) in (0..).zip(KINDS) {
            let gram = Sample::sized(kind, 30, 430, seed).gram();
            let known = Known {
                triangle: &[],
                favour: 0.0,
                stale: &[f64::NEG_INFINITY; 430],
            };
            let [rough, exact] = [true, false].map(|is_rough| {
                let waking = Waking::new(&gram, &control).unwrap();
                waking.levels(&known, 9, is_rough).unwrap()
            });
            for (rough, exact) in rough.iter().zip(exact) {
                assert!(
                    (0.0..1e-4).contains(&(exact - rough)),
                    "{kind:?}: {rough} {exact}"
                );
            }
        }
    }
}
