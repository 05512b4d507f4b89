//! The first merges, in sweeps, for as long as each takes little work.

use rand::RngExt;

use super::allowance::Allowance;
use super::bounds::Losses;
use super::chronicle::Chronicle;
use super::cluster::{Cluster, Workspace};
use super::forest::homogeneities;
use super::ledger::Ledger;
use super::pace::Pace;
use super::search::Stop;
use super::sweep::Sweep;
use crate::Result;
use crate::random::Seed;

/// A sweep has to merge one in so many clusters, to repay its passes over the table.
const LEAST_YIELD: usize = 20;

pub(super) struct Opening<'o, 'g> {
    pub clusters: &'o mut Vec<Cluster>,
    pub chronicle: &'o mut Chronicle,
    pub pace: &'o mut Pace,
    pub losses: Losses,
    pub workspace: &'o mut Workspace<'g>,
}

impl Opening<'_, '_> {
    /// Returns whether it has reached the `stop`. Unless that is by the number of clusters, the
    /// `triangle` is left with the overlaps of those that remain.
    pub fn run(self, triangle: &mut [f32], stop: Stop) -> Result<bool> {
        let control = self.workspace.control;
        let mut ledger = Ledger::new(triangle, self.clusters.len());
        let (mut level, mut known) = (f64::NEG_INFINITY, Vec::new());
        let (mut allowance, mut is_over) = (Allowance::new(), false);
        while self.clusters.len() > stop.clusters && !is_over && !allowance.is_spent() {
            let Some(next) = next_level(self.clusters, &ledger, self.losses, level) else {
                break;
            };
            level = next;
            let before = self.clusters.len();
            let parts = (&mut self.clusters[..], &ledger);
            let mut sweep = Sweep::new(parts, (self.losses, level), known, control)?;
            while let Some((rank, top)) =
                sweep.find_best(*self.pace, &mut allowance, self.workspace)?
            {
                if rank.loss >= stop.loss {
                    is_over = true;
                    break;
                }
                let left = sweep.clusters() - 1;
                self.chronicle.record(rank, left, self.pace);
                if left == stop.clusters {
                    return Ok(true);
                }
                let links = sweep.merge(rank.pair.slots(), top, self.workspace)?;
                allowance.settle_merge(left, links);
                control.advance(1)?;
            }
            let merges = before - sweep.clusters();
            if merges == 0 {
                break;
            }
            let roots;
            (roots, known) = sweep.finish();
            ledger.fold(&roots, control)?;
            self.chronicle.renumber(&roots);
            self.clusters.retain(|cluster| cluster.width() > 0);
            if merges * LEAST_YIELD < before {
                break;
            }
        }
        ledger.pack();
        Ok(is_over)
    }
}

/// A level with a few cheap bounds per cluster between the `last` one and it. `None` if
/// so many tie.
fn next_level(clusters: &[Cluster], ledger: &Ledger<'_>, losses: Losses, last: f64) -> Option<f64> {
    /// So many of the sample are below the level, so the number of all that are is right to about a quarter.
    const BELOW: usize = 16;
    let (count, mut stream) = (clusters.len(), Seed(0).stream());
    // The longer a pass over the table takes, the more a sweep should merge.
    let degree = (5 + count / 2000).min(20);
    if count <= 3 * degree {
        return Some(f64::INFINITY);
    }
    let values = homogeneities(clusters);
    let size = BELOW * count / (2 * degree);
    let draw = |_| {
        let a = stream.random_range(0..count as u32) as usize;
        let b = (a + stream.random_range(1..count as u32) as usize) % count;
        losses.cheap(values[a], values[b], f64::from(ledger.get(a, b)))
    };
    let mut sample = Vec::from_iter((0..size).map(draw));
    sample.retain(|&bound| bound >= last);
    let place = BELOW.min(sample.len().checked_sub(1)?);
    let (below, &mut level, _) = sample.select_nth_unstable_by(place, f64::total_cmp);
    below
        .iter()
        .any(|&bound| bound < level - 1e-6 * level.abs())
        .then_some(level)
}

#[cfg(test)]
mod tests {
    use super::super::forest::leaves;
    use super::super::overlaps::Overlaps;
    use super::super::search;
    use super::*;
    use crate::Control;
    use crate::testing::{KINDS, Kind, Sample};

    #[test]
    fn makes_most_of_the_merges_that_the_search_makes_without_a_table() {
        let control = Control::default();
        for (seed, kind) in (0..).zip(KINDS) {
            let gram = Sample::sized(kind, 72, 300, seed).gram();
            let computed = Overlaps::computed(&gram, &control);
            let whole = search::run(&gram, computed, Stop::NEVER, &control).unwrap();
            let ((mut clusters, losses), mut triangle) =
                (leaves(&gram, &control).unwrap(), Vec::new());
            Overlaps::table(&gram, &mut triangle, &control).unwrap();
            let mut chronicle = Chronicle::new(&gram);
            let opening = Opening {
                clusters: &mut clusters,
                chronicle: &mut chronicle,
                pace: &mut Pace::steady(f64::NEG_INFINITY),
                workspace: &mut Workspace::new(&gram, &control),
                losses,
            };
            opening.run(&mut triangle, Stop::NEVER).unwrap();
            let merges = chronicle.into_merges();
            let is_all_ties = kind == Kind::Balanced;
            assert!(
                is_all_ties || merges.len() > 150,
                "{kind:?}: {}",
                merges.len()
            );
            for (a, b) in merges.iter().zip(whole) {
                assert_eq!((a.low, a.high), (b.low, b.high), "{kind:?}");
                assert!((a.height - b.height).abs() < 1e-11, "{kind:?}");
            }
        }
    }
}
