//! Merges clusters from single variables up, by whichever search suits each part of the way.

use super::best_first::{BestFirst, Forest};
use super::bounds::{Losses, Trend};
use super::clusters::{homogeneities, leaves};
use super::merge_log::{MergeLog, Stop};
use super::pairs::Workspace;
use super::table::Overlaps;
use super::threshold_graph::Phases;
use crate::data::Gram;
use crate::variables::Merge;
use crate::{Control, Result};

/// If it stops at a loss, a table is left with the overlaps of the remaining clusters.
pub fn run<'g>(
    gram: &'g Gram,
    mut overlaps: Overlaps<'g>,
    stop: Stop,
    control: &'g Control,
) -> Result<Vec<Merge>> {
    let mut clusters = leaves(gram, control)?;
    let losses = Losses::new(&homogeneities(&clusters), gram);
    let (mut log, mut trend) = (MergeLog::new(gram), Trend::steady(f64::NEG_INFINITY));
    control.begin("Merging", gram.variables() - 1);
    if let Overlaps::Table(triangle) = &mut overlaps {
        let phases = Phases {
            clusters: &mut clusters,
            log: &mut log,
            trend: &mut trend,
            workspace: &mut Workspace::new(gram, control),
            losses,
        };
        if phases.run(triangle, stop)? {
            return Ok(log.into_merges());
        }
    }
    let forest = Forest::new(clusters, losses, overlaps);
    BestFirst::new(gram, forest, trend, control)?.run(&mut log, stop)?;
    Ok(log.into_merges())
}
