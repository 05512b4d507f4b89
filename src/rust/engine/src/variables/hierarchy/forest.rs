//! The clusters so far, and what can be learned of a pair of them.

use rayon::prelude::*;

use super::bounds::Losses;
use super::cluster::{Cluster, Workspace};
use super::overlaps::Overlaps;
use super::pace::Pace;
use super::proof::is_within_reach;
use super::queue::{Candidate, Rank, Stage};
use super::roster::{Pair, Roster};
use super::rough;
use super::scan::Scan;
use crate::data::Gram;
use crate::linalg::{Eigenpair, Stripe, top_of_two};
use crate::parallel;
use crate::{Control, Result};

/// Fewer leaves than this are not worth handing to another thread.
const LEAVES_PER_TASK: usize = 64;

pub(super) struct Forest<'g> {
    pub clusters: Vec<Cluster>,
    /// The homogeneities, side by side for the scans of [`Self::scan`].
    values: Vec<f64>,
    /// The same for the slots that still hold their leaf, and infinity for the others.
    leaf_values: Vec<f64>,
    pub overlaps: Overlaps<'g>,
    pub roster: Roster,
    pub losses: Losses,
}

impl<'g> Forest<'g> {
    pub fn new(gram: &Gram, overlaps: Overlaps<'g>, control: &Control) -> Result<Self> {
        let clusters = (0..gram.variables())
            .into_par_iter()
            .with_min_len(LEAVES_PER_TASK)
            .map_init(|| Workspace::new(gram, control), Workspace::leaf)
            .collect::<Result<Vec<_>>>()?;
        let values: Vec<f64> = clusters.iter().map(|leaf| leaf.spectrum.value).collect();
        Ok(Self {
            roster: Roster::new(clusters.len()),
            losses: Losses::new(&values, gram),
            leaf_values: values.clone(),
            clusters,
            values,
            overlaps,
        })
    }

    /// The first candidates of every leaf.
    pub fn first_lists(&self, control: &Control) -> Result<Vec<Vec<Candidate>>> {
        let list = |leaf| {
            control
                .check()
                .and_then(|()| self.scan(leaf, |scan| scan.first_list()))
        };
        parallel::map_in_batches(LEAVES_PER_TASK, 0..self.clusters.len(), list)
    }

    /// Gives `read` the cheap bounds of the pairs that `owner` tracks.
    pub fn scan<T>(&self, owner: usize, read: impl FnOnce(Scan<'_>) -> T) -> Result<T> {
        if self.leaf_values[owner].is_infinite() {
            let elders = self.roster.elders(owner);
            let overlaps = self.overlaps.gather(owner, &elders)?;
            return Ok(self.scan_among(owner, &elders, &overlaps, read));
        }
        // The elders of a leaf are the leaves in lower slots.
        Ok(read(Scan {
            losses: self.losses,
            value: self.values[owner],
            partners: &self.leaf_values[..owner],
            overlaps: &self.overlaps.below(owner)?,
            pair: &|elder| self.roster.pair(owner, elder),
        }))
    }

    fn scan_among<T>(
        &self,
        owner: usize,
        elders: &[u32],
        overlaps: &[f32],
        read: impl FnOnce(Scan<'_>) -> T,
    ) -> T {
        read(Scan {
            losses: self.losses,
            value: self.values[owner],
            partners: &Vec::from_iter(elders.iter().map(|&elder| self.values[elder as usize])),
            overlaps,
            pair: &|position| self.roster.pair(owner, elders[position] as usize),
        })
    }

    /// The two clusters with the lowest leaves, under their cheap bound.
    pub fn lowest_pair(&self) -> Result<Candidate> {
        self.candidate([0, 1].map(|position| self.roster.alive()[position] as usize))
    }

    /// No union is more homogeneous than the `whole` table, which puts a floor under all losses.
    /// Returns it if it is positive, with the first pair that this bound lets tie with it.
    pub fn first_near_floor(&self, whole: f64) -> Option<(f64, [usize; 2])> {
        let alive = self.roster.alive();
        let value = |&slot: &u32| self.values[slot as usize];
        let keep_least = |[a, b]: [f64; 2], x: f64| [a.min(x), b.min(a.max(x))];
        let [least, second] = alive.iter().map(value).fold([f64::INFINITY; 2], keep_least);
        let floor = self.losses.exact(least + second, whole);
        let most = least + second + 2.0 * self.losses.tolerance;
        let first = alive.iter().position(|a| value(a) + least <= most)?;
        let (low, later) = (&alive[first], &alive[first + 1..]);
        let high = later.iter().find(|b| value(low) + value(b) <= most)?;
        (floor > 0.0).then_some((floor, [*low as usize, *high as usize]))
    }

    /// Two clusters under their cheap bound.
    pub fn candidate(&self, [low, high]: [usize; 2]) -> Result<Candidate> {
        let loss = self.losses.cheap(
            self.values[low],
            self.values[high],
            self.overlaps.get(low, high)?,
        );
        let pair = self.roster.pair(low, high);
        Ok(Candidate {
            rank: Rank { loss, pair },
            stage: Stage::Cheap,
        })
    }

    /// The columns of the pair's union.
    pub fn width(&self, pair: Pair) -> usize {
        let (low, high) = pair.slots();
        self.clusters[low].width() + self.clusters[high].width()
    }

    /// Takes a listed candidate to its next stage, and on while it is below the level. With a
    /// `stripe`, which is the younger cluster's, the tight bound is known already.
    pub fn tighten(
        &self,
        candidate: &Candidate,
        pace: Pace,
        stripe: Option<&Stripe>,
        workspace: &mut Workspace<'_>,
    ) -> Result<Candidate> {
        let Rank { loss: known, pair } = candidate.rank;
        let (low, high) = pair.slots();
        let [a, b] = self
            .roster
            .elder_first(pair)
            .map(|slot| &self.clusters[slot]);
        let overlap = self.overlaps.get(low, high)?;
        let ranked = |loss: f64, stage: Stage| Candidate {
            rank: Rank { loss, pair },
            stage,
        };
        let apart = a.spectrum.value + b.spectrum.value;
        let (gram, width) = (workspace.gram, self.width(pair));
        let exact = |top: Eigenpair| {
            ranked(
                self.losses.exact(apart, top.value),
                Stage::Exact(Some(Box::new(top))),
            )
        };
        if let Stage::Rough(rough) = &candidate.stage {
            return workspace.polish(a, b, rough).map(exact);
        }
        let ceilings = pace
            .ceilings(apart, known)
            .filter(|_| is_within_reach(gram, width) && workspace.is_slow(a, b, overlap));
        let is_cheap = matches!(candidate.stage, Stage::Cheap);
        // For two single columns the cheap bound is already the loss, but for rounding.
        if is_cheap && width > 2 {
            let wanted = pace.wanted_of(known);
            if ceilings.is_none() || likely_rests(a, b, overlap) < apart - wanted {
                let coupling = workspace.coupling(a, b, pace.is_loose(known));
                let tight = self.losses.tight(a.spectrum, b.spectrum, coupling, overlap);
                if tight.max(known) >= wanted {
                    return Ok(ranked(tight.max(known), Stage::Tight));
                }
            }
        }
        let starts_rough =
            rough::suits(gram, width) && !pace.is_flat(apart) && workspace.is_slow(a, b, overlap);
        if ceilings.is_some() || starts_rough {
            workspace.prover.load(gram, [a, b], overlap, stripe)?;
        }
        if let Some(ceilings) = ceilings {
            // A pair that is back in the race is seldom far ahead.
            let hopeful = &ceilings[usize::from(!is_cheap && stripe.is_none())..];
            if let Some(ceiling) = workspace.prover.lowest_ceiling(hopeful)? {
                return Ok(ranked(self.losses.bound(apart, ceiling), Stage::Tight));
            }
        }
        if starts_rough {
            let top = workspace.rough_union([a, b])?;
            let loss = self.losses.bound(apart, top.value + top.residual);
            return Ok(ranked(loss, Stage::Rough(Box::new(top))));
        }
        workspace.union(a, b, overlap).map(exact)
    }

    /// The top eigenpair of a union, unless it is `known`.
    pub fn top(
        &self,
        pair: Pair,
        known: Option<Box<Eigenpair>>,
        workspace: &mut Workspace<'_>,
    ) -> Result<Eigenpair> {
        let (low, high) = pair.slots();
        match known {
            Some(top) => Ok(*top),
            None => workspace.union(
                &self.clusters[low],
                &self.clusters[high],
                self.overlaps.get(low, high)?,
            ),
        }
    }

    /// Joins two clusters, and returns the first candidates of their union.
    pub fn merge(
        &mut self,
        low: usize,
        high: usize,
        top: Eigenpair,
        workspace: &mut Workspace<'_>,
    ) -> Result<Vec<Candidate>> {
        /// From this many clusters on, updating their overlaps is worth another thread.
        const CROWD: usize = 512;
        /// With so few, a second eigenvalue costs more than the evaluations that it saves.
        const FEW_RIVALS: usize = 6;
        let [a, b] = [low, high].map(|slot| std::mem::take(&mut self.clusters[slot]));
        let overlap = self.overlaps.get(low, high)?;
        self.values[low] = top.value;
        (self.leaf_values[low], self.leaf_values[high]) = (f64::INFINITY, f64::INFINITY);
        self.roster.merge(low, high);
        let is_shared = self.roster.alive().len() >= CROWD && a.width() + b.width() > 8;
        let has_many_rivals = self.roster.alive().len() > FEW_RIVALS;
        let unite = || workspace.merge([a, b], overlap, top, has_many_rivals);
        let mut relist = || {
            let mut others = self.roster.alive().to_vec();
            others.remove(others.partition_point(|&slot| slot < low as u32));
            let overlaps = self.overlaps.merge(low, high, &others)?;
            Ok(self.scan_among(low, &others, &overlaps, |scan| scan.first_list()))
        };
        let (list, union) = if is_shared {
            rayon::join(relist, unite)
        } else {
            (relist(), unite())
        };
        self.clusters[low] = union?;
        list
    }
}

/// What the tight bound on a union is at least, if the overlap is spread evenly as on noise.
fn likely_rests(a: &Cluster, b: &Cluster, overlap: f64) -> f64 {
    let beyond_top = |cluster: &Cluster| 1.0 - 1.0 / cluster.width() as f64;
    let (rest_a, rest_b) = (a.spectrum.rest, b.spectrum.rest);
    top_of_two(
        rest_a,
        rest_b,
        (overlap * beyond_top(a) * beyond_top(b)).min(rest_a * rest_b),
    )
}
