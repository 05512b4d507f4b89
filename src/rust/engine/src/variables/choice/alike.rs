//! Merges the clusters whose true scores are all but the same.
//!
//! This is done after a level has been chosen. If it were done before, a deep cut would merge into
//! a few large clusters beside many tiny ones. That has a high contrast, but would not recur in
//! another sample.

use super::clustering::Clustering;
use super::membership::Membership;
use super::{Settings, settle};
use crate::data::Gram;
use crate::order::sort_by;
use crate::variables::scores::{Solved, axes_of, solve_each};
use crate::{Control, Result};

/// Two scales whose true scores correlate this much are not distinct (Rönkkö and Cho 2022).
const SAME: f64 = 0.9;
/// To stay apart, two clusters must correlate this many standard errors below [`SAME`]. The usual
/// two are too few, since the search has made the clusters as different as these rows allow.
const MARGIN: f64 = 5.0;
/// However few the rows, clusters that correlate less than this stay apart.
const DISTINCT: f64 = 0.65;

/// Finishes a `level` that had `before` clusters until some were merged. Merging changes the
/// scores, so it is decided anew which variables belong to a cluster, and to which. That can make
/// further clusters alike. The two steps alternate until nothing merges.
pub(super) fn settled(
    gram: &Gram,
    mut before: usize,
    mut level: Clustering,
    settings: Settings,
    control: &Control,
) -> Result<Clustering> {
    while level.count() < before {
        let clusters = level.clusters().to_vec();
        let admitted = Membership::new(gram, settings.size).admit(clusters, control)?;
        level = Clustering::new(admitted, gram.variables());
        level = settle(gram, level, settings, control)?;
        before = level.count();
        level = merged(gram, &level, settings.size, control)?;
    }
    Ok(level)
}

/// Merges the clusters of a `level` whose true scores may be all but the same, as judged on `size`
/// rows. The correlation of two true scores is that of the observed ones over the roots of their
/// reliabilities.
pub(super) fn merged(
    gram: &Gram,
    level: &Clustering,
    size: f64,
    control: &Control,
) -> Result<Clustering> {
    let limit = (SAME.atanh() - MARGIN / size.sqrt()).tanh().max(DISTINCT);
    let mut solved = solve_each(gram, level.clusters().to_vec(), control)?;
    while solved.len() > 1 {
        let axes = axes_of(gram, &solved, control)?;
        let roots = Vec::from_iter(solved.iter().map(|one| reliability(one).sqrt()));
        let pairs = (0..solved.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let likeness = |(a, b): (usize, usize)| {
            let seen = solved[a].correlation(axes.column(a), axes.column(b));
            let seen = if gram.is_signed() { seen } else { seen.abs() };
            (seen / (roots[a] * roots[b]), [a, b])
        };
        let mut alike = Vec::from_iter(pairs.map(likeness).filter(|pair| pair.0 > limit));
        if alike.is_empty() {
            break;
        }
        // A merged cluster has another score, so each takes part in one merge a round.
        sort_by(&mut alike, |pair| -pair.0);
        let (mut is_free, mut unions) = (vec![true; solved.len()], Vec::new());
        for (_, [a, b]) in alike {
            if is_free[a] && is_free[b] {
                (is_free[a], is_free[b]) = (false, false);
                let mut members = [&solved[a].members[..], &solved[b].members].concat();
                members.sort_unstable();
                unions.push(members);
            }
        }
        let mut is_free = is_free.into_iter();
        solved.retain(|_| is_free.next() == Some(true));
        solved.extend(solve_each(gram, unions, control)?);
    }
    let clusters = solved.into_iter().map(|one| one.members);
    Ok(Clustering::new(clusters.collect(), gram.variables()))
}

/// Armor's theta, which is the alpha of the first component.
fn reliability(cluster: &Solved<'_>) -> f64 {
    /// Dividing a correlation by a lower reliability would mostly magnify its error.
    const LEAST: f64 = 0.5;
    let count = cluster.members.len() as f64;
    let explained: f64 = cluster.shares_explained().iter().sum();
    (count / (count - 1.0) * (1.0 - explained.recip())).clamp(LEAST, 1.0)
}
