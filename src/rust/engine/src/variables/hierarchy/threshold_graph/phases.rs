//! Raises the threshold phase by phase, for as long as each merge takes little work.

use rand::RngExt;

use super::allowance::Allowance;
use super::graph::ThresholdGraph;
use crate::Result;
use crate::random::Seed;
use crate::variables::hierarchy::bounds::{Losses, Trend};
use crate::variables::hierarchy::clusters::{Cluster, homogeneities};
use crate::variables::hierarchy::merge_log::{MergeLog, Stop};
use crate::variables::hierarchy::pairs::Workspace;
use crate::variables::hierarchy::table::BatchedTable;

/// A phase has to merge one in so many clusters, to repay its passes over the table.
const LEAST_YIELD: usize = 20;

pub struct Phases<'o, 'g> {
    pub clusters: &'o mut Vec<Cluster>,
    pub log: &'o mut MergeLog,
    pub trend: &'o mut Trend,
    pub losses: Losses,
    pub workspace: &'o mut Workspace<'g>,
}

impl Phases<'_, '_> {
    /// Returns whether it has reached the `stop`. Unless that is by the number of clusters, the
    /// `triangle` is left with the overlaps of those that remain.
    pub fn run(self, triangle: &mut [f32], stop: Stop) -> Result<bool> {
        let control = self.workspace.control;
        let mut table = BatchedTable::new(triangle, self.clusters.len());
        let (mut level, mut known) = (f64::NEG_INFINITY, Vec::new());
        let (mut allowance, mut is_over) = (Allowance::new(), false);
        while self.clusters.len() > stop.clusters && !is_over && !allowance.is_spent() {
            let Some(next) = next_level(self.clusters, &table, self.losses, level) else {
                break;
            };
            level = next;
            let before = self.clusters.len();
            let parts = (&mut self.clusters[..], &table);
            let mut graph = ThresholdGraph::new(parts, (self.losses, level), known, control)?;
            while let Some((rank, top)) =
                graph.find_best(*self.trend, &mut allowance, self.workspace)?
            {
                if rank.loss >= stop.loss {
                    is_over = true;
                    break;
                }
                let left = graph.clusters() - 1;
                self.log.record(rank, left, self.trend);
                if left == stop.clusters {
                    return Ok(true);
                }
                let edges = graph.merge(rank.pair.slots(), top, &mut self.workspace.solver)?;
                control.note_fast_path("threshold graph");
                allowance.settle_merge(left, edges);
                control.advance(1)?;
            }
            let merges = before - graph.clusters();
            if merges == 0 {
                break;
            }
            let roots;
            (roots, known) = graph.finish();
            table.fold(&roots, control)?;
            self.log.renumber(&roots);
            self.clusters.retain(|cluster| cluster.width() > 0);
            if merges * LEAST_YIELD < before {
                break;
            }
        }
        table.pack();
        Ok(is_over)
    }
}

/// A level with a few cheap bounds per cluster between the `last` one and it. `None` if
/// so many tie.
fn next_level(
    clusters: &[Cluster],
    table: &BatchedTable<'_>,
    losses: Losses,
    last: f64,
) -> Option<f64> {
    /// So many of the sample are below the level, so the number of all that are is right to about a quarter.
    const BELOW: usize = 16;
    /// The edges per cluster. The longer a pass over the table takes, the more a phase should merge.
    const DEGREES: [usize; 2] = [5, 20];
    const CLUSTERS_PER_DEGREE: usize = 2000;
    /// Bounds within this share of each other are tied.
    const TIED: f64 = 1e-6;
    let (count, mut stream) = (clusters.len(), Seed(0).stream());
    let degree = (DEGREES[0] + count / CLUSTERS_PER_DEGREE).min(DEGREES[1]);
    if count <= 3 * degree {
        return Some(f64::INFINITY);
    }
    let values = homogeneities(clusters);
    let size = BELOW * count / (2 * degree);
    let draw = |_| {
        let a = stream.random_range(0..count as u32) as usize;
        let b = (a + stream.random_range(1..count as u32) as usize) % count;
        losses.cheap(values[a], values[b], f64::from(table.get(a, b)))
    };
    let mut sample = Vec::from_iter((0..size).map(draw));
    sample.retain(|&bound| bound >= last);
    let place = BELOW.min(sample.len().checked_sub(1)?);
    let (below, &mut level, _) = sample.select_nth_unstable_by(place, f64::total_cmp);
    below
        .iter()
        .any(|&bound| bound < level - TIED * level.abs())
        .then_some(level)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Control;
    use crate::testing::{KINDS, Kind, Sample};
    use crate::variables::hierarchy::agglomeration;
    use crate::variables::hierarchy::clusters::leaves;
    use crate::variables::hierarchy::table::Overlaps;

    #[test]
    fn makes_most_of_the_merges_that_the_search_makes_without_a_table() {
        let control = Control::default();
        for (seed, kind) in (0..).zip(KINDS) {
            let gram = Sample::sized(kind, 72, 300, seed).gram();
            let computed = Overlaps::computed(&gram, &control);
            let whole = agglomeration::run(&gram, computed, Stop::NEVER, &control).unwrap();
            let (mut clusters, mut triangle) = (leaves(&gram, &control).unwrap(), Vec::new());
            let losses = Losses::new(&homogeneities(&clusters), &gram);
            Overlaps::table(&gram, &mut triangle, &control).unwrap();
            let mut log = MergeLog::new(&gram);
            let phases = Phases {
                clusters: &mut clusters,
                log: &mut log,
                trend: &mut Trend::steady(f64::NEG_INFINITY),
                workspace: &mut Workspace::new(&gram, &control),
                losses,
            };
            phases.run(&mut triangle, Stop::NEVER).unwrap();
            let merges = log.into_merges();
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
