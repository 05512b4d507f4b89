//! The loop that finds and makes each merge.

use super::canvass::Canvass;
use super::cluster::Workspace;
use super::crew::Crew;
use super::finalists::{FEW_TIES, Finalists};
use super::forest::Forest;
use super::memory::Audit;
use super::overlaps::{Overlaps, SHARED_ROWS};
use super::pace::Pace;
use super::queue::{Candidate, Queue, Rank, Stage};
use super::reserve::Reserve;
use super::scan::FIRST_LIST;
use crate::components::first_of_all;
use crate::data::Gram;
use crate::linalg::Eigenpair;
use crate::variables::Merge;
use crate::{Control, Error, Result};

/// The columns of all its unions from which a batch is shared between threads.
const SHARED_WIDTH: usize = 96;
/// Those from which even one union is, product by product.
const HUGE_WIDTH: usize = 360;
/// The columns of a union from which its evaluation looks for company.
const COSTLY_WIDTH: usize = 12;
/// How far down the queue it looks.
const LOOKAHEAD: usize = 8;
/// The pairs per leaf in the race for one merge, from which a design may be balanced.
const MANY_TIES: usize = 4;
/// The pairs from which a batch takes on no more. Among ties it could hold them all.
const MOST_AT_ONCE: usize = 4096;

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

pub(super) fn run<'g>(
    gram: &'g Gram,
    overlaps: Overlaps<'g>,
    stop: Stop,
    control: &'g Control,
) -> Result<Vec<Merge>> {
    let mut search = Search {
        forest: Forest::new(gram, overlaps, control)?,
        queue: Queue::new(gram.variables()),
        finalists: Finalists::default(),
        pace: Pace::steady(f64::NEG_INFINITY),
        crew: Crew::new(gram, control),
        canvass: Canvass::new(gram),
        history: Vec::new(),
        whole: None,
        audit: Audit::default(),
        gram,
        control,
    };
    for (leaf, list) in search.forest.first_lists(control)?.into_iter().enumerate() {
        search.queue.extend(leaf, list);
    }
    control.begin("Merging", gram.variables() - 1);
    let mut merges = Vec::new();
    for left in (stop.clusters..gram.variables()).rev() {
        let (rank, top) = search.next_winner()?;
        if rank.loss >= stop.loss {
            break;
        }
        let ((low, high), height) = (rank.pair.slots(), rank.loss * gram.unit());
        merges.push(Merge { low, high, height });
        // The last union is the costliest, and nothing is left to compare it with.
        if left > stop.clusters {
            search.merge(rank, top)?;
        }
        control.advance(1)?;
    }
    Ok(merges)
}

/// The pair to merge next, perhaps with the eigenpair of its union.
type Winner = (Rank, Option<Box<Eigenpair>>);

/// A candidate out of the queue, with its owner.
type Taken = (usize, Candidate);

struct Search<'g> {
    gram: &'g Gram,
    control: &'g Control,
    forest: Forest<'g>,
    queue: Queue,
    finalists: Finalists,
    crew: Crew<'g>,
    canvass: Canvass<'g>,
    pace: Pace,
    /// The losses of the merges so far.
    history: Vec<f64>,
    /// The homogeneity of all variables together, once many ties have made it worth knowing.
    whole: Option<f64>,
    audit: Audit,
}

impl Search<'_> {
    fn next_winner(&mut self) -> Result<Winner> {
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

    fn merge(&mut self, rank: Rank, top: Option<Box<Eigenpair>>) -> Result<()> {
        let top = self
            .forest
            .top(rank.pair, top, &mut self.crew.own_workspace())?;
        let (low, high) = rank.pair.slots();
        if self.forest.roster.alive().len() >= SHARED_ROWS {
            self.crew.stand_by();
        }
        let list = self
            .forest
            .merge(low, high, top, &mut self.crew.own_workspace())?;
        self.queue.clear(low);
        self.queue.clear(high);
        self.history.push(rank.loss);
        self.pace
            .follow(&self.history, self.forest.roster.alive().len());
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
            self.queue.extend(low, first.map(marker));
        } else {
            self.queue.extend(low, list);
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
            candidate = self.forest.tighten(
                &candidate,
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
        let tolerance = self.forest.losses.tolerance;
        let mut batch: Vec<Taken> = Vec::new();
        let mut taken = 0;
        loop {
            let ties = self.finalists.count() + taken;
            if self.whole.is_none() && ties > MANY_TIES * self.gram.variables() {
                self.put_back(batch);
                return Ok(None);
            }
            let least = self.finalists.least(&self.forest.roster);
            let could_win = |rank: Rank| match least {
                None => true,
                // Zero is exact, so among duplicates only lower leaves need a look.
                Some(least) if least.loss == 0.0 => rank < least,
                Some(least) => rank.loss <= least.loss + tolerance,
            };
            let has_room = batch.len() < MOST_AT_ONCE;
            let is_due = |rank: Rank| {
                has_room && could_win(rank) && (batch.is_empty() || rank.loss < self.pace.level)
            };
            match self.queue.pop_if(&self.forest.roster, is_due) {
                Some((owner, candidate)) => match candidate.stage {
                    Stage::Exact(top) => self.finalists.insert(candidate.rank, top),
                    Stage::Unlisted(count) => {
                        let listed = self.list_more(owner, (candidate.rank, count))?;
                        taken += listed.len();
                        batch.extend(listed.into_iter().map(|candidate| (owner, candidate)));
                    }
                    _ => {
                        taken += 1;
                        batch.push((owner, candidate));
                    }
                },
                None if !batch.is_empty() => self.tighten(&mut batch)?,
                None => {
                    let ceiling = least.ok_or(Error::NoConvergence)?.loss + tolerance;
                    let winner = self.finalists.take_winner(ceiling, &self.forest.roster);
                    return winner.ok_or(Error::NoConvergence).map(Some);
                }
            }
            self.control.check()?;
        }
    }

    /// Replaces a marker in the queue. Returns the pairs that are due, which skip the queue.
    fn list_more(&mut self, owner: usize, marker: (Rank, u32)) -> Result<Vec<Candidate>> {
        let (due, too_many) = (
            self.pace.horizon(),
            self.canvass.pays_from(&self.forest, owner, self.pace),
        );
        let lists = self
            .forest
            .scan(owner, |scan| scan.next_lists(marker, due, too_many))?;
        if let Some([urgent, next]) = lists {
            self.queue.extend(owner, next);
            return Ok(urgent);
        }
        let mut found = self.canvass.run(&self.forest, owner, marker.0, self.pace)?;
        let mut open = Vec::from_iter(found.open.into_iter().map(|candidate| (owner, candidate)));
        self.work_on(&mut open, true)?;
        for (_, candidate) in open {
            let [elder, _] = self.forest.roster.elder_first(candidate.rank.pair);
            match candidate.stage {
                Stage::Tight => found.behind.push((candidate.rank.loss, elder as u32)),
                _ => found.passed.push(candidate),
            }
        }
        let count = found.behind.len() + found.passed.len();
        self.queue.extend(owner, found.passed);
        self.queue.set_reserve(owner, Reserve::new(&found.behind));
        self.audit_memory(count).map(|()| Vec::new())
    }

    /// Empties `batch` into the queue, with better bounds.
    fn tighten(&mut self, batch: &mut Vec<Taken>) -> Result<()> {
        if let [(_, lone)] = &batch[..] {
            let is_costly = self.forest.width(lone.rank.pair) >= COSTLY_WIDTH;
            if is_costly && matches!(lone.stage, Stage::Tight) {
                self.look_ahead(batch);
            }
        }
        let if_cheap =
            |(_, taken): &Taken| matches!(taken.stage, Stage::Cheap).then_some(taken.rank.loss);
        let cheap = Vec::from_iter(batch.iter().map(if_cheap));
        self.work_on(batch, false)?;
        for (before, (_, after)) in cheap.into_iter().zip(&*batch) {
            if let Some(before) = before {
                self.pace.note_gain(after.rank.loss - before);
            }
        }
        let count = batch.len();
        self.put_back(batch.drain(..));
        self.audit_memory(count)
    }

    /// Takes each candidate a stage further. `is_canvassed` says that they have just been.
    fn work_on(&mut self, batch: &mut [Taken], is_canvassed: bool) -> Result<()> {
        let stripe = is_canvassed.then_some(&self.canvass.stripe);
        let (forest, pace, control) = (&self.forest, self.pace, self.control);
        let are_many = batch.len() > FEW_TIES;
        let tighten = |workspace: &mut Workspace<'_>, (_, candidate): &mut Taken| {
            *candidate = forest.tighten(candidate, pace, stripe, workspace)?;
            if let (true, Stage::Exact(top)) = (are_many, &mut candidate.stage) {
                *top = None;
            }
            control.check()
        };
        let width: usize = batch
            .iter()
            .map(|(_, taken)| forest.width(taken.rank.pair))
            .sum();
        if width >= HUGE_WIDTH {
            self.crew.stand_by();
        }
        if batch.len() > 1 && width >= SHARED_WIDTH {
            self.crew
                .for_each(batch, 4 * width / SHARED_WIDTH, &tighten)?;
        } else {
            let workspace = &mut self.crew.own_workspace();
            batch
                .iter_mut()
                .try_for_each(|taken| tighten(workspace, taken))?;
        }
        Ok(())
    }

    fn audit_memory(&mut self, new_candidates: usize) -> Result<()> {
        let bytes = || {
            self.queue.compact(&self.forest.roster);
            self.queue.bytes() + self.finalists.bytes() as f64
        };
        self.audit.check(
            new_candidates,
            bytes,
            self.forest.overlaps.bytes(),
            self.control,
        )
    }

    /// Adds candidates whose turn is near, for other threads to work on. None shares
    /// a cluster with a pair before it, whose merge would waste the work.
    fn look_ahead(&mut self, batch: &mut Vec<Taken>) {
        let first = batch[0].1.rank.pair;
        let mut seen = vec![first.low, first.high];
        let mut passed = Vec::new();
        for _ in 0..LOOKAHEAD {
            let Some(taken) = self.queue.pop_if(&self.forest.roster, |_| true) else {
                break;
            };
            let pair = taken.1.rank.pair;
            let is_free = !seen.contains(&pair.low) && !seen.contains(&pair.high);
            seen.extend([pair.low, pair.high]);
            match taken.1.stage {
                Stage::Cheap | Stage::Tight if is_free => batch.push(taken),
                _ => passed.push(taken),
            }
        }
        self.put_back(passed);
    }

    fn put_back(&mut self, taken: impl IntoIterator<Item = Taken>) {
        let mut taken = taken.into_iter().peekable();
        while let Some(&(owner, _)) = taken.peek() {
            let run = std::iter::from_fn(|| taken.next_if(|next| next.0 == owner));
            self.queue
                .extend(owner, run.map(|(_, candidate)| candidate));
        }
    }
}
