//! The best partition that some starts lead to.

use super::mover::bytes_of_moves;
pub use super::refinement::Refinement;
use super::refinement::refine;
use super::relocation::{self, Relocated};
use super::{Partition, Start, describe};
use crate::data::{Gram, Shape};
use crate::random::Seed;
use crate::{Control, Result};

/// How far each start is taken.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    pub most_passes: usize,
    pub refinement: Option<Refinement>,
}

impl Effort {
    pub const REFINED: Self = Self {
        most_passes: 150,
        refinement: Some(Refinement::Exact),
    };
}

/// The starts that compete with a given partition: the rotated components, and random ones.
#[derive(Debug, Clone, Copy)]
pub struct Restarts {
    pub random: usize,
    /// With more clusters than this, the given partition has no rival.
    pub most_clusters: usize,
    /// Whether a large table does without the random ones, which take long there and seldom catch
    /// up. Many clusters that refinement hardly improves are plain, and get no rival at all.
    pub is_frugal: bool,
    pub seed: Seed,
}

impl Restarts {
    pub const NONE: Self = Self {
        random: 0,
        most_clusters: 0,
        is_frugal: false,
        seed: Seed(0),
    };

    /// The best refined partition into as many clusters as `given` has.
    pub fn improve(self, gram: &Gram, given: Partition, control: &Control) -> Result<Relocated> {
        /// The variables from which a table is large.
        const LARGE: usize = 300;
        /// The variables times the squared clusters from which rotating takes most of the time.
        /// Skipping it sooner would cost over 0.1 of cohesion on `blocks(60, 500, 25)`.
        const SLOW_ROTATION: usize = 1_500_000;
        /// A small gain, as a share of the cohesion.
        const LITTLE: f64 = 0.05;
        let clusters = given.clusters();
        let refinement = if self.is_frugal {
            Refinement::Frugal
        } else {
            Refinement::Exact
        };
        let effort = Effort {
            refinement: Some(refinement),
            ..Effort::REFINED
        };
        let best_of = |starts: &[Start]| best_partition(gram, starts, effort, control);
        if clusters == 1 || clusters == gram.variables() || clusters > self.most_clusters {
            return best_of(&[Start::Given(given)]);
        }
        let mut starts = vec![Start::Given(given.clone())];
        let is_sparing = self.is_frugal && gram.variables() > LARGE;
        if is_sparing && gram.variables() * clusters * clusters > SLOW_ROTATION {
            let cohesion =
                |partition: &Partition| describe(gram, partition, control).map(|d| d.cohesion);
            let first = cohesion(&given)?;
            let is_plain = |found: &Relocated| -> Result<bool> {
                Ok(first >= (1.0 - LITTLE) * cohesion(&found.partition)?)
            };
            // Where relocation alone gains enough, both starts can be refined side by side.
            let mut found = relocation::relocate(gram, given, effort.most_passes, control)?;
            if is_plain(&found)? {
                found = refine(gram, found, refinement, control)?;
                if is_plain(&found)? {
                    return Ok(found);
                }
            }
            starts = vec![Start::Given(found.partition)];
        }
        let random = if is_sparing { 0 } else { self.random };
        control.require(random as f64 * size_of::<Start>() as f64)?;
        starts.reserve_exact(random + 1);
        starts.push(Start::Rotated(clusters));
        starts.extend((0..random).map(|task| Start::Random(clusters, self.seed.child(task))));
        best_of(&starts)
    }
}

/// A partition that is good enough to be compared with those of other sizes.
pub(super) fn polish(gram: &Gram, start: Partition, control: &Control) -> Result<Relocated> {
    /// Among more variables, one's own pull on its score matters little, and refining costs most.
    const MOST_REFINED: usize = 300;
    const PASSES: usize = 20;
    let relocated = relocation::relocate(gram, start, PASSES, &control.quiet())?;
    if gram.variables() <= MOST_REFINED {
        refine(gram, relocated, Refinement::Exact, control)
    } else {
        Ok(relocated)
    }
}

/// An estimate of the peak memory of relocations with their [`Gram`], in bytes.
pub fn bytes_needed(shape: Shape, starts: &[Start], effort: Effort, control: &Control) -> f64 {
    let at_once = starts.len().clamp(1, rayon::current_num_threads());
    let copies = 1 + at_once * if effort.refinement.is_some() { 3 } else { 1 };
    let needs_tree = starts
        .iter()
        .any(|start| matches!(start, Start::Hierarchy(_)));
    let tree = if needs_tree {
        super::hierarchy::bytes_needed(shape, None, control)
    } else {
        0.0
    };
    let clusters = starts.iter().map(Start::clusters).max().unwrap_or(0);
    let moves = effort
        .refinement
        .map_or(0.0, |_| bytes_of_moves(shape.variables, clusters));
    tree.max(shape.bytes_with(copies as f64) + at_once as f64 * moves)
}

/// The first of the most homogeneous results.
pub fn best_partition(
    gram: &Gram,
    starts: &[Start],
    effort: Effort,
    control: &Control,
) -> Result<Relocated> {
    let finish = |relocated| match effort.refinement {
        Some(refinement) => refine(gram, relocated, refinement, control),
        None => Ok(relocated),
    };
    relocation::best_of(gram, starts, effort.most_passes, finish, control)
}
