//! Finds the clusters that are there, and the variables that belong to none.
//!
//! Each level of the tree is improved by k-means, and cleared of what chance would give. The
//! level wins that keeps the partial correlations within its clusters most clearly.
//!
//! See "The number of clusters" in `docs/algorithms.md`.

mod chance;
mod clustering;
mod dimensions;
mod levels;
mod membership;
mod network;
mod sample;
mod splits;
mod survey;
mod thin;
mod tight;

pub use clustering::Clustering;
pub use levels::settle;
pub use sample::bytes_of_network;
pub use survey::MOST_CLUSTERS;

use super::{Dendrogram, Partition, hierarchy};
use crate::data::Gram;
use crate::{Control, Result};
use clustering::renumbered;
use levels::Levels;
use membership::Membership;
use network::Network;
use survey::Survey;

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// The number of rows for a test, or infinity. A pair with gaps has its share of them.
    pub size: f64,
    pub most_clusters: usize,
    /// The fewest members of a cluster, where the user sets that.
    pub least_size: Option<usize>,
    /// False if a test found the variables unrelated. Then only tight groups are clusters.
    pub has_structure: bool,
    /// See [`super::search::Effort`].
    pub random_starts: Option<usize>,
}

#[derive(Debug, Clone)]
pub struct Choice {
    pub chosen: Clustering,
    /// At most one broader and one finer.
    pub others: Vec<Clustering>,
    /// The numbers of clusters that were judged, ascending, with their contrasts.
    pub contrasts: Vec<(usize, f64)>,
}

/// `tree` is over the single variables.
pub fn choose(
    gram: &Gram,
    tree: &Dendrogram,
    settings: Settings,
    control: &Control,
) -> Result<Choice> {
    let thin = thin::unsupported(gram, settings.size);
    let others = Vec::from_iter((0..gram.variables()).filter(|j| thin.binary_search(j).is_err()));
    if thin.is_empty() || others.len() < 2 {
        return choose_among_all(gram, tree, settings, control);
    }
    let own = gram.select(&others, control)?;
    let choice = choose_among_all(
        &own,
        &hierarchy::build(&own, None, control)?,
        settings,
        control,
    )?;
    let with_thin = |level: &Clustering| {
        let clusters = renumbered(level.clusters().to_vec(), &others);
        let membership = Membership::new(gram, settings.size);
        let clusters = membership.extend(clusters, &thin, thin::RISK, control)?;
        Ok(Clustering::new(clusters, gram.variables()))
    };
    Ok(Choice {
        chosen: with_thin(&choice.chosen)?,
        others: choice.others.iter().map(with_thin).collect::<Result<_>>()?,
        ..choice
    })
}

fn choose_among_all(
    gram: &Gram,
    tree: &Dendrogram,
    settings: Settings,
    control: &Control,
) -> Result<Choice> {
    let quiet = control.quiet();
    let levels = Levels::new(gram, tree, settings, &quiet)?;
    let (sampled, correlations) =
        sample::correlations(gram, levels.distinct_by_centrality(), &quiet)?;
    let network = Network::new(sampled, &correlations, settings.size)?;
    let deepest = if !settings.has_structure {
        0
    } else if dimensions::are_several(&correlations, settings.size, &quiet)? {
        levels.deepest()
    } else {
        1
    };
    Survey::new(&levels, &network, deepest, control)?.conclude()
}

/// The variables of a given partition that share a cluster, but belong to no cluster of it.
pub fn misfits(
    gram: &Gram,
    partition: &Partition,
    size: f64,
    control: &Control,
) -> Result<Vec<usize>> {
    let (singles, groups): (Vec<_>, Vec<_>) = partition
        .members()
        .into_iter()
        .partition(|members| members.len() == 1);
    let admitted = Membership::new(gram, size).admit(groups, control)?;
    Ok(Clustering::new([admitted, singles].concat(), gram.variables()).unrelated())
}
