//! The loop that finds and makes each merge.

use super::batch::Batch;
use super::census::Census;
use super::chronicle::Chronicle;
use super::crew::Crew;
use super::finalists::{Finalists, Winner};
use super::forest::{Forest, leaves};
use super::heirs::Heirs;
use super::memory::Audit;
use super::opening::Opening;
use super::overlaps::{Overlaps, SHARED_ROWS};
use super::pace::Pace;
use super::queue::{Candidate, Queue, Rank, Stage};
use super::scan::FIRST_LIST;
use crate::components::first_of_all;
use crate::data::Gram;
use crate::linalg::Eigenpair;
use crate::variables::Merge;
use crate::{Control, Error, Result};

/// The pairs per leaf in the race for one merge, from which a design may be balanced.
const MANY_TIES: usize = 4;

/// Where merging ends.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stop {
    /// Before the first loss that is not below this.
    pub loss: f64,
    pub clusters: usize,
}

impl Stop {
    pub const NEVER: Self = Self {
        loss: f64::INFINITY,
        clusters: 1,
    };
}

/// If it stops at a loss, a table is left with the overlaps of the remaining clusters.
pub(super) fn run<'g>(
    gram: &'g Gram,
    mut overlaps: Overlaps<'g>,
    stop: Stop,
    control: &'g Control,
) -> Result<Vec<Merge>> {
    let (mut clusters, losses) = leaves(gram, control)?;
    let (mut chronicle, crew) = (Chronicle::new(gram), Crew::new(gram, control));
    let mut pace = Pace::steady(f64::NEG_INFINITY);
    control.begin("Merging", gram.variables() - 1);
    if let Overlaps::Table(triangle) = &mut overlaps {
        let opening = Opening {
            clusters: &mut clusters,
            chronicle: &mut chronicle,
            pace: &mut pace,
            workspace: &mut crew.own_workspace(),
            losses,
        };
        if opening.run(triangle, stop)? {
            return Ok(chronicle.into_merges());
        }
    }
    let slots = clusters.len();
    let mut search = Search {
        forest: Forest::new((clusters, losses), overlaps),
        queue: Queue::new(slots),
        finalists: Finalists::default(),
        census: Census::new(gram),
        heirs: Heirs::default(),
        worked: 0,
        whole: None,
        audit: Audit::default(),
        pace,
        crew,
        gram,
        control,
    };
    for (leaf, list) in search.forest.first_lists(control)?.into_iter().enumerate() {
        search.queue.start(leaf, list);
    }
    for left in (stop.clusters..slots).rev() {
        let (rank, top) = search.next_winner()?;
        if rank.loss >= stop.loss {
            let forest = &mut search.forest;
            forest.overlaps.retain(forest.roster.alive(), control)?;
            break;
        }
        chronicle.record(rank, left, &mut search.pace);
        // The last union is the costliest, and nothing is left to compare it with.
        if left > stop.clusters {
            search.merge(rank, top)?;
        }
        control.advance(1)?;
    }
    Ok(chronicle.into_merges())
}

pub(super) struct Search<'g> {
    gram: &'g Gram,
    pub control: &'g Control,
    pub forest: Forest<'g>,
    pub queue: Queue,
    pub finalists: Finalists,
    pub crew: Crew<'g>,
    pub census: Census<'g>,
    pub heirs: Heirs,
    pub pace: Pace,
    /// The homogeneity of all variables together, once many ties have made it worth knowing.
    whole: Option<f64>,
    /// How many times a pair has been tightened.
    pub worked: usize,
    pub audit: Audit,
}

impl Search<'_> {
    fn next_winner(&mut self) -> Result<Winner> {
        self.foresee()?;
        loop {
            if let Some(winner) = self.lowest_pair_if_tied()? {
                return Ok(winner);
            }
            if let Some(winner) = self.first_pair_at_floor()? {
                return Ok(winner);
            }
            match self.find_best()? {
                Some(winner) => return Ok(winner),
                None => self.whole = Some(first_of_all(self.gram, &self.control.quiet())?.value),
            }
        }
    }

    /// Finds the next few merges and prepares their unions, if that is likely to pay.
    fn foresee(&mut self) -> Result<()> {
        let Some(ahead) = self
            .heirs
            .pace_to_prepare(&self.forest, self.gram, self.pace)
        else {
            return Ok(());
        };
        let (level, mut batch) = (self.pace.level, Batch::default());
        self.pace = ahead;
        while self.step(&mut batch, |rank| rank.loss < ahead.level)? {}
        let finalists = self.finalists.in_order(&self.forest.roster);
        self.heirs.prepare(
            (&self.forest, &self.crew, &mut self.census),
            finalists,
            self.pace,
        )?;
        self.pace.level = level;
        Ok(())
    }

    fn merge(&mut self, rank: Rank, top: Option<Box<Eigenpair>>) -> Result<()> {
        let ((low, high), clusters) = (rank.pair.slots(), self.forest.roster.alive().len());
        self.queue.start(high, Vec::new());
        if clusters >= SHARED_ROWS {
            self.crew.stand_by();
        }
        if let Some((union, listing)) = self.heirs.succeed(rank.pair, &self.forest.roster) {
            self.forest.install(low, high, union)?;
            self.queue.start(low, Vec::new());
            return self.file(low, listing);
        }
        let top = self
            .forest
            .top(rank.pair, top, &mut self.crew.own_workspace())?;
        let list = self
            .forest
            .merge(low, high, top, &mut self.crew.own_workspace())?;
        // Where even the last of them is loose, they are better taken with all the others.
        if list.len() > 1
            && list
                .iter()
                .all(|candidate| self.pace.is_loose(candidate.rank.loss))
        {
            let first = list.iter().map(|candidate| candidate.rank).min();
            let marker = |rank| Candidate {
                rank,
                stage: Stage::Unlisted(FIRST_LIST),
            };
            self.queue.start(low, Vec::from_iter(first.map(marker)));
        } else {
            self.queue.start(low, list);
        }
        Ok(())
    }

    /// The pair of the lowest leaves wins every tie. So if no bound is clearly below its
    /// loss, no other pair needs a look. In an orthogonal design that holds throughout.
    fn lowest_pair_if_tied(&mut self) -> Result<Option<Winner>> {
        let finalist = self.finalists.least(&self.forest.roster);
        let least = finalist
            .map_or(f64::INFINITY, |rank| rank.loss)
            .min(self.queue.floor());
        let ceiling = least + self.forest.losses.tolerance;
        let lowest = self.forest.lowest_pair()?;
        // A bound far below the level is no sign of a tie, but of loose bounds.
        if lowest.rank.loss < self.pace.level - 1e-6 * self.pace.level.abs() {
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
            self.forest.meeting(candidate.rank.pair)?.tighten(
                &mut candidate,
                Pace::steady(ceiling),
                None,
                &mut self.crew.own_workspace(),
            )?;
        }
        Ok(None)
    }

    /// Tightens candidates until none can beat, or tie with, the least exact loss.
    /// Gives up, once, when so many tie that the whole's homogeneity could help.
    fn find_best(&mut self) -> Result<Option<Winner>> {
        let (tolerance, level) = (self.forest.losses.tolerance, self.pace.level);
        let (mut batch, worked_before) = (Batch::default(), self.worked);
        loop {
            let ties = self.finalists.count() + self.worked - worked_before;
            let is_idle = batch.is_empty();
            if is_idle && self.whole.is_none() && ties > MANY_TIES * self.gram.variables() {
                return Ok(None);
            }
            let least = self.finalists.least(&self.forest.roster);
            let is_due =
                |rank: Rank| rank.could_win(least, tolerance) && (is_idle || rank.loss < level);
            if !self.step(&mut batch, is_due)? {
                let ceiling = least.ok_or(Error::NoConvergence)?.loss + tolerance;
                let winner = self.finalists.take_winner(ceiling, &self.forest.roster);
                return winner.ok_or(Error::NoConvergence).map(Some);
            }
        }
    }
}
