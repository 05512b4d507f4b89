//! Chooses variables to keep, so that they explain all the others and not each other.
//!
//! See "Redundancy" in `docs/algorithms.md`.

mod explanations;
mod inflation;
#[cfg(test)]
mod tests;

use super::similarity::overlap;
use crate::data::Gram;
use crate::linalg::first_largest;
use crate::order::sort_by;
use crate::{Control, Error, Result};
use explanations::{Explanations, contrasts};

pub struct Request<'a> {
    /// The root of the share of a variable that another may explain.
    pub cutoff: f64,
    pub forced: Vec<usize>,
    /// Per variable. Of two that explain each other, that with more is kept.
    pub merits: &'a [f64],
    /// The largest variance inflation factor among the numeric variables that are kept.
    pub most_inflation: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fate {
    Kept,
    /// By a variable that is kept, with the root of the share.
    Explained {
        by: usize,
        root: f64,
    },
    /// With its variance inflation factor when it was dropped.
    Inflated(f64),
    /// The only variables that explained it were dropped for their inflation.
    Orphaned,
}

pub struct Selection {
    pub fates: Vec<Fate>,
    /// A kept variable, and a forced one that it explains although that does not explain it.
    pub conflicts: Vec<[usize; 2]>,
    /// Forced variables whose inflation stays too high.
    pub inflated: Vec<usize>,
}

pub fn select(gram: &Gram, request: &Request<'_>, control: &Control) -> Result<Selection> {
    let count = gram.variables();
    let fits = request.merits.len() == count && request.forced.iter().all(|&j| j < count);
    Error::unless(fits, "the request does not match the variables")?;
    let explanations = Explanations::new(gram, request.cutoff, control)?;
    let mut is_forced = vec![false; count];
    request.forced.iter().for_each(|&j| is_forced[j] = true);

    // Stable sorts, from the least important key. A variable explains one with fewer contrasts at
    // least as well as that explains it, so none is explained by one that comes after it.
    let mut order = Vec::from_iter(0..count);
    sort_by(&mut order, |&j| explanations.shared_with_the_rest(j));
    sort_by(&mut order, |&j| -explanations.standing(j));
    // A column with half the rows of another is a poor stand-in for it.
    let observed = |j: usize| gram.overlaps().map_or(1.0, |all| all.share(j, j));
    sort_by(&mut order, |&j| (-observed(j).log2()).floor().max(0.0));
    sort_by(&mut order, |&j| -request.merits[j]);
    let dimensions = Vec::from_iter((0..count).map(|j| contrasts(gram, j)));
    sort_by(&mut order, |&j| -dimensions[j]);
    sort_by(&mut order, |&j| f64::from(!is_forced[j]));
    let mut kept = Vec::new();
    for j in order {
        control.check()?;
        if is_forced[j] || !kept.iter().any(|&by| explanations.holds(by, j)) {
            kept.push(j);
        }
    }

    let (mut fates, mut inflated) = (vec![Fate::Orphaned; count], Vec::new());
    if let Some(limit) = request.most_inflation {
        let numbers = Vec::from_iter(kept.iter().copied().filter(|&j| !gram.is_categorical(j)));
        let reduction = inflation::reduce(gram, &numbers, &is_forced, limit, control)?;
        reduction
            .dropped
            .iter()
            .for_each(|&(j, factor)| fates[j] = Fate::Inflated(factor));
        kept.retain(|&j| fates[j] == Fate::Orphaned);
        inflated = reduction.too_high;
    }
    kept.iter().for_each(|&j| fates[j] = Fate::Kept);
    for (j, fate) in fates
        .iter_mut()
        .enumerate()
        .filter(|(_, fate)| **fate == Fate::Orphaned)
    {
        control.check()?;
        let candidates =
            Vec::from_iter(kept.iter().copied().filter(|&by| explanations.holds(by, j)));
        *fate = best_explanation(gram, j, &candidates).unwrap_or(Fate::Orphaned);
    }
    let free = kept.iter().filter(|&&j| !is_forced[j]);
    let pairs = free.flat_map(|&by| request.forced.iter().map(move |&j| [by, j]));
    let conflicts = pairs.filter(|&[by, j]| explanations.holds(by, j)).collect();
    Ok(Selection {
        fates,
        conflicts,
        inflated,
    })
}

fn best_explanation(gram: &Gram, variable: usize, candidates: &[usize]) -> Option<Fate> {
    let root = |&by: &usize| {
        (overlap(gram, by, variable) / contrasts(gram, variable))
            .min(1.0)
            .sqrt()
    };
    let roots = Vec::from_iter(candidates.iter().map(root));
    let best = first_largest(roots.iter().copied(), super::TIE_TOLERANCE);
    Some(Fate::Explained {
        by: *candidates.get(best)?,
        root: roots[best],
    })
}
