//! The best partition that some starts lead to.

pub use super::refinement::Refinement;
use super::refinement::{bytes_of_refinement, refine};
use super::relocation::{self, Relocated};
pub use super::restarts::Restarts;
use super::{Partition, Start};
use crate::data::{Gram, Shape};
use crate::{Control, Result};

/// How far each start is taken.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    pub most_passes: usize,
    pub refinement: Option<Refinement>,
}

impl Effort {
    pub const REFINED: Self = Self::refined(Refinement::Exact);

    pub(super) const fn refined(refinement: Refinement) -> Self {
        Self {
            most_passes: 150,
            refinement: Some(refinement),
        }
    }

    /// The most clusters that are refined from one of the `starts`.
    pub(super) fn refined_clusters(self, starts: &[Start]) -> usize {
        let refined = starts.iter().filter(|_| self.refinement.is_some());
        refined.map(Start::clusters).max().unwrap_or(0)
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
    let needs_tree = starts
        .iter()
        .any(|start| matches!(start, Start::Hierarchy(_)));
    let tree = if needs_tree {
        super::hierarchy::bytes_needed(shape, None, control)
    } else {
        0.0
    };
    let each = match effort.refinement {
        Some(_) => bytes_of_refinement(shape, effort.refined_clusters(starts)),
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
