//! All merges below a level, from the pairs whose cheap bounds are below it.
//!
//! A union can have such a bound only with a cluster that one of its parts had one with. So a
//! merge looks at a few partners, and the table waits for the end of the sweep.
//!
//! See "Sweeps" in `docs/algorithms.md`.

use super::allowance::Allowance;
use super::bounds::Losses;
use super::cluster::{Cluster, Workspace, wider_first};
use super::finalists::{Finalists, Winner};
use super::forest::homogeneities;
use super::ledger::Ledger;
use super::links::Links;
use super::meeting::Meeting;
use super::overlaps::step_up;
use super::pace::Pace;
use super::queue::{Candidate, Rank, Stage};
use super::roster::Roster;
use crate::linalg::Eigenpair;
use crate::{Control, Result};

/// An overlap that no link has.
const UNKNOWN: f32 = -1.0;
/// With more links per slot a sweep ends, which frees those that are gone.
const MOST_LINKS: usize = 48;

pub(super) struct Sweep<'s> {
    clusters: &'s mut [Cluster],
    /// The homogeneity in each slot.
    values: Vec<f64>,
    ledger: &'s Ledger<'s>,
    losses: Losses,
    /// Two clusters without a link have a cheap bound of at least this, but for rounding.
    level: f64,
    /// No loss up to this can tie with one of theirs.
    safe_level: f64,
    roster: Roster,
    links: Links,
    finalists: Finalists,
    /// Per slot, the next of the ledger's rows in its cluster. They form a ring.
    rings: Vec<u32>,
    /// Per slot, its overlaps with the two clusters that are merging, and else [`UNKNOWN`].
    overlaps: Vec<[f32; 2]>,
    partners: Vec<usize>,
}

impl<'s> Sweep<'s> {
    /// Some pairs are `known` from the sweep before.
    pub fn new(
        (clusters, ledger): (&'s mut [Cluster], &'s Ledger<'s>),
        (losses, level): (Losses, f64),
        known: Vec<Candidate>,
        control: &Control,
    ) -> Result<Self> {
        let values = homogeneities(clusters);
        // The cheap bound is below the level if `(a − level)(b − level)` is below the overlap.
        let room = |value: &f64| ((1.0 - 1e-6) * (value - level)).max(0.0) as f32;
        let close = ledger.reaching(&Vec::from_iter(values.iter().map(room)), control)?;
        let slots = values.len();
        let mut sweep = Self {
            safe_level: level - 4.0 * losses.resolution(values.iter().sum()),
            roster: Roster::new(slots),
            links: Links::new(slots, 2 * close.len()),
            finalists: Finalists::default(),
            rings: (0..slots as u32).collect(),
            overlaps: vec![[UNKNOWN; 2]; slots],
            partners: Vec::with_capacity(slots),
            clusters,
            values,
            ledger,
            losses,
            level,
        };
        for candidate in known {
            let (low, high) = candidate.rank.pair.slots();
            sweep.links.add(candidate, ledger.get(low, high));
        }
        let mut linked_with = vec![usize::MAX; slots];
        for pairs in close.chunk_by(|a, b| a[0] == b[0]) {
            let row = pairs[0][0] as usize;
            for (partner, _) in sweep.links.partners(row, &sweep.roster) {
                linked_with[partner] = row;
            }
            for column in pairs.iter().map(|pair| pair[1] as usize) {
                if linked_with[column] != row {
                    sweep.link_if_close([row, column], ledger.get(row, column));
                }
            }
        }
        sweep.links.line_up_all();
        Ok(sweep)
    }

    pub fn clusters(&self) -> usize {
        self.roster.alive().len()
    }

    #[inline]
    fn link_if_close(&mut self, [a, b]: [usize; 2], overlap: f32) -> Option<usize> {
        let loss = self
            .losses
            .cheap(self.values[a], self.values[b], f64::from(overlap));
        let (pair, stage) = (self.roster.pair(a, b), Stage::Cheap);
        let rank = Rank { loss, pair };
        (loss < self.level).then(|| self.links.add(Candidate { rank, stage }, overlap))
    }

    /// Tightens links until none can beat, or tie with, the least exact loss. `None` at the level,
    /// and once the `allowance` or the room for links is spent.
    pub fn find_best(
        &mut self,
        pace: Pace,
        allowance: &mut Allowance,
        workspace: &mut Workspace<'_>,
    ) -> Result<Option<Winner>> {
        let (tolerance, level) = (self.losses.tolerance, self.safe_level);
        while !allowance.is_spent() && self.links.count() < MOST_LINKS * self.values.len() {
            let least = self.finalists.least(&self.roster);
            let is_due = |rank: Rank| rank.could_win(least, tolerance) && rank.loss < level;
            let Some((index, link)) = self.links.pop_if(&self.roster, is_due) else {
                let ceiling = least.map(|least| least.loss + tolerance);
                return Ok(ceiling
                    .filter(|&ceiling| ceiling < level)
                    .and_then(|ceiling| self.finalists.take_winner(ceiling, &self.roster)));
            };
            let candidate = &mut link.candidate;
            if let Stage::Exact(top) = &mut candidate.stage {
                self.finalists.insert(candidate.rank, top.take());
                continue;
            }
            let [elder, younger] = self.roster.elder_first(candidate.rank.pair);
            let meeting = Meeting {
                elder: &self.clusters[elder],
                younger: &self.clusters[younger],
                overlap: f64::from(link.overlap),
                losses: self.losses,
            };
            allowance.pay_for_union(meeting.width());
            meeting.tighten(candidate, pace, None, workspace)?;
            if candidate.rank.loss < level {
                self.links.line_up(index);
            }
        }
        Ok(None)
    }

    /// `top` is the eigenpair of the union, if that is known. Returns the number of its parts' partners.
    pub fn merge(
        &mut self,
        (low, high): (usize, usize),
        top: Option<Box<Eigenpair>>,
        workspace: &mut Workspace<'_>,
    ) -> Result<usize> {
        let mut partners = std::mem::take(&mut self.partners);
        partners.clear();
        let mut between = UNKNOWN;
        for (side, slot) in [low, high].into_iter().enumerate() {
            for (partner, overlap) in self.links.partners(slot, &self.roster) {
                if partner == low || partner == high {
                    between = overlap;
                    continue;
                }
                if self.overlaps[partner] == [UNKNOWN; 2] {
                    partners.push(partner);
                }
                self.overlaps[partner][side] = overlap;
            }
        }
        for &partner in &partners {
            for (side, slot) in [low, high].into_iter().enumerate() {
                if self.overlaps[partner][side] == UNKNOWN {
                    self.overlaps[partner][side] = self.look_up(slot, partner);
                }
            }
        }
        let [a, b] = [low, high].map(|slot| std::mem::take(&mut self.clusters[slot]));
        let ((a, b), between) = (wider_first(a, b), f64::from(between));
        let top = top.map_or_else(|| workspace.union(&a, &b, between), |top| Ok(*top))?;
        self.values[low] = top.value;
        self.clusters[low] = workspace.merge(a, &b, between, top, self.clusters() - 1)?;
        self.rings.swap(low, high);
        self.roster.merge(low, high);
        self.links.forget(low);
        for &partner in &partners {
            let [of_low, of_high] = std::mem::replace(&mut self.overlaps[partner], [UNKNOWN; 2]);
            if let Some(index) = self.link_if_close([low, partner], step_up(of_low + of_high)) {
                self.links.line_up(index);
            }
        }
        self.partners = partners;
        Ok(self.partners.len())
    }

    /// The ledger's rows of the cluster in `slot`.
    #[inline]
    fn rows(&self, slot: usize) -> impl Iterator<Item = usize> {
        let next = move |&row: &usize| Some(self.rings[row] as usize).filter(|&next| next != slot);
        std::iter::successors(Some(slot), next)
    }

    #[inline]
    fn look_up(&self, a: usize, b: usize) -> f32 {
        let of_row = |i| self.rows(b).map(move |j| f64::from(self.ledger.get(i, j)));
        step_up(self.rows(a).flat_map(of_row).sum::<f64>() as f32)
    }

    /// Per slot, the one that it has merged into. Then the pairs that have been tightened, in
    /// the slots that they will have once the empty ones are gone.
    pub fn finish(self) -> (Vec<u32>, Vec<Candidate>) {
        let (mut roots, mut places) = (vec![0; self.values.len()], vec![0; self.values.len()]);
        for (place, &slot) in self.roster.alive().iter().enumerate() {
            places[slot as usize] = place;
            self.rows(slot as usize).for_each(|row| roots[row] = slot);
        }
        let next = Roster::new(self.clusters());
        let mut known = self.links.into_tightened(&self.roster);
        for Candidate { rank, .. } in &mut known {
            let (low, high) = rank.pair.slots();
            rank.pair = next.pair(places[low], places[high]);
        }
        (roots, known)
    }
}
