//! The number of clusters that the variables vote for, and others that they support.

use rayon::prelude::*;

use super::chance::Chance;
use super::panel::{Panel, Votes};
use crate::data::Gram;
use crate::linalg::first_largest;
use crate::order::sort_by;
use crate::variables::search::improve_briefly;
use crate::variables::{Dendrogram, Partition};
use crate::{Control, Result};

/// Levels tried between two looks at the votes.
const BATCH: usize = 4;
/// More clusters than this are found among the variables that these leave over.
pub const MOST_LEVELS: usize = 200;
/// Clusters are one when the strength between them is this share of that within: the
/// usual limit on the heterotrait-monotrait ratio.
const ALIKE: f64 = 0.85;
/// Another level is worth a mention with this share of the best contrast.
const SUPPORTED: f64 = 0.8;

struct Level {
    partition: Partition,
    votes: Votes,
}

/// What was learned of each number of clusters.
#[derive(Debug, Clone, Default)]
pub struct Evidence {
    /// The numbers that were tried, ascending, with their contrasts.
    pub contrasts: Vec<(usize, f64)>,
    /// The best numbers at a broader and a finer resolution, where they are supported.
    pub others: Vec<usize>,
}

/// The partition with the best contrast, or one cluster if its clusters are all alike.
pub(super) fn propose(
    gram: &Gram,
    tree: &Dendrogram,
    (size, most_clusters): (f64, usize),
    control: &Control,
) -> Result<(Partition, Evidence)> {
    let count = gram.variables();
    let most = most_clusters.min(MOST_LEVELS).min(count.div_ceil(2));
    if most < 2 {
        return Ok((tree.cut(1)?, Evidence::default()));
    }
    let chance = Chance::new(gram, size);
    let panel = Panel::new(gram, &chance, control)?;
    let levels = survey(most, |clusters| {
        let partition = improve_briefly(gram, tree.cut(clusters)?, control)?.partition;
        Ok(Level {
            votes: panel.votes(&partition),
            partition,
        })
    })?;
    let best = peak(&levels, |votes| votes.contrast);
    let is_one = are_alike(&best.partition, &panel, &chance)?;
    let is_other =
        |level: &&Level| level.votes.contrast >= SUPPORTED * best.votes.contrast && !is_one;
    let others = [
        peak(&levels, |votes| votes.broad),
        peak(&levels, |votes| votes.fine),
    ];
    let point = |level: &Level| (level.partition.clusters(), level.votes.contrast);
    let mut evidence = Evidence {
        contrasts: levels.iter().map(point).collect(),
        others: others
            .into_iter()
            .filter(is_other)
            .map(|level| point(level).0)
            .collect(),
    };
    if !is_one
        && evidence
            .others
            .iter()
            .all(|&other| other <= best.partition.clusters())
    {
        evidence
            .others
            .extend(break_in_heights(gram, tree, best.partition.clusters()));
    }
    let partition = if is_one {
        tree.cut(1)?
    } else {
        best.partition.clone()
    };
    Ok((partition, evidence))
}

/// Facets within clear domains never win a vote, since their sisters are strong too. But the
/// tree's heights break sharply above them, at a level `beyond` the domains'.
fn break_in_heights(gram: &Gram, tree: &Dendrogram, beyond: usize) -> Option<usize> {
    /// Of two successive heights, each with half a variable added so that tiny ones count little.
    const SHARP: f64 = 1.5;
    let count = gram.variables();
    let variance = gram.unit() * (0..count).map(|j| gram.variance(j)).sum::<f64>() / count as f64;
    let height =
        |clusters: usize| tree.merges()[count - 1 - clusters].height.max(0.0) + 0.5 * variance;
    let gaps = (beyond + 1..=count / 2)
        .map(|clusters| (height(clusters - 1) / height(clusters), clusters));
    gaps.filter(|gap| gap.0 >= SHARP)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|gap| gap.1)
}

fn peak(levels: &[Level], vote: fn(&Votes) -> f64) -> &Level {
    &levels[first_largest(levels.iter().map(|level| vote(&level.votes)), 1e-9)]
}

/// Goes up in steps of about a tenth until well past the peaks, then fills in around them.
fn survey(most: usize, try_level: impl Fn(usize) -> Result<Level> + Sync) -> Result<Vec<Level>> {
    let step = |clusters: usize| (clusters / 10).max(1);
    let mut ladder = std::iter::successors(Some(2), |&clusters| {
        (clusters < most).then(|| most.min(clusters + step(clusters)))
    });
    let mut levels: Vec<Level> = Vec::new();
    loop {
        let peaks = |levels: &[Level]| {
            let votes: [fn(&Votes) -> f64; 2] = [|votes| votes.contrast, |votes| votes.fine];
            votes.map(|vote| peak(levels, vote).partition.clusters())
        };
        let is_past = |last: &Level| {
            peaks(&levels)
                .iter()
                .all(|peak| 2 * last.partition.clusters() > 3 * peak + 10)
        };
        let mut next: Vec<usize> = if levels.last().is_some_and(is_past) {
            Vec::new()
        } else {
            ladder.by_ref().take(BATCH).collect()
        };
        if next.is_empty() {
            let around = |peak: usize| peak + 1 - step(peak)..most.min(peak + step(peak));
            next.extend(peaks(&levels).into_iter().flat_map(around));
            next.sort_unstable();
            next.dedup();
            next.retain(|&clusters| {
                levels
                    .iter()
                    .all(|level| level.partition.clusters() != clusters)
            });
        }
        if next.is_empty() {
            return Ok(levels);
        }
        let tried: Result<Vec<Level>> = next
            .into_par_iter()
            .with_max_len(1)
            .map(&try_level)
            .collect();
        levels.extend(tried?);
        sort_by(&mut levels, |level| level.partition.clusters() as f64);
    }
}

/// Whether the strength between the clusters is nearly what one common factor would give: the
/// geometric mean of their strengths within. That is not known of a cluster of one.
fn are_alike(partition: &Partition, panel: &Panel, chance: &Chance) -> Result<bool> {
    let [sums, pairs] = panel.between(partition)?;
    let known: Vec<usize> = (0..partition.clusters())
        .filter(|&a| pairs[(a, a)] > 0.0)
        .collect();
    let root_within = |a: usize| (sums[(a, a)] / pairs[(a, a)]).sqrt();
    let mut excess = 0.0;
    for (&a, &b) in known
        .iter()
        .flat_map(|a| known.iter().filter(move |&b| b != a).map(move |b| (a, b)))
    {
        // The partition is the best of many, so chance gives it about a standard error.
        let limit = ALIKE * root_within(a) * root_within(b) - chance.standard_error();
        excess += sums[(a, b)] - pairs[(a, b)] * limit;
    }
    Ok(excess >= 0.0)
}
