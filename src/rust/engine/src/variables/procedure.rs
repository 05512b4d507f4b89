//! The ways to get from cross-products to a partition, so that a sample can repeat them.

use super::choice::{self, Structure};
use super::division::divide;
use super::refinement::bytes_of_refinement;
use super::search::{Depth, Effort, Threshold, best_partition};
use super::{Dendrogram, Partition, Splitter, Start, hierarchy};
use crate::data::{Gram, Shape};
use crate::{Control, Error, Result};

/// What decides the number of clusters.
#[derive(Debug, Clone, Copy)]
pub enum Goal {
    Contrast,
    Count(usize),
    Threshold(Threshold),
}

/// The whole search, from a tree on.
#[derive(Debug, Clone, Copy)]
pub struct Search {
    pub goal: Goal,
    /// Whether unrelated variables stand alone, or join their nearest cluster.
    pub sets_apart: bool,
    pub settings: choice::Settings,
}

impl Search {
    /// An estimate of the peak memory with the [`Gram`], in bytes: two subsets of it, and on
    /// each of the `threads` a refinement.
    pub fn bytes_needed(&self, shape: Shape, threads: usize) -> f64 {
        let clusters = match self.goal {
            Goal::Count(count) => count,
            Goal::Contrast => shape.variables.min(choice::MOST_LEVELS),
            Goal::Threshold(_) => shape.variables,
        };
        shape.bytes_with(3.0) + threads as f64 * bytes_of_refinement(shape, clusters)
    }

    /// `tree` is over the single variables.
    pub fn run(
        &self,
        gram: &Gram,
        tree: &Dendrogram,
        control: &Control,
    ) -> Result<(Partition, Structure)> {
        Error::unless(
            tree.leaves() == gram.variables(),
            "the tree does not match the variables",
        )?;
        if !self.sets_apart && !matches!(self.goal, Goal::Contrast) {
            let partition = self.reach_goal(gram, tree, control)?;
            let unrelated = choice::misfits(gram, &partition, self.settings.size, control)?;
            return Ok((
                partition,
                Structure {
                    unrelated,
                    ..Structure::default()
                },
            ));
        }
        let mut found = choice::find(gram, tree, self.settings, control)?;
        if !matches!(self.goal, Goal::Contrast) && !found.clusters.is_empty() {
            let related = choice::without(0..gram.variables(), found.unrelated.iter().copied());
            let partition = self.reach_goal(
                &*gram.subset(&related, control)?,
                &tree.among(&related),
                control,
            )?;
            found.clusters = choice::scatter(partition.members(), &related);
        }
        let partition = if self.sets_apart {
            found.with_unrelated_alone()
        } else {
            found.with_unrelated_joined(gram, control)
        };
        Ok((partition?, found))
    }

    fn reach_goal(&self, gram: &Gram, tree: &Dendrogram, control: &Control) -> Result<Partition> {
        let effort = self.settings.effort.unwrap_or(Effort {
            random_starts: Some(0),
            seed: crate::random::Seed(0),
        });
        let partition = match self.goal {
            Goal::Count(count) => {
                effort
                    .improve(gram, tree.cut(count.min(gram.variables()))?, control)?
                    .partition
            }
            Goal::Threshold(threshold) => threshold.fewest(gram, tree, effort, control)?,
            Goal::Contrast => unreachable!("the contrast needs no second step"),
        };
        Ok(Partition::by_first_appearance(partition.labels()))
    }
}

#[derive(Debug, Clone)]
pub enum Procedure {
    /// A cut of the ascending tree on the `leaves`, or with a `splitter` of the divisive one.
    Cut {
        leaves: Option<Partition>,
        splitter: Option<Splitter>,
        clusters: usize,
        refines: bool,
    },
    Relocation {
        starts: Vec<Start>,
        depth: Depth,
    },
    /// From the ascending tree on the `leaves`.
    Search {
        leaves: Option<Partition>,
        search: Search,
    },
}

impl Procedure {
    /// An estimate of the peak memory with the [`Gram`] on one thread, in bytes.
    pub fn bytes_needed(&self, shape: Shape, control: &Control) -> f64 {
        let partition = |refined| shape.bytes_with(1.0) + bytes_of_refinement(shape, refined);
        let (leaves, after_tree) = match self {
            Self::Cut {
                leaves,
                clusters,
                refines,
                ..
            } => (
                leaves.as_ref(),
                partition(if *refines { *clusters } else { 0 }),
            ),
            Self::Relocation { starts, depth } => (None, partition(depth.refined_clusters(starts))),
            Self::Search { leaves, search } => (leaves.as_ref(), search.bytes_needed(shape, 1)),
        };
        hierarchy::bytes_needed(shape, leaves, control).max(after_tree)
    }

    pub fn run(&self, gram: &Gram, control: &Control) -> Result<Partition> {
        let ascending = |leaves: &Option<Partition>| {
            let tree = hierarchy::build(gram, leaves.as_ref(), control)?;
            leaves
                .as_ref()
                .map_or(Ok(tree.clone()), |leaves| tree.over_variables(leaves))
        };
        match self {
            Self::Cut {
                leaves,
                splitter,
                clusters,
                refines,
            } => {
                let cut = match splitter {
                    Some(splitter) => divide(gram, *splitter, *clusters, None, control)?.0,
                    None => ascending(leaves)?.cut(*clusters)?,
                };
                if *refines {
                    Ok(
                        best_partition(gram, &[Start::Given(cut)], Depth::REFINED, control)?
                            .partition,
                    )
                } else {
                    Ok(cut)
                }
            }
            Self::Relocation { starts, depth } => {
                Ok(best_partition(gram, starts, *depth, control)?.partition)
            }
            Self::Search { leaves, search } => {
                Ok(search.run(gram, &ascending(leaves)?, control)?.0)
            }
        }
    }
}
