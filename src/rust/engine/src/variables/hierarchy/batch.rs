//! Candidates that leave the queue together, get better bounds, and go back.

use super::canvass::{MOST_COLUMNS, stripe_columns};
use super::census::{Listing, Subject};
use super::cluster::Cluster;
use super::finalists::FEW_TIES;
use super::forest::Forest;
use super::queue::{Candidate, Rank, Stage};
use super::reserve::Reserve;
use super::scan::Scan;
use super::search::Search;
use crate::Result;

/// The columns of a union from which its evaluation looks for company.
const COSTLY_WIDTH: usize = 12;
/// How far down the queue it looks.
const LOOKAHEAD: usize = 8;
/// The pairs from which a batch takes on no more. Among ties it could hold them all.
const MOST_AT_ONCE: usize = 4096;

/// A candidate out of the queue, with its owner.
type Taken = (usize, Candidate);

/// A [`Stage::Unlisted`] out of the queue.
struct Marker {
    owner: usize,
    rank: Rank,
    count: u32,
}

#[derive(Default)]
pub(super) struct Batch {
    pairs: Vec<Taken>,
    markers: Vec<Marker>,
    /// Of the stripes that the markers may need.
    columns: usize,
}

impl Batch {
    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty() && self.markers.is_empty()
    }
}

impl Search<'_> {
    /// Takes the best candidate if it `is_due`, and else works off the `batch`. False if there
    /// is neither.
    pub fn step(&mut self, batch: &mut Batch, is_due: impl Fn(Rank) -> bool) -> Result<bool> {
        let has_room = batch.pairs.len() < MOST_AT_ONCE && batch.columns < MOST_COLUMNS;
        match self
            .queue
            .pop_if(&self.forest.roster, |rank| has_room && is_due(rank))
        {
            Some((owner, Candidate { rank, stage })) => match stage {
                Stage::Exact(top) => self.finalists.insert(rank, top),
                Stage::Unlisted(count) => {
                    batch.columns += stripe_columns(self.forest.clusters[owner].width());
                    batch.markers.push(Marker { owner, rank, count });
                }
                stage => batch.pairs.push((owner, Candidate { rank, stage })),
            },
            None if batch.is_empty() => return Ok(false),
            None => {
                self.list_more(&batch.markers)?;
                self.tighten(&mut batch.pairs)?;
                batch.markers.clear();
                batch.columns = 0;
            }
        }
        self.control.check().map(|()| true)
    }

    fn list_more(&mut self, markers: &[Marker]) -> Result<()> {
        if markers.is_empty() {
            return Ok(());
        }
        let forest = &self.forest;
        let marked = Vec::from_iter(markers.iter().map(|marker| (forest, marker)));
        let subjects = Vec::from_iter(marked.iter().map(|marked| marked as &dyn Subject));
        let clusters = forest.roster.alive().len();
        let listings = self
            .census
            .take(&subjects, (clusters, self.pace), &self.crew)?;
        let mut listings = markers.iter().zip(listings);
        listings.try_for_each(|(marker, listing)| self.file(marker.owner, listing))
    }

    pub fn file(&mut self, owner: usize, listing: Listing) -> Result<()> {
        let count = listing.candidates.len() + listing.behind.as_ref().map_or(0, Vec::len);
        self.heirs.note(owner, &listing, &self.forest.roster);
        self.worked += listing.gains.len();
        listing
            .gains
            .into_iter()
            .for_each(|gain| self.pace.note_gain(gain));
        self.queue.extend(owner, listing.candidates);
        if let Some(behind) = listing.behind {
            self.queue.set_reserve(owner, Reserve::new(behind));
        }
        self.audit_memory(count)
    }

    /// Takes each of the `pairs` a stage further, and back into the queue.
    fn tighten(&mut self, pairs: &mut Vec<Taken>) -> Result<()> {
        if let [(_, lone)] = &pairs[..] {
            let is_costly = self.forest.width(lone.rank.pair) >= COSTLY_WIDTH;
            if is_costly && matches!(lone.stage, Stage::Tight(_)) {
                self.look_ahead(pairs);
            }
        }
        let if_cheap =
            |(_, taken): &Taken| matches!(taken.stage, Stage::Cheap).then_some(taken.rank.loss);
        let cheap = Vec::from_iter(pairs.iter().map(if_cheap));
        let (forest, pace, count) = (&self.forest, self.pace, pairs.len());
        let width = pairs
            .iter()
            .map(|(_, taken)| forest.width(taken.rank.pair))
            .sum();
        self.crew
            .share(pairs, width, &|workspace, (_, candidate)| {
                let meeting = forest.meeting(candidate.rank.pair)?;
                meeting.tighten(candidate, pace, None, workspace)?;
                candidate.stage.lighten(count > FEW_TIES);
                Ok(())
            })?;
        for (before, (_, after)) in cheap.into_iter().zip(&*pairs) {
            if let Some(before) = before {
                self.pace.note_gain(after.rank.loss - before);
            }
        }
        self.worked += count;
        self.put_back(pairs.drain(..));
        self.audit_memory(count)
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
                Stage::Cheap | Stage::Tight(_) if is_free => batch.push(taken),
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

impl Subject for (&Forest<'_>, &Marker) {
    fn slot(&self) -> usize {
        self.1.owner
    }

    fn cluster(&self, slot: usize) -> &Cluster {
        &self.0.clusters[slot]
    }

    fn marker(&self) -> (Rank, u32) {
        (self.1.rank, self.1.count)
    }

    fn scan(&self, read: &mut dyn FnMut(Scan<'_>) -> Result<()>) -> Result<()> {
        self.0.scan(self.slot(), read)?
    }
}
