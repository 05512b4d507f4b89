//! The clusters so far, with the overlaps and the cheap bounds of their pairs.

use super::scan::Scan;
use crate::linalg::Eigenpair;
use crate::variables::hierarchy::bounds::Losses;
use crate::variables::hierarchy::clusters::{Cluster, Solver, homogeneities, wider_first};
use crate::variables::hierarchy::pairs::{ActiveSet, Candidate, ClusterPair, Pair, Rank, Stage};
use crate::variables::hierarchy::table::Overlaps;
use crate::{Control, Result, parallel};

/// Fewer leaves than this are not worth handing to another thread.
const LEAVES_PER_TASK: usize = 64;

pub struct Forest<'g> {
    pub clusters: Vec<Cluster>,
    /// The homogeneity in each slot.
    values: Vec<f64>,
    /// The same for the slots that are alive.
    alive_values: Vec<f64>,
    /// The same for the slots that still hold their leaf, and infinity for the others.
    leaf_values: Vec<f64>,
    pub overlaps: Overlaps<'g>,
    pub active: ActiveSet,
    pub losses: Losses,
}

impl<'g> Forest<'g> {
    /// The `clusters` count as its leaves.
    pub fn new(clusters: Vec<Cluster>, losses: Losses, overlaps: Overlaps<'g>) -> Self {
        let values = homogeneities(&clusters);
        Self {
            active: ActiveSet::new(clusters.len()),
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
                .and_then(|()| self.scan(leaf, |scan| scan.first_list(f64::NEG_INFINITY)))
        };
        parallel::map_in_batches(LEAVES_PER_TASK, 0..self.clusters.len(), list)
    }

    /// Gives `read` the cheap bounds of the pairs that `owner` tracks.
    pub fn scan<T>(&self, owner: usize, read: impl FnOnce(Scan<'_>) -> T) -> Result<T> {
        let (losses, value, birth) = (self.losses, self.values[owner], self.active.birth(owner));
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
        // The clusters that are older than a leaf are the leaves in lower slots.
        if self.leaf_values[owner].is_finite() {
            return read(
                None,
                &self.leaf_values[..owner],
                &self.overlaps.below(owner)?,
            );
        }
        let older = self.active.older_than(owner);
        let partners = Vec::from_iter(older.iter().map(|&slot| self.values[slot as usize]));
        read(
            Some(&older),
            &partners,
            &self.overlaps.gather(owner, &older)?,
        )
    }

    /// The two clusters with the lowest leaves, under their cheap bound.
    pub fn lowest_pair(&self) -> Result<Candidate> {
        self.candidate([0, 1].map(|position| self.active.alive()[position] as usize))
    }

    /// No union is more homogeneous than the `whole` table, which puts a floor under all losses.
    /// Returns it if it is positive, with the first pair that this bound lets tie with it.
    pub fn first_near_floor(&self, whole: f64) -> Option<(f64, [usize; 2])> {
        let alive = self.active.alive();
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
        let pair = self.active.pair(low, high);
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

    pub fn clusters_of(&self, pair: Pair) -> Result<ClusterPair<'_>> {
        let [older, newer] = self.active.older_first(pair);
        Ok(ClusterPair {
            older: &self.clusters[older],
            newer: &self.clusters[newer],
            overlap: self.overlaps.get(older, newer)?,
            losses: self.losses,
        })
    }

    /// Joins a `pair`, and returns the first candidates of their union with all that are `due`.
    /// `top` is the union's top eigenpair, if that is known.
    pub fn merge(
        &mut self,
        pair: Pair,
        top: Option<Eigenpair>,
        due: f64,
        solver: &mut Solver<'_>,
    ) -> Result<Vec<Candidate>> {
        let (low, high) = pair.slots();
        let [a, b] = [low, high].map(|slot| std::mem::take(&mut self.clusters[slot]));
        let ((a, b), overlap) = (wider_first(a, b), self.overlaps.get(low, high)?);
        let top = top.map_or_else(|| solver.union(&a, &b, overlap), Ok)?;
        let [own, gone] = [low, high].map(|slot| self.active.position(slot));
        (self.leaf_values[low], self.leaf_values[high]) = (f64::INFINITY, f64::INFINITY);
        self.values[low] = top.value;
        self.alive_values.remove(gone);
        self.active.merge(low, high);
        self.clusters[low] = solver.merge(a, &b, overlap, top, self.active.alive().len())?;

        let overlaps = self.overlaps.merge(low, high, self.active.alive())?;
        // It is no partner of its own.
        self.alive_values[own] = f64::INFINITY;
        let scan = Scan {
            losses: self.losses,
            value: self.values[low],
            partners: &self.alive_values,
            overlaps: &overlaps,
            slots: Some(self.active.alive()),
            owner: (low, self.active.birth(low)),
        };
        let list = scan.first_list(due);
        self.alive_values[own] = self.values[low];
        Ok(list)
    }
}
