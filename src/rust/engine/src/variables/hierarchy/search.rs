//! The loop that finds and makes each merge.

use rayon::prelude::*;

use super::bounds::Losses;
use super::cluster::{Cluster, Workspace};
use super::finalists::Finalists;
use super::overlaps::Overlaps;
use super::queue::{Candidate, Queue, Rank, Stage, list_best};
use super::roster::Roster;
use crate::data::Gram;
use crate::linalg::Eigenpair;
use crate::variables::{Dendrogram, Merge, TIE_TOLERANCE};
use crate::{Control, Error, Result};

/// Fewer leaves than this are not worth handing to another thread.
const LEAVES_PER_TASK: usize = 64;

pub(super) fn run(gram: &Gram, control: &Control) -> Result<Dendrogram> {
    let mut forest = Forest::new(gram, control)?;
    let mut queue = Queue::new(gram.variables());
    let leaves = (0..gram.variables())
        .into_par_iter()
        .with_min_len(LEAVES_PER_TASK);
    let lists = leaves.map(|leaf| control.check().map(|()| forest.list(leaf, None)));
    for (leaf, list) in lists.collect::<Result<Vec<_>>>()?.into_iter().enumerate() {
        queue.extend(leaf, list);
    }

    let mut workspace = Workspace::new(gram, control);
    let mut finalists = Finalists::default();
    let mut merges = Vec::with_capacity(gram.variables() - 1);
    control.begin("Merging", gram.variables() - 1);
    for _ in 1..gram.variables() {
        let (rank, top) = next_merge(&forest, &mut queue, &mut finalists, &mut workspace, control)?;
        let (low, high) = rank.pair.slots();
        forest.merge(low, high, top, &mut workspace)?;
        queue.clear(low);
        queue.clear(high);
        queue.extend(low, forest.list(low, None));
        let height = rank.loss * gram.unit();
        merges.push(Merge { low, high, height });
        control.advance(1)?;
    }
    Ok(Dendrogram::new(merges))
}

/// Tightens candidates until none can beat, or tie with, the least exact loss.
fn next_merge(
    forest: &Forest,
    queue: &mut Queue,
    finalists: &mut Finalists,
    workspace: &mut Workspace<'_>,
    control: &Control,
) -> Result<(Rank, Eigenpair)> {
    let (roster, tolerance) = (&forest.roster, forest.losses.tolerance);
    loop {
        let least = finalists.least(roster);
        let could_win = |rank: Rank| match least {
            None => true,
            // Zero is exact, so among duplicates only lower leaves need a look.
            Some(least) if least.loss == 0.0 => rank < least,
            Some(least) => rank.loss <= least.loss + tolerance,
        };
        let Some((owner, candidate)) = queue.pop_if(roster, could_win) else {
            let winner =
                least.and_then(|least| finalists.take_winner(least.loss + tolerance, roster));
            return winner.ok_or(Error::NoConvergence);
        };
        control.check()?;
        match candidate.stage {
            Stage::Exact(top) => finalists.insert(candidate.rank, top),
            Stage::Unlisted(count) => {
                queue.extend(owner, forest.list(owner, Some((candidate.rank, count))))
            }
            _ => queue.extend(owner, [forest.tighten(&candidate, workspace)?]),
        }
    }
}

/// The clusters so far.
pub(super) struct Forest {
    pub clusters: Vec<Cluster>,
    /// The homogeneities, side by side for the scans of [`Self::list`].
    values: Vec<f64>,
    pub overlaps: Overlaps,
    pub roster: Roster,
    pub losses: Losses,
}

impl Forest {
    pub fn new(gram: &Gram, control: &Control) -> Result<Self> {
        let overlaps = Overlaps::new(gram, control)?;
        let leaves = (0..gram.variables())
            .into_par_iter()
            .with_min_len(LEAVES_PER_TASK);
        let clusters = leaves
            .map_init(|| Workspace::new(gram, control), Workspace::leaf)
            .collect::<Result<Vec<_>>>()?;
        let values: Vec<f64> = clusters.iter().map(|leaf| leaf.spectrum.value).collect();
        let losses = Losses {
            // Covariances can be far from 1, and the smallest must still be told apart.
            tolerance: TIE_TOLERANCE * values.iter().copied().fold(1.0, f64::min),
            semidefinite: gram.is_semidefinite(),
        };
        Ok(Self {
            roster: Roster::new(clusters.len()),
            clusters,
            values,
            overlaps,
            losses,
        })
    }

    fn list(&self, owner: usize, marker: Option<(Rank, u32)>) -> Vec<Candidate> {
        let value = self.values[owner];
        list_best(&self.roster, owner, marker, |elder| {
            self.losses
                .cheap(value, self.values[elder], self.overlaps.get(owner, elder))
        })
    }

    /// Takes a listed candidate to its next stage.
    fn tighten(&self, candidate: &Candidate, workspace: &mut Workspace<'_>) -> Result<Candidate> {
        let Rank { loss: known, pair } = candidate.rank;
        let (low, high) = pair.slots();
        let (a, b) = (&self.clusters[low], &self.clusters[high]);
        let overlap = self.overlaps.get(low, high);
        // For two single columns the cheap bound is already the loss, but for rounding.
        let (loss, stage) = if matches!(candidate.stage, Stage::Cheap) && a.width() + b.width() > 2
        {
            let coupling = workspace.coupling(a, b);
            let tight = self.losses.tight(a.spectrum, b.spectrum, coupling, overlap);
            (tight.max(known), Stage::Tight)
        } else {
            let top = workspace.union(a, b, overlap)?;
            let loss = self
                .losses
                .exact(a.spectrum.value + b.spectrum.value, top.value);
            (loss, Stage::Exact(Box::new(top)))
        };
        Ok(Candidate {
            rank: Rank { loss, pair },
            stage,
        })
    }

    pub fn merge(
        &mut self,
        low: usize,
        high: usize,
        top: Eigenpair,
        workspace: &mut Workspace<'_>,
    ) -> Result<()> {
        let [a, b] = [low, high].map(|slot| std::mem::take(&mut self.clusters[slot]));
        self.values[low] = top.value;
        self.clusters[low] = workspace.merge(a, b, self.overlaps.get(low, high), top)?;
        self.roster.merge(low, high);
        self.overlaps
            .merge(low, high, self.roster.alive().filter(|&slot| slot != low));
        Ok(())
    }
}
