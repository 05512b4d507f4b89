//! Makes all merges below a level, from the pairs whose cheap bounds are below it.
//!
//! A union can have such a bound only with a cluster that one of its parts had one with. So a
//! merge looks at a few neighbours, and the table of all pairs is updated only at the end.

use super::allowance::Allowance;
use super::edges::Edges;
use crate::linalg::Eigenpair;
use crate::variables::hierarchy::bounds::{Losses, Trend};
use crate::variables::hierarchy::clusters::{Cluster, Solver, homogeneities, wider_first};
use crate::variables::hierarchy::pairs::{
    ActiveSet, Candidate, ClusterPair, Rank, Stage, Ties, Winner, Workspace,
};
use crate::variables::hierarchy::table::{BatchedTable, step_up};
use crate::{Control, Result};

/// An overlap that no edge has.
const UNKNOWN: f32 = -1.0;
/// With more edges per slot a phase ends, which frees those that are gone.
const MOST_EDGES: usize = 48;

pub struct ThresholdGraph<'s> {
    clusters: &'s mut [Cluster],
    /// The homogeneity in each slot.
    values: Vec<f64>,
    table: &'s BatchedTable<'s>,
    losses: Losses,
    /// Two clusters without an edge have a cheap bound of at least this, but for rounding.
    level: f64,
    /// No loss up to this can tie with one of theirs.
    safe_level: f64,
    active: ActiveSet,
    edges: Edges,
    ties: Ties,
    /// Per slot, the next of the table's rows in its cluster. They form a ring.
    rings: Vec<u32>,
    /// Per slot, its overlaps with the two clusters that are merging, and else [`UNKNOWN`].
    overlaps: Vec<[f32; 2]>,
    partners: Vec<usize>,
}

impl<'s> ThresholdGraph<'s> {
    /// Some pairs are `known` from the phase before.
    pub fn new(
        (clusters, table): (&'s mut [Cluster], &'s BatchedTable<'s>),
        (losses, level): (Losses, f64),
        known: Vec<Candidate>,
        control: &Control,
    ) -> Result<Self> {
        /// Makes up for single precision, so that no close pair is missed.
        const ROUNDED_DOWN: f64 = 1.0 - 1e-6;
        let values = homogeneities(clusters);
        // The cheap bound is below the level if `(a − level)(b − level)` is below the overlap.
        let room = |value: &f64| (ROUNDED_DOWN * (value - level)).max(0.0) as f32;
        let close = table.reaching(&Vec::from_iter(values.iter().map(room)), control)?;
        let slots = values.len();
        let mut graph = Self {
            safe_level: level - 4.0 * losses.resolution(values.iter().sum()),
            active: ActiveSet::new(slots),
            edges: Edges::new(slots, 2 * close.len()),
            ties: Ties::default(),
            rings: (0..slots as u32).collect(),
            overlaps: vec![[UNKNOWN; 2]; slots],
            partners: Vec::with_capacity(slots),
            clusters,
            values,
            table,
            losses,
            level,
        };
        for candidate in known {
            let (low, high) = candidate.rank.pair.slots();
            graph.edges.add(candidate, table.get(low, high));
        }
        let mut joined_to = vec![usize::MAX; slots];
        for pairs in close.chunk_by(|a, b| a[0] == b[0]) {
            let row = pairs[0][0] as usize;
            for (partner, _) in graph.edges.partners(row, &graph.active) {
                joined_to[partner] = row;
            }
            for column in pairs.iter().map(|pair| pair[1] as usize) {
                if joined_to[column] != row {
                    graph.join_if_close([row, column], table.get(row, column));
                }
            }
        }
        graph.edges.enqueue_all();
        Ok(graph)
    }

    pub fn clusters(&self) -> usize {
        self.active.alive().len()
    }

    #[inline]
    fn join_if_close(&mut self, [a, b]: [usize; 2], overlap: f32) -> Option<usize> {
        let loss = self
            .losses
            .cheap(self.values[a], self.values[b], f64::from(overlap));
        let (pair, stage) = (self.active.pair(a, b), Stage::Cheap);
        let rank = Rank { loss, pair };
        (loss < self.level).then(|| self.edges.add(Candidate { rank, stage }, overlap))
    }

    /// Tightens edges until none can beat, or tie with, the least exact loss. `None` at the level,
    /// and once the `allowance` or the room for edges is spent.
    pub fn find_best(
        &mut self,
        trend: Trend,
        allowance: &mut Allowance,
        workspace: &mut Workspace<'_>,
    ) -> Result<Option<Winner>> {
        let (tolerance, level) = (self.losses.tolerance, self.safe_level);
        while !allowance.is_spent() && self.edges.count() < MOST_EDGES * self.values.len() {
            let least = self.ties.least(&self.active);
            let is_due = |rank: Rank| rank.could_win(least, tolerance) && rank.loss < level;
            let Some((index, edge)) = self.edges.pop_if(&self.active, is_due) else {
                let ceiling = least.map(|least| least.loss + tolerance);
                return Ok(ceiling
                    .filter(|&ceiling| ceiling < level)
                    .and_then(|ceiling| self.ties.take_winner(ceiling, &self.active)));
            };
            let candidate = &mut edge.candidate;
            if let Stage::Exact(top) = &mut candidate.stage {
                self.ties.insert(candidate.rank, top.take());
                continue;
            }
            let [older, newer] = self.active.older_first(candidate.rank.pair);
            let pair = ClusterPair {
                older: &self.clusters[older],
                newer: &self.clusters[newer],
                overlap: f64::from(edge.overlap),
                losses: self.losses,
            };
            allowance.pay_for_union(pair.width());
            pair.tighten(candidate, trend, workspace)?;
            if candidate.rank.loss < level {
                self.edges.enqueue(index);
            }
        }
        Ok(None)
    }

    /// `top` is the eigenpair of the union, if that is known. Returns the number of its parts' partners.
    pub fn merge(
        &mut self,
        (low, high): (usize, usize),
        top: Option<Box<Eigenpair>>,
        solver: &mut Solver<'_>,
    ) -> Result<usize> {
        let mut partners = std::mem::take(&mut self.partners);
        partners.clear();
        let mut between = UNKNOWN;
        for (side, slot) in [low, high].into_iter().enumerate() {
            for (partner, overlap) in self.edges.partners(slot, &self.active) {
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
        let top = top.map_or_else(|| solver.union(&a, &b, between), |top| Ok(*top))?;
        self.values[low] = top.value;
        self.clusters[low] = solver.merge(a, &b, between, top, self.clusters() - 1)?;
        self.rings.swap(low, high);
        self.active.merge(low, high);
        self.edges.forget(low);
        for &partner in &partners {
            let [of_low, of_high] = std::mem::replace(&mut self.overlaps[partner], [UNKNOWN; 2]);
            if let Some(index) = self.join_if_close([low, partner], step_up(of_low + of_high)) {
                self.edges.enqueue(index);
            }
        }
        self.partners = partners;
        Ok(self.partners.len())
    }

    /// The table's rows of the cluster in `slot`.
    #[inline]
    fn rows(&self, slot: usize) -> impl Iterator<Item = usize> {
        let next = move |&row: &usize| Some(self.rings[row] as usize).filter(|&next| next != slot);
        std::iter::successors(Some(slot), next)
    }

    #[inline]
    fn look_up(&self, a: usize, b: usize) -> f32 {
        let of_row = |i| self.rows(b).map(move |j| f64::from(self.table.get(i, j)));
        step_up(self.rows(a).flat_map(of_row).sum::<f64>() as f32)
    }

    /// Per slot, the one that it has merged into. Then the pairs that have been tightened, in
    /// the slots that they will have once the empty ones are gone.
    pub fn finish(self) -> (Vec<u32>, Vec<Candidate>) {
        let (mut roots, mut places) = (vec![0; self.values.len()], vec![0; self.values.len()]);
        for (place, &slot) in self.active.alive().iter().enumerate() {
            places[slot as usize] = place;
            self.rows(slot as usize).for_each(|row| roots[row] = slot);
        }
        let next = ActiveSet::new(self.clusters());
        let mut known = self.edges.into_tightened(&self.active);
        for Candidate { rank, .. } in &mut known {
            let (low, high) = rank.pair.slots();
            rank.pair = next.pair(places[low], places[high]);
        }
        (roots, known)
    }
}
