//! The clusters so far, and what can be learned of a pair of them.

use super::bounds::Losses;
use super::cluster::{Cluster, Workspace, wider_first};
use super::meeting::Meeting;
use super::overlaps::Overlaps;
use super::queue::{Candidate, Rank, Stage};
use super::roster::{Pair, Roster};
use super::scan::Scan;
use crate::data::Gram;
use crate::linalg::Eigenpair;
use crate::parallel;
use crate::{Control, Result};

/// Fewer leaves than this are not worth handing to another thread.
const LEAVES_PER_TASK: usize = 64;

pub(super) struct Forest<'g> {
    pub clusters: Vec<Cluster>,
    /// The homogeneity in each slot.
    values: Vec<f64>,
    /// The same for the slots that are alive.
    pub alive_values: Vec<f64>,
    /// The same for the slots that still hold their leaf, and infinity for the others.
    leaf_values: Vec<f64>,
    pub overlaps: Overlaps<'g>,
    pub roster: Roster,
    pub losses: Losses,
}

/// A cluster of each variable, and how their losses compare.
pub(super) fn leaves(gram: &Gram, control: &Control) -> Result<(Vec<Cluster>, Losses)> {
    let mut clusters = Vec::from_iter((0..gram.variables()).map(|_| Cluster::default()));
    let tasks = clusters.chunks_mut(LEAVES_PER_TASK).enumerate();
    parallel::map(tasks, |(task, leaves)| {
        let mut workspace = Workspace::new(gram, control);
        for (leaf, variable) in leaves.iter_mut().zip(task * LEAVES_PER_TASK..) {
            *leaf = workspace.leaf(variable)?;
        }
        Ok(())
    })?;
    let losses = Losses::new(&homogeneities(&clusters), gram);
    Ok((clusters, losses))
}

pub(super) fn homogeneities(clusters: &[Cluster]) -> Vec<f64> {
    Vec::from_iter(clusters.iter().map(|cluster| cluster.spectrum.value))
}

impl<'g> Forest<'g> {
    /// The `clusters` count as its leaves.
    pub fn new((clusters, losses): (Vec<Cluster>, Losses), overlaps: Overlaps<'g>) -> Self {
        let values = homogeneities(&clusters);
        Self {
            roster: Roster::new(clusters.len()),
            leaf_values: values.clone(),
            alive_values: values.clone(),
            clusters,
            values,
            overlaps,
            losses,
        }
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
        let (losses, value, birth) = (self.losses, self.values[owner], self.roster.birth(owner));
        let read = |slots: Option<&[u32]>, partners: &[f64], overlaps: &[f32]| {
            Ok(read(Scan {
                losses,
                value,
                partners,
                overlaps,
                slots,
                owner: (owner, birth),
            }))
        };
        // The elders of a leaf are the leaves in lower slots.
        if self.leaf_values[owner].is_finite() {
            return read(
                None,
                &self.leaf_values[..owner],
                &self.overlaps.below(owner)?,
            );
        }
        let elders = self.roster.elders(owner);
        let partners = Vec::from_iter(elders.iter().map(|&elder| self.values[elder as usize]));
        read(
            Some(&elders),
            &partners,
            &self.overlaps.gather(owner, &elders)?,
        )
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

    pub fn meeting(&self, pair: Pair) -> Result<Meeting<'_>> {
        let [elder, younger] = self.roster.elder_first(pair);
        Ok(Meeting {
            elder: &self.clusters[elder],
            younger: &self.clusters[younger],
            overlap: self.overlaps.get(elder, younger)?,
            losses: self.losses,
        })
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
        let [a, b] = [low, high].map(|slot| std::mem::take(&mut self.clusters[slot]));
        let (a, b) = wider_first(a, b);
        let overlap = self.overlaps.get(low, high)?;
        let own = self.join_slots(low, high, top.value);
        let clusters = self.roster.alive().len();
        let is_shared = clusters >= CROWD && a.width() + b.width() > 8;
        let unite = || workspace.merge(a, &b, overlap, top, clusters);
        let mut relist = || {
            let overlaps = self.overlaps.merge(low, high, self.roster.alive())?;
            // It is no partner of its own.
            let value = std::mem::replace(&mut self.alive_values[own], f64::INFINITY);
            let scan = Scan {
                losses: self.losses,
                value,
                partners: &self.alive_values,
                overlaps: &overlaps,
                slots: Some(self.roster.alive()),
                owner: (low, self.roster.birth(low)),
            };
            let list = scan.first_list();
            self.alive_values[own] = value;
            Ok(list)
        };
        let (list, union) = if is_shared {
            rayon::join(relist, unite)
        } else {
            (relist(), unite())
        };
        self.clusters[low] = union?;
        list
    }

    /// [`Self::merge`] for a `union` that has been made already.
    pub fn install(&mut self, low: usize, high: usize, union: Cluster) -> Result<()> {
        self.join_slots(low, high, union.spectrum.value);
        (self.clusters[low], self.clusters[high]) = (union, Cluster::default());
        self.overlaps
            .merge(low, high, self.roster.alive())
            .map(drop)
    }

    /// Returns the union's position among the slots that are alive.
    fn join_slots(&mut self, low: usize, high: usize, value: f64) -> usize {
        let [own, gone] = [low, high].map(|slot| self.roster.position(slot));
        (self.values[low], self.alive_values[own]) = (value, value);
        (self.leaf_values[low], self.leaf_values[high]) = (f64::INFINITY, f64::INFINITY);
        self.alive_values.remove(gone);
        self.roster.merge(low, high);
        own
    }
}
