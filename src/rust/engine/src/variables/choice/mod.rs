//! Finds the clusters that are there, and the variables that belong to none.
//!
//! Each level of the tree is improved by k-means, and cleared of what chance would give. The
//! level wins that keeps the partial correlations within its clusters most clearly.
//!
//! See "The number of clusters" in `docs/algorithms.md`.

mod alike;
mod chance;
mod clustering;
mod dimensions;
mod levels;
mod membership;
mod network;
mod sample;
mod signs;
mod splits;
mod survey;
#[cfg(test)]
mod tests;
mod thin;
mod tight;

pub use clustering::Clustering;
pub use levels::settle;
pub use sample::bytes_of_network;
pub use survey::MOST_CLUSTERS;

use std::collections::BTreeMap;

use super::{Dendrogram, Partition, hierarchy};
use crate::data::Gram;
use crate::{Control, Result, parallel};
use clustering::renumbered;
use levels::Levels;
use membership::Membership;
use network::Network;
use survey::Survey;

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// The number of rows that a test takes the table to have, or infinity if that is unknown. A
    /// pair with gaps has only its share of them.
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
    /// The other levels that are offered to the user: at most one broader and one finer.
    pub others: Vec<Clustering>,
    /// The levels that were judged, with their contrasts.
    pub judged: Vec<(Clustering, f64)>,
    /// A level with at least this contrast counts as tied with the best.
    pub least_tied: f64,
}

impl Choice {
    /// Applies `change` to every level. `finish` then follows only for the levels that are offered
    /// to the user. Of the others only the number of clusters is reported, and finishing them all
    /// would take as long as finding them.
    fn map(
        self,
        change: impl Fn(&Clustering) -> Result<Clustering> + Sync,
        finish: impl Fn(&Clustering, Clustering) -> Result<Clustering> + Sync,
    ) -> Result<Self> {
        let offered = [&[self.chosen][..], &self.others].concat();
        let mut finished = parallel::map(&offered, |level| finish(level, change(level)?))?;
        let judged = parallel::map(&self.judged, |(level, contrast)| {
            let at = offered.iter().position(|other| other == level);
            let changed = at.map_or_else(|| change(level), |at| Ok(finished[at].clone()));
            Ok((changed?, *contrast))
        })?;
        let chosen = finished.remove(0);
        finished.retain(|level| level.count() > 0 && level.count() != chosen.count());
        finished.dedup_by_key(|level| level.count());
        Ok(Self {
            least_tied: self.least_tied,
            others: finished,
            chosen,
            judged,
        })
    }

    /// The numbers of clusters that were judged, ascending, each with its highest contrast.
    pub fn contrasts(&self) -> BTreeMap<usize, f64> {
        let mut all = BTreeMap::<usize, f64>::new();
        for (level, contrast) in self.judged.iter().filter(|one| one.0.count() > 0) {
            let best = all.entry(level.count()).or_insert(*contrast);
            *best = best.max(*contrast);
        }
        all
    }
}

/// Chooses the clusters of the variables of `gram`, from a `tree` whose leaves are single
/// variables. Variables that few rows have are left out at first, and may join a cluster
/// afterwards.
pub fn choose(
    gram: &Gram,
    tree: &Dendrogram,
    settings: Settings,
    control: &Control,
) -> Result<Choice> {
    if gram.is_signed() {
        let unsigned = gram.clone().with_signs(false)?;
        let own_tree = hierarchy::build(&unsigned, None, control)?;
        let (grams, quiet) = ([&unsigned, gram], control.quiet());
        return choose(&unsigned, &own_tree, settings, control)?.map(
            |level| signs::split(level, grams, tree, settings, &quiet),
            |_, sides| settle(gram, sides, settings, &quiet),
        );
    }
    let thin = thin::unsupported(gram, settings.size, control)?;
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
    choice.map(with_thin, |_, level| Ok(level))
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
    let choice = Survey::new(&levels, &network, deepest, control)?.conclude()?;
    choice.map(
        |level| alike::merged(gram, level, settings.size, &quiet),
        |before, merged| alike::settled(gram, before.count(), merged, settings, &quiet),
    )
}

/// The variables that a given `partition` puts in a cluster with others, although they are related
/// to none of its clusters.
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
