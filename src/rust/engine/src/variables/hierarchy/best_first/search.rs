//! The loop that finds and makes each merge. It raises the lowest bounds, a batch at a time, until
//! an exact loss is not above any of them.

use super::audit::Audit;
use super::forest::Forest;
use super::queue::Queue;
use super::workers::Workers;
use crate::components::first_of_all;
use crate::data::Gram;
use crate::variables::hierarchy::bounds::Trend;
use crate::variables::hierarchy::merge_log::{MergeLog, Stop};
use crate::variables::hierarchy::pairs::{Candidate, FEW_TIES, Rank, Stage, Ties, Winner};
use crate::{Control, Error, Result};

/// With so many pairs per leaf looked at for one merge, the design may be balanced.
const MANY_TIES: usize = 4;
/// The most pairs in a batch. Among ties it could otherwise hold them all.
const MOST_AT_ONCE: usize = 4096;

/// A candidate out of the queue, with the slot that owns it.
type Taken = (usize, Candidate);

pub struct BestFirst<'g> {
    gram: &'g Gram,
    control: &'g Control,
    forest: Forest<'g>,
    queue: Queue,
    ties: Ties,
    workers: Workers<'g>,
    trend: Trend,
    /// The homogeneity of all variables together, once many ties have made it worth knowing.
    whole: Option<f64>,
    audit: Audit,
}

impl<'g> BestFirst<'g> {
    pub fn new(
        gram: &'g Gram,
        forest: Forest<'g>,
        trend: Trend,
        control: &'g Control,
    ) -> Result<Self> {
        let mut queue = Queue::new(forest.clusters.len());
        for (leaf, list) in forest.first_lists(control)?.into_iter().enumerate() {
            queue.start(leaf, list);
        }
        Ok(Self {
            gram,
            control,
            forest,
            queue,
            ties: Ties::default(),
            workers: Workers::new(gram, control),
            trend,
            whole: None,
            audit: Audit::default(),
        })
    }

    pub fn run(mut self, log: &mut MergeLog, stop: Stop) -> Result<()> {
        for left in (stop.clusters..self.forest.clusters.len()).rev() {
            let (rank, top) = self.next_winner()?;
            if rank.loss >= stop.loss {
                return self
                    .forest
                    .overlaps
                    .retain(self.forest.active.alive(), self.control);
            }
            log.record(rank, left, &mut self.trend);
            // The last union is the costliest, and nothing is left to compare it with.
            if left > stop.clusters {
                let solver = &mut self.workers.own_workspace().solver;
                let list =
                    self.forest
                        .merge(rank.pair, top.map(|top| *top), self.trend.level, solver)?;
                let (low, high) = rank.pair.slots();
                self.queue.start(high, Vec::new());
                self.queue.start(low, list);
            }
            self.control.advance(1)?;
        }
        Ok(())
    }

    fn next_winner(&mut self) -> Result<Winner> {
        loop {
            if let Some(winner) = self.lowest_pair_if_tied()? {
                self.control.note_fast_path("lowest pair");
                return Ok(winner);
            }
            if let Some(winner) = self.first_pair_at_floor()? {
                self.control.note_fast_path("floor");
                return Ok(winner);
            }
            match self.find_best()? {
                Some(winner) => return Ok(winner),
                None => self.whole = Some(first_of_all(self.gram, &self.control.quiet())?.value),
            }
        }
    }

    /// The pair of the lowest leaves wins every tie. So if no bound is clearly below its
    /// loss, no other pair needs a look. In an orthogonal design that holds throughout.
    fn lowest_pair_if_tied(&mut self) -> Result<Option<Winner>> {
        /// A bound that is below the level by more than this share is loose, and no sign of a tie.
        const NEAR: f64 = 1e-6;
        let tied = self.ties.least(&self.forest.active);
        let least = tied
            .map_or(f64::INFINITY, |rank| rank.loss)
            .min(self.queue.floor());
        let ceiling = least + self.forest.losses.tolerance;
        let lowest = self.forest.lowest_pair()?;
        if lowest.rank.loss < self.trend.level - NEAR * self.trend.level.abs() {
            return Ok(None);
        }
        self.exact_if_below(lowest, ceiling)
    }

    /// Among the indicators of a balanced factor, every union is as homogeneous as the whole.
    /// All pairs of the least homogeneous clusters then tie, and only the first needs a look.
    fn first_pair_at_floor(&mut self) -> Result<Option<Winner>> {
        match self
            .whole
            .and_then(|whole| self.forest.first_near_floor(whole))
        {
            Some((floor, first)) => {
                let first = self.forest.candidate(first)?;
                self.exact_if_below(first, floor + self.forest.losses.tolerance)
            }
            None => Ok(None),
        }
    }

    fn exact_if_below(&mut self, mut candidate: Candidate, ceiling: f64) -> Result<Option<Winner>> {
        while candidate.rank.loss <= ceiling {
            if let Stage::Exact(top) = candidate.stage {
                return Ok(Some((candidate.rank, top)));
            }
            self.forest.clusters_of(candidate.rank.pair)?.tighten(
                &mut candidate,
                Trend::steady(ceiling),
                &mut self.workers.own_workspace(),
            )?;
        }
        Ok(None)
    }

    /// Tightens candidates until none can beat, or tie with, the least exact loss.
    /// Gives up, once, when so many tie that the whole's homogeneity could help.
    fn find_best(&mut self) -> Result<Option<Winner>> {
        let (tolerance, mut tightened) = (self.forest.losses.tolerance, 0);
        loop {
            let looked_at = self.ties.count() + tightened;
            if self.whole.is_none() && looked_at > MANY_TIES * self.gram.variables() {
                return Ok(None);
            }
            let batch = self.next_batch()?;
            if batch.is_empty() {
                let least = self
                    .ties
                    .least(&self.forest.active)
                    .ok_or(Error::NoConvergence)?;
                let winner = self
                    .ties
                    .take_winner(least.loss + tolerance, &self.forest.active);
                return winner.ok_or(Error::NoConvergence).map(Some);
            }
            tightened += batch.len();
            self.tighten(batch)?;
        }
    }

    /// The best pair that could still win, and all further ones whose bounds are below the last
    /// merge's loss. They too will need work.
    fn next_batch(&mut self) -> Result<Vec<Taken>> {
        let (tolerance, level) = (self.forest.losses.tolerance, self.trend.level);
        let mut batch = Vec::new();
        while batch.len() < MOST_AT_ONCE {
            let least = self.ties.least(&self.forest.active);
            let is_due = |rank: Rank| {
                rank.could_win(least, tolerance) && (batch.is_empty() || rank.loss < level)
            };
            let Some((owner, Candidate { rank, stage })) =
                self.queue.pop_if(&self.forest.active, is_due)
            else {
                break;
            };
            match stage {
                Stage::Exact(top) => self.ties.insert(rank, top),
                Stage::Unlisted(count) => {
                    let list = self
                        .forest
                        .scan(owner, |scan| scan.next_list((rank, count), level))?;
                    let added = list.len();
                    self.queue.extend(owner, list);
                    self.audit_memory(added)?;
                }
                stage => batch.push((owner, Candidate { rank, stage })),
            }
            self.control.check()?;
        }
        Ok(batch)
    }

    /// Takes each pair of the `batch` a stage further, and back into the queue.
    fn tighten(&mut self, mut batch: Vec<Taken>) -> Result<()> {
        let (forest, trend, count) = (&self.forest, self.trend, batch.len());
        let width = batch
            .iter()
            .map(|(_, taken)| forest.width(taken.rank.pair))
            .sum();
        self.workers
            .share(&mut batch, width, &|workspace, (_, candidate)| {
                forest
                    .clusters_of(candidate.rank.pair)?
                    .tighten(candidate, trend, workspace)?;
                candidate.stage.lighten(count > FEW_TIES);
                Ok(())
            })?;
        for (owner, candidate) in batch {
            self.queue.extend(owner, [candidate]);
        }
        self.audit_memory(count)
    }

    fn audit_memory(&mut self, new_candidates: usize) -> Result<()> {
        let bytes = || {
            self.queue.compact(&self.forest.active);
            self.queue.bytes() + self.ties.bytes() as f64
        };
        self.audit.check(
            new_candidates,
            bytes,
            self.forest.overlaps.bytes(),
            self.control,
        )
    }
}
