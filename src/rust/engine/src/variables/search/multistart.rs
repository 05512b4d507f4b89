//! The best partition that some starts lead to.

use crate::data::{Gram, Shape};
use crate::variables::hierarchy;
use crate::variables::kmeans::{Relocated, Start, best_of};
use crate::variables::refinement::{Refinement, bytes_of_refinement, refine};
use crate::{Control, Result};

/// How far each start is taken.
#[derive(Debug, Clone, Copy)]
pub struct Depth {
    pub most_passes: usize,
    pub refinement: Option<Refinement>,
}

impl Depth {
    pub const REFINED: Self = Self::refined(Refinement::Exact);

    /// With as many passes of k-means as ClustOfVar allows by default.
    pub const fn refined(refinement: Refinement) -> Self {
        Self {
            most_passes: 150,
            refinement: Some(refinement),
        }
    }

    /// The most clusters that are refined from one of the `starts`.
    pub fn refined_clusters(self, starts: &[Start]) -> usize {
        let refined = starts.iter().filter(|_| self.refinement.is_some());
        refined.map(Start::clusters).max().unwrap_or(0)
    }
}

/// An estimate of the peak memory of relocations with their [`Gram`], in bytes.
pub fn bytes_needed(shape: Shape, starts: &[Start], depth: Depth, control: &Control) -> f64 {
    let at_once = starts.len().clamp(1, rayon::current_num_threads());
    let needs_tree = starts
        .iter()
        .any(|start| matches!(start, Start::Hierarchy(_)));
    let tree = if needs_tree {
        hierarchy::bytes_needed(shape, None, control)
    } else {
        0.0
    };
    let each = match depth.refinement {
        Some(_) => bytes_of_refinement(shape, depth.refined_clusters(starts)),
        None => shape.gram_bytes(),
    };
    tree.max(shape.bytes_with(1.0) + at_once as f64 * each)
}

/// The first of the most homogeneous results.
pub fn best_partition(
    gram: &Gram,
    starts: &[Start],
    depth: Depth,
    control: &Control,
) -> Result<Relocated> {
    let finish = |relocated| match depth.refinement {
        Some(refinement) => refine(gram, relocated, refinement, control),
        None => Ok(relocated),
    };
    best_of(gram, starts, depth.most_passes, finish, control)
}
