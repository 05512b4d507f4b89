//! Merges the clusters whose true scores are all but the same.
//!
//! This comes after the choice of a level. Before it, a deep cut would merge into a few large
//! clusters beside many tiny ones, which has a high contrast and does not come back.

use super::clustering::Clustering;
use super::{Settings, settle};
use crate::data::Gram;
use crate::order::sort_by;
use crate::variables::scores::{Solved, axes_of, solve_each};
use crate::{Control, Result};

/// Two scales whose true scores correlate this much are not distinct (Rönkkö and Cho 2022).
const SAME: f64 = 0.9;
/// They must be so many standard errors below that. The usual two are too few, since the search
/// has made the clusters as different as these rows allow.
const MARGIN: f64 = 5.0;
/// However few the rows, clusters that correlate less than this stay apart.
const DISTINCT: f64 = 0.65;

/// A `level` that was merged from so many clusters `before`, once each variable is with the score
/// that it fits best and no two clusters are alike.
pub(super) fn settled(
    gram: &Gram,
    (mut before, mut level): (usize, Clustering),
    settings: Settings,
    control: &Control,
) -> Result<Clustering> {
    while level.count() < before {
        level = settle(gram, level, settings, control)?;
        before = level.count();
        level = merged(gram, &level, settings.size, control)?;
    }
    Ok(level)
}

/// The `level`, merged while the true scores of two clusters may be all but the same on `size` rows.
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
    /// Dividing by less would make more of the error in a correlation than of the correlation.
    const LEAST: f64 = 0.5;
    let count = cluster.members.len() as f64;
    let explained: f64 = cluster.shares_explained().iter().sum();
    (count / (count - 1.0) * (1.0 - explained.recip())).clamp(LEAST, 1.0)
}
