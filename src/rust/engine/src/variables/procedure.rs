//! The ways to get from cross-products to a partition, so that a sample can repeat them.

use super::choice::{self, Choice, Clustering};
use super::division::divide;
use super::refinement::bytes_of_refinement;
use super::search::{Depth, Effort, Threshold, best_partition};
use super::{Dendrogram, Partition, Splitter, Start, hierarchy};
use crate::data::{Gram, Shape};
use crate::random::Seed;
use crate::{Control, Error, Result};

/// What the user sets in place of a chosen number of clusters.
#[derive(Debug, Clone, Copy)]
pub enum Goal {
    Count(usize),
    Threshold(Threshold),
}

/// A goal, with the seed of the random starts that are tried to reach it.
#[derive(Debug, Clone, Copy)]
pub struct Aim {
    pub goal: Goal,
    pub seed: Seed,
}

/// The whole search, from a tree on.
#[derive(Debug, Clone, Copy)]
pub struct Search {
    /// Without one, the number of clusters is chosen.
    pub aim: Option<Aim>,
    /// Whether unrelated variables stand alone, or join their nearest cluster.
    pub sets_apart: bool,
    pub settings: choice::Settings,
}

/// What a [`Search`] ends with.
pub struct Found {
    pub partition: Partition,
    /// The clusters of the partition that are not a variable standing alone. They come first.
    pub proper: usize,
    /// The variables that belong to no cluster.
    pub unrelated: Vec<usize>,
    /// If the number of clusters was chosen.
    pub choice: Option<Choice>,
}

impl Search {
    /// An estimate of the peak memory with the [`Gram`], in bytes: two subsets of it, what the
    /// levels are judged on, and on each of the `threads` a refinement.
    pub fn bytes_needed(&self, shape: Shape, threads: usize) -> f64 {
        let clusters = match self.aim.map(|aim| aim.goal) {
            Some(Goal::Count(count)) => count,
            Some(Goal::Threshold(_)) => shape.variables,
            None => shape.variables.min(choice::MOST_CLUSTERS),
        };
        let judging = f64::from(self.chooses()) * choice::bytes_of_network(shape.variables);
        shape.bytes_with(3.0) + judging + threads as f64 * bytes_of_refinement(shape, clusters)
    }

    /// Only the choice of a level tells which variables are unrelated.
    fn chooses(&self) -> bool {
        self.aim.is_none() || self.sets_apart
    }

    /// `tree` is over the single variables.
    pub fn run(&self, gram: &Gram, tree: &Dendrogram, control: &Control) -> Result<Found> {
        let variables = gram.variables();
        Error::unless(
            tree.leaves() == variables,
            "the tree does not match the variables",
        )?;
        let (clustering, choice) = match self.aim {
            None => {
                let choice = choice::choose(gram, tree, self.settings, control)?;
                (choice.chosen.clone(), Some(choice))
            }
            Some(aim) if self.sets_apart => (self.among_related(aim, gram, tree, control)?, None),
            Some(aim) => {
                let mut partition = self.reach(aim, gram, tree, control)?;
                if self.settings.least_size.is_some() {
                    let all = Clustering::new(partition.members(), variables);
                    let large = choice::settle(gram, all, self.settings, control)?;
                    partition = large.with_unrelated_joined(gram, control)?;
                }
                let unrelated = choice::misfits(gram, &partition, self.settings.size, control)?;
                return Ok(Found {
                    proper: partition.clusters(),
                    partition,
                    unrelated,
                    choice: None,
                });
            }
        };
        let (partition, proper) = if self.sets_apart {
            (clustering.with_unrelated_alone()?, clustering.count())
        } else {
            (
                clustering.with_unrelated_joined(gram, control)?,
                clustering.count().max(1),
            )
        };
        Ok(Found {
            partition,
            proper,
            unrelated: clustering.unrelated(),
            choice,
        })
    }

    /// A level that the choice offers is taken as it was judged.
    fn among_related(
        &self,
        aim: Aim,
        gram: &Gram,
        tree: &Dendrogram,
        control: &Control,
    ) -> Result<Clustering> {
        let Choice { chosen, others, .. } = choice::choose(gram, tree, self.settings, control)?;
        let is_wanted =
            |level: &&Clustering| matches!(aim.goal, Goal::Count(count) if count == level.count());
        if let Some(level) = others.iter().chain([&chosen]).find(is_wanted) {
            return Ok(level.clone());
        }
        // The members of a cluster that was too small may be in a large one at another level.
        let any_size = choice::Settings {
            least_size: None,
            ..self.settings
        };
        let chosen = match self.settings.least_size {
            Some(_) => choice::choose(gram, tree, any_size, control)?.chosen,
            None => chosen,
        };
        let reach = |own: &Gram, _| self.reach(aim, own, &tree.among(&chosen.related()), control);
        let reached = chosen.regrouped(gram, reach, control)?;
        match self.settings.least_size {
            Some(_) => choice::settle(gram, reached, self.settings, control),
            None => Ok(reached),
        }
    }

    fn reach(
        &self,
        Aim { goal, seed }: Aim,
        gram: &Gram,
        tree: &Dendrogram,
        control: &Control,
    ) -> Result<Partition> {
        let effort = Effort {
            random_starts: self.settings.random_starts,
            seed,
        };
        let partition = match goal {
            Goal::Count(count) => {
                effort
                    .improve(gram, tree.cut(count.min(gram.variables()))?, control)?
                    .partition
            }
            Goal::Threshold(threshold) => threshold.fewest(gram, tree, effort, control)?,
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
                Ok(search.run(gram, &ascending(leaves)?, control)?.partition)
            }
        }
    }
}
