//! Merges in rounds, each among the clusters inside a window that the table of overlaps can hold.
//!
//! A cluster whose cheap bounds are all at least `t` takes no part in a merge while the losses
//! stay below `t`, its *entry level*. So each round leaves most clusters outside, and merges the
//! others up to the lowest entry level of those.

use super::entry_levels::{EntryLevels, LastRound};
use super::window::Window;
use crate::data::Gram;
use crate::order::sort_by;
use crate::variables::Merge;
use crate::variables::hierarchy::agglomeration;
use crate::variables::hierarchy::merge_log::Stop;
use crate::variables::hierarchy::table::{Overlaps, Tiles};
use crate::{Control, Result};

/// A round is not worth its pass unless it merges one in so many of the table's clusters.
const POOR_YIELD: usize = 32;
/// After a round that merges one in so many, the table has room to spare.
const AMPLE_YIELD: usize = 8;

/// The merges of wide data, with a table for at most `capacity` clusters.
pub fn run(gram: &Gram, capacity: usize, control: &Control) -> Result<Vec<Merge>> {
    let mut rounds = Rounds {
        clusters: (0..gram.variables()).map(Tracked::of).collect(),
        merges: Vec::new(),
        window: Window::new(capacity)?,
        control,
        quiet: control.quiet(),
        gram,
    };
    control.begin("Merging", gram.variables() - 1);
    let (mut is_approximate, mut favour) = (true, 0.0);
    while rounds.clusters.len() > capacity {
        let before = rounds.merges.len();
        let blur = rounds.raise_levels(capacity, favour, is_approximate)?;
        rounds.merge_below_outsiders(capacity, blur)?;
        let merges = &rounds.merges[before..];
        let is_poor = favour == 0.0 && merges.len() * POOR_YIELD < capacity;
        // The next round is likely to rise as far.
        favour = match merges {
            [first, .., last] if merges.len() * AMPLE_YIELD >= capacity => {
                (last.height - first.height).max(0.0) / gram.unit()
            }
            _ => 0.0,
        };
        // Single precision cannot tell near copies from ties.
        if is_poor && rounds.clusters.len() > capacity && !std::mem::take(&mut is_approximate) {
            rounds.merge_without_table(capacity)?;
        }
    }
    rounds.merge_in_table(&rounds.those(|_| true), Stop::NEVER)?;
    Ok(rounds.merges)
}

/// A cluster between rounds.
struct Tracked {
    /// The lowest first.
    leaves: Vec<usize>,
    /// None of its cheap bounds is below this, however the others merge below it.
    level: f64,
    is_inside: bool,
}

impl Tracked {
    fn of(leaf: usize) -> Self {
        Self {
            leaves: vec![leaf],
            level: f64::NEG_INFINITY,
            is_inside: false,
        }
    }
}

struct Rounds<'g> {
    gram: &'g Gram,
    control: &'g Control,
    quiet: Control,
    /// They ascend by their lowest leaves, which keeps the order of ties.
    clusters: Vec<Tracked>,
    merges: Vec<Merge>,
    window: Window,
}

impl Rounds<'_> {
    fn merge_below_outsiders(&mut self, capacity: usize, blur: f64) -> Result<()> {
        let mut levels = Vec::from_iter(self.clusters.iter().map(|cluster| cluster.level));
        let first_outside = *levels.select_nth_unstable_by(capacity, f64::total_cmp).1;
        let stop = Stop {
            loss: first_outside - blur,
            ..Stop::NEVER
        };
        self.merge_in_table(&self.those(|cluster| cluster.level < first_outside), stop)
    }

    /// Returns how far rounding can move any loss.
    fn raise_levels(&mut self, capacity: usize, favour: f64, is_approximate: bool) -> Result<f64> {
        // The table is in single precision too.
        let is_read = |cluster: &Tracked| cluster.is_inside && is_approximate;
        let mut others = self.those(|cluster| !is_read(cluster));
        sort_by(&mut others, |&j| -self.clusters[j].level);
        let stale = Vec::from_iter(others.iter().map(|&j| self.clusters[j].level));
        let order = [self.those(is_read), others].concat();
        let gram = self.grouped(&order)?;
        let entry = EntryLevels::new(&gram, &self.quiet)?;
        let last = LastRound {
            triangle: self.window.triangle(),
            stale: &stale,
            favour,
        };
        let levels = entry.levels(&last, capacity, is_approximate)?;
        for (&j, level) in order.iter().zip(levels) {
            self.clusters[j].level = level;
        }
        Ok(entry.blur())
    }

    fn those(&self, is_chosen: impl Fn(&Tracked) -> bool) -> Vec<usize> {
        Vec::from_iter((0..self.clusters.len()).filter(|&j| is_chosen(&self.clusters[j])))
    }

    /// The data with each of the `chosen` clusters as one variable.
    fn grouped(&self, chosen: &[usize]) -> Result<Gram> {
        let groups = Vec::from_iter(chosen.iter().map(|&j| self.clusters[j].leaves.clone()));
        self.gram.grouped(&groups)
    }

    fn merge_in_table(&mut self, chosen: &[usize], stop: Stop) -> Result<()> {
        if chosen.len() < 2 {
            return Ok(());
        }
        self.control.note_fast_path("window");
        self.move_window(chosen)?;
        let gram = self.grouped(chosen)?;
        let merges = agglomeration::run(&gram, self.window.overlaps(), stop, &self.quiet)?;
        self.window.shrink_by(merges.len());
        self.record(&merges, chosen)
    }

    /// Gives the table to the `chosen` clusters, which ascend.
    fn move_window(&mut self, chosen: &[usize]) -> Result<()> {
        let inside = (0..).zip(self.those(|cluster| cluster.is_inside));
        let stay = inside.filter(|(_, j)| chosen.binary_search(j).is_ok());
        let stay = Vec::from_iter(stay.map(|(row, _)| row));
        let (mut places, new): (Vec<usize>, Vec<_>) =
            (0..chosen.len()).partition(|&place| self.clusters[chosen[place]].is_inside);
        let is_approximate = !new.is_empty();
        places.extend(new);
        let gram = self.grouped(&Vec::from_iter(places.iter().map(|&place| chosen[place])))?;
        let tiles = Tiles::new(&gram, &self.quiet)?.approximate_if(is_approximate)?;
        self.window.refill(&stay, (&tiles, &places), &self.quiet)?;
        for (j, cluster) in self.clusters.iter_mut().enumerate() {
            cluster.is_inside = chosen.binary_search(&j).is_ok();
            if cluster.is_inside {
                cluster.level = f64::NEG_INFINITY;
            }
        }
        Ok(())
    }

    /// Among many ties, and on noise, too few clusters can stay outside.
    fn merge_without_table(&mut self, capacity: usize) -> Result<()> {
        self.window = Window::default();
        (self.clusters.iter_mut()).for_each(|cluster| cluster.is_inside = false);
        let all = self.those(|_| true);
        let gram = self.grouped(&all)?;
        let stop = Stop {
            clusters: capacity,
            ..Stop::NEVER
        };
        let overlaps = Overlaps::computed(&gram, &self.quiet);
        let merges = agglomeration::run(&gram, overlaps, stop, &self.quiet)?;
        self.window = Window::new(capacity)?;
        self.record(&merges, &all)
    }

    /// The `merges` are among the `chosen` clusters.
    fn record(&mut self, merges: &[Merge], chosen: &[usize]) -> Result<()> {
        for merge in merges {
            let moved = std::mem::take(&mut self.clusters[chosen[merge.high]].leaves);
            let union = &mut self.clusters[chosen[merge.low]].leaves;
            self.merges.push(Merge {
                low: union[0],
                high: moved[0],
                height: merge.height,
            });
            union.extend(moved);
        }
        self.clusters.retain(|cluster| !cluster.leaves.is_empty());
        self.control.advance(merges.len())
    }
}
