//! Finding the clusters that are there, and the variables that belong to none.
//!
//! See "The number of clusters" in `docs/algorithms.md`.

mod chance;
mod levels;
mod membership;
mod panel;
mod partners;

pub use levels::{Evidence, MOST_LEVELS};

use super::scores::for_each_fit;
use super::search::{Effort, improve_briefly};
use super::similarity::overlap;
use super::{Dendrogram, Partition};
use crate::data::Gram;
use crate::{Control, Result};
use chance::Chance;
use membership::{Group, axes_of, confirm};

/// Two variables are one if each explains this much of the other.
const COPY: f64 = 0.9;
/// The vote is taken again once this share of the voters turns out not to belong.
const MANY_LEFT_OUT: f64 = 0.02;

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// The number of rows for a test, or infinity.
    pub size: f64,
    pub most_clusters: usize,
    /// False if a test found the variables unrelated. Then only close partners are joined.
    pub has_structure: bool,
    /// To search harder for the main clusters.
    pub effort: Option<Effort>,
}

/// Clusters, and the variables that are in none. All lists of variables ascend.
#[derive(Debug, Clone, Default)]
pub struct Structure {
    pub clusters: Vec<Vec<usize>>,
    pub unrelated: Vec<usize>,
    pub evidence: Evidence,
}

/// `tree` is over the single variables.
pub fn find(
    gram: &Gram,
    tree: &Dendrogram,
    settings: Settings,
    control: &Control,
) -> Result<Structure> {
    let copies = find_copies(gram, tree);
    let mut pool = without(0..gram.variables(), copies.iter().map(|pair| pair[1]));
    let finder = Finder {
        gram,
        tree,
        candidates: pool.len(),
        size: settings.size,
        control: &control.quiet(),
    };
    let (mut clusters, mut evidence) = (Vec::new(), None);
    control.begin("Choosing the clusters", pool.len());
    // A small group can drown among large ones, and comes up once they are gone.
    while settings.has_structure && pool.len() > 1 && clusters.len() < settings.most_clusters {
        let effort = settings.effort.filter(|_| clusters.is_empty());
        let (found, seen) = finder.round(&pool, settings.most_clusters - clusters.len(), effort)?;
        evidence.get_or_insert(seen);
        if found.is_empty() {
            break;
        }
        pool = without(pool.into_iter(), found.iter().flatten().copied());
        control.advance(found.iter().map(Vec::len).sum())?;
        clusters.extend(found);
    }
    clusters.extend(pool.into_iter().map(|j| vec![j]));
    let mut labels = labels_of(&clusters, gram.variables());
    copies
        .iter()
        .for_each(|&[original, copy]| labels[copy] = labels[original]);
    let all = Partition::by_first_appearance(&labels).members();
    let (mut clusters, unrelated) = partners::rescue(gram, all, settings.size, control)?;
    clusters.sort_unstable();
    let mut evidence = evidence.unwrap_or_default();
    evidence.others.retain(|&other| other != clusters.len());
    evidence.others.dedup();
    Ok(Structure {
        clusters,
        unrelated,
        evidence,
    })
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
    let confirmed = confirm(gram, groups, (size, gram.variables()), control)?;
    Ok(without(
        0..gram.variables(),
        confirmed.into_iter().chain(singles).flatten(),
    ))
}

impl Structure {
    /// Each unrelated variable is a cluster of one, after the others.
    pub fn with_unrelated_alone(&self) -> Result<Partition> {
        let singles = self.unrelated.iter().map(|&j| vec![j]);
        let all: Vec<Vec<usize>> = self.clusters.iter().cloned().chain(singles).collect();
        Partition::new(labels_of(&all, all.iter().map(Vec::len).sum()))
    }

    /// Each unrelated variable is with the score that it loads on most.
    pub fn with_unrelated_joined(&self, gram: &Gram, control: &Control) -> Result<Partition> {
        let mut labels = labels_of(&self.clusters, gram.variables());
        if self.clusters.len() > 1 && !self.unrelated.is_empty() {
            let groups = self
                .clusters
                .iter()
                .map(|members| Group::new(gram, members.clone(), control));
            let axes = axes_of(gram, &groups.collect::<Result<Vec<_>>>()?, control)?;
            let nearest = for_each_fit(gram, &axes, control, |fits, nearest| {
                nearest.push(fits.best(None));
                Ok(())
            })?;
            self.unrelated.iter().for_each(|&j| labels[j] = nearest[j]);
        }
        Ok(Partition::by_first_appearance(&labels))
    }
}

struct Finder<'a> {
    gram: &'a Gram,
    tree: &'a Dendrogram,
    candidates: usize,
    size: f64,
    control: &'a Control,
}

impl Finder<'_> {
    /// The clusters that are confirmed among the variables of `pool`.
    fn round(
        &self,
        pool: &[usize],
        most: usize,
        effort: Option<Effort>,
    ) -> Result<(Vec<Vec<usize>>, Evidence)> {
        let control = self.control;
        let (gram, tree) = (self.gram.subset(pool, control)?, self.tree.among(pool));
        let confirm = |clusters| confirm(&gram, clusters, (self.size, self.candidates), control);
        let (proposal, mut evidence) = levels::propose(&gram, &tree, (self.size, most), control)?;
        let mut clusters = confirm(proposal.members())?;
        if clusters.is_empty() {
            return Ok((clusters, evidence));
        }
        let (kept, mut partition) = gather(&clusters);
        let own = gram.subset(&kept, control)?;
        if ((pool.len() - kept.len()) as f64) >= MANY_LEFT_OUT * pool.len() as f64 {
            (partition, evidence) =
                levels::propose(&own, &tree.among(&kept), (self.size, most), control)?;
        }
        let best = match effort {
            Some(effort) => effort.improve(&own, partition, control)?,
            None => improve_briefly(&own, partition, control)?,
        };
        clusters = confirm(scatter(best.partition.members(), &kept))?;
        Ok((scatter(clusters, pool), evidence))
    }
}

/// Each pair of single variables that the tree joins, if they are copies.
fn find_copies(gram: &Gram, tree: &Dendrogram) -> Vec<[usize; 2]> {
    let (chance, mut is_single) = (
        Chance::new(gram, f64::INFINITY),
        vec![true; gram.variables()],
    );
    let is_copy = |&[a, b]: &[usize; 2]| {
        let most = chance.freedom(a).max(chance.freedom(b)) * gram.variance(a) * gram.variance(b);
        let are_single = std::mem::replace(&mut is_single[a], false) && is_single[b];
        are_single && overlap(gram, a, b) >= COPY * most
    };
    tree.merges()
        .iter()
        .map(|merge| [merge.low, merge.high])
        .filter(is_copy)
        .collect()
}

/// The variables of `all` that are not `removed`.
pub(super) fn without(
    all: impl Iterator<Item = usize>,
    removed: impl Iterator<Item = usize>,
) -> Vec<usize> {
    let removed: std::collections::HashSet<usize> = removed.collect();
    all.filter(|j| !removed.contains(j)).collect()
}

/// Per variable its cluster, and zero if it has none.
fn labels_of(clusters: &[Vec<usize>], variables: usize) -> Vec<usize> {
    let mut labels = vec![0; variables];
    for (label, members) in clusters.iter().enumerate() {
        members.iter().for_each(|&j| labels[j] = label);
    }
    labels
}

/// The members of some clusters, and the partition of just those.
fn gather(clusters: &[Vec<usize>]) -> (Vec<usize>, Partition) {
    let mut members = clusters.concat();
    members.sort_unstable();
    let labels = labels_of(clusters, members.last().map_or(0, |last| last + 1));
    let own: Vec<usize> = members.iter().map(|&j| labels[j]).collect();
    (members, Partition::by_first_appearance(&own))
}

/// Clusters of positions in `variables`, as clusters of those.
pub(super) fn scatter(mut clusters: Vec<Vec<usize>>, variables: &[usize]) -> Vec<Vec<usize>> {
    clusters
        .iter_mut()
        .flatten()
        .for_each(|j| *j = variables[*j]);
    clusters
}
