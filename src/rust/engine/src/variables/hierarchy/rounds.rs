//! The hierarchy of more variables than the table of overlaps can hold.
//!
//! A cluster whose cheap bounds are all at least `t` takes no part in a merge while the losses
//! stay below `t`. So each round leaves most clusters asleep, and merges the others up to the
//! level at which the first sleeper would wake.
//!
//! See "Rounds" in `docs/algorithms.md`.

use super::overlaps::Overlaps;
use super::search::{self, Stop};
use super::waking::waking_levels;
use crate::data::Gram;
use crate::order::sort_by;
use crate::variables::Merge;
use crate::{Control, Result};

/// A round is not worth its pass unless it merges one in so many of the table's clusters.
const POOR_YIELD: usize = 32;

/// The merges of wide data, with a table for at most `capacity` clusters.
pub(super) fn run(gram: &Gram, capacity: usize, control: &Control) -> Result<Vec<Merge>> {
    let mut rounds = Rounds {
        clusters: (0..gram.variables()).map(|leaf| vec![leaf]).collect(),
        merges: Vec::new(),
        room: Vec::new(),
        control,
        quiet: control.quiet(),
        gram,
    };
    control.begin("Merging", gram.variables() - 1);
    let mut is_rough = true;
    while rounds.clusters.len() > capacity {
        let before = rounds.clusters.len();
        rounds.merge_below_sleepers(capacity, is_rough)?;
        let left = rounds.clusters.len();
        if left > capacity && (before - left) * POOR_YIELD < capacity {
            // Single precision cannot tell near copies from ties.
            if !std::mem::take(&mut is_rough) {
                rounds.merge_without_table(capacity)?;
            }
        }
    }
    let all = Vec::from_iter(0..rounds.clusters.len());
    rounds.merge_in_table(&all, Stop::NEVER)?;
    Ok(rounds.merges)
}

struct Rounds<'g> {
    gram: &'g Gram,
    control: &'g Control,
    quiet: Control,
    /// Their leaves, the lowest first. They ascend by that, which keeps the order of ties.
    clusters: Vec<Vec<usize>>,
    merges: Vec<Merge>,
    /// The memory of the table. Getting it anew would take a tenth of each round.
    room: Vec<f32>,
}

impl Rounds<'_> {
    fn merge_below_sleepers(&mut self, capacity: usize, is_rough: bool) -> Result<()> {
        // Runs of single columns are the quickest to compare.
        let mut order = Vec::from_iter(0..self.clusters.len());
        sort_by(&mut order, |&j| self.clusters[j].len() as f64);
        let (levels, blur) = waking_levels(&self.grouped(&order)?, is_rough, &self.quiet)?;
        let first_waking = *levels
            .clone()
            .select_nth_unstable_by(capacity, f64::total_cmp)
            .1;
        let awake = order
            .iter()
            .zip(&levels)
            .filter(|(_, level)| **level < first_waking);
        let mut awake = Vec::from_iter(awake.map(|(&j, _)| j));
        awake.sort_unstable();
        let stop = Stop {
            loss: first_waking - blur,
            ..Stop::NEVER
        };
        self.merge_in_table(&awake, stop)
    }

    /// The data with each of the `chosen` clusters as one variable.
    fn grouped(&self, chosen: &[usize]) -> Result<Gram> {
        let groups = Vec::from_iter(chosen.iter().map(|&j| self.clusters[j].clone()));
        self.gram.grouped(&groups)
    }

    fn merge_in_table(&mut self, chosen: &[usize], stop: Stop) -> Result<()> {
        if chosen.len() < 2 {
            return Ok(());
        }
        let gram = self.grouped(chosen)?;
        let overlaps = Overlaps::table(&gram, &mut self.room, &self.quiet)?;
        let merges = search::run(&gram, overlaps, stop, &self.quiet)?;
        self.record(&merges, chosen)
    }

    /// Among many ties, and on noise, too few clusters can sleep.
    fn merge_without_table(&mut self, capacity: usize) -> Result<()> {
        self.room = Vec::new();
        let gram = self.gram.grouped(&self.clusters)?;
        let stop = Stop {
            clusters: capacity,
            ..Stop::NEVER
        };
        let overlaps = Overlaps::computed(&gram, &self.quiet);
        let merges = search::run(&gram, overlaps, stop, &self.quiet)?;
        self.record(&merges, &Vec::from_iter(0..self.clusters.len()))
    }

    /// The `merges` are among the `chosen` clusters.
    fn record(&mut self, merges: &[Merge], chosen: &[usize]) -> Result<()> {
        for merge in merges {
            let moved = std::mem::take(&mut self.clusters[chosen[merge.high]]);
            let union = &mut self.clusters[chosen[merge.low]];
            self.merges.push(Merge {
                low: union[0],
                high: moved[0],
                height: merge.height,
            });
            union.extend(moved);
        }
        self.clusters.retain(|leaves| !leaves.is_empty());
        self.control.advance(merges.len())
    }
}
