//! The best partition that some starts lead to.

pub use super::refinement::Refinement;
use super::refinement::{Refiner, bytes_of_refinement, refine};
use super::relocation::{self, Relocated};
use super::{Partition, Start, TIE_TOLERANCE};
use crate::components::first_of_all;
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
        let clusters = given.clusters();
        // To merge and split two clusters is to split the whole table, as the rotated start does.
        let regroups = clusters > 2;
        let refinement = if self.is_frugal {
            Refinement::Frugal { regroups }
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
        let is_sparing = self.is_frugal && gram.variables() > LARGE;
        if is_sparing && gram.variables() * clusters * clusters > SLOW_ROTATION {
            let (mark, quiet) = (most_if_plain(gram, &given, control)?, control.quiet());
            let relocated = relocation::relocate(gram, given, effort.most_passes, control)?;
            let mut refiner = Refiner::new(gram, relocated, refinement, &quiet)?;
            if !refiner.passes(mark)? {
                return refiner.finish();
            }
            let rotated = || best_of(&[Start::Rotated(clusters)]);
            let (own, rival) = rayon::join(|| refiner.finish(), rotated);
            return Ok(own?.or_better(rival?));
        }
        let random = if is_sparing { 0 } else { self.random };
        control.require(random as f64 * size_of::<Start>() as f64)?;
        let mut starts = vec![Start::Given(given), Start::Rotated(clusters)];
        starts.extend((0..random).map(|task| Start::Random(clusters, self.seed.child(task))));
        best_of(&starts)
    }
}

/// The homogeneity up to which refinement has hardly improved the `given` partition.
fn most_if_plain(gram: &Gram, given: &Partition, control: &Control) -> Result<f64> {
    /// A small gain, as a share of the cohesion.
    const LITTLE: f64 = 0.05;
    let (of_given, of_one) = rayon::join(
        || relocation::relocate(gram, given.clone(), 0, &control.quiet()),
        || first_of_all(gram, control),
    );
    let (of_given, of_one) = (of_given?.homogeneity, of_one?.value);
    Ok(of_one + (of_given - of_one) / (1.0 - LITTLE) + TIE_TOLERANCE * of_given)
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
    let needs_tree = starts
        .iter()
        .any(|start| matches!(start, Start::Hierarchy(_)));
    let tree = if needs_tree {
        super::hierarchy::bytes_needed(shape, None, control)
    } else {
        0.0
    };
    let clusters = starts.iter().map(Start::clusters).max().unwrap_or(0);
    let each = match effort.refinement {
        Some(_) => bytes_of_refinement(shape, clusters),
        None => shape.gram_bytes(),
    };
    tree.max(shape.bytes_with(1.0) + at_once as f64 * each)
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
