//! The level of the losses from which each cluster can be in a merge.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pulp::Arch;
use rayon::prelude::*;

use super::bounds::Losses;
use super::cluster::Workspace;
use super::tiles::Tiles;
use crate::data::Gram;
use crate::parallel;
use crate::{Control, Result};

/// Per variable, the least of its cheap bounds, or a little less if that `is_rough`. Then how far
/// rounding can move any loss.
pub(super) fn waking_levels(
    gram: &Gram,
    is_rough: bool,
    control: &Control,
) -> Result<(Vec<f64>, f64)> {
    let value = |j| Ok(Workspace::new(gram, control).leaf(j)?.spectrum.value);
    let values = parallel::map(0..gram.variables(), value)?;
    let losses = Losses::new(&values, gram);
    let tiles = if is_rough {
        Tiles::rough(gram, control)?
    } else {
        Tiles::new(gram, control)?
    };
    // No loss of wide data is negative, so the bits are in the order of the numbers.
    let least = Vec::from_iter(values.iter().map(|value| AtomicU64::new(value.to_bits())));
    let level = |j: usize| f64::from_bits(least[j].load(Relaxed));
    let stripes = (0..tiles.runs.len()).rev().par_bridge();
    stripes.try_for_each(|index| {
        // A copy of the levels of the present run, which can be read many at a time.
        let (mut run, mut levels) = (0..0, Vec::new());
        tiles.for_each_row(index, control, |own, others, overlaps| {
            if run != others {
                (run, levels) = (others.clone(), others.clone().map(level).collect());
            }
            let (value, own_level) = (values[own], level(own));
            let may_lower = |((&partner, &overlap), &level): ((&f64, &f64), &f64)| {
                let limit = if own_level > level { own_level } else { level };
                losses.may_be_below(value, partner, overlap, limit)
            };
            let pairs = values[others.clone()].iter().zip(overlaps).zip(&levels);
            if !any(pairs.clone(), may_lower) {
                return;
            }
            for (other, pair) in others.zip(pairs).filter(|&(_, pair)| may_lower(pair)) {
                let ((&partner, &overlap), _) = pair;
                let bound = losses.cheap(value, partner, overlap).to_bits();
                least[other].fetch_min(bound, Relaxed);
                least[own].fetch_min(bound, Relaxed);
            }
        })
    })?;
    let blur = 4.0 * losses.resolution(values.iter().sum());
    Ok(((0..values.len()).map(level).collect(), blur))
}

/// Without an early exit, so that it is vectorised.
fn any<T>(items: impl Iterator<Item = T>, holds: impl Fn(T) -> bool) -> bool {
    Arch::new().dispatch(
        #[inline(always)]
        || {
            let mut count = 0u64;
            for item in items {
                count += u64::from(holds(item));
            }
            count > 0
        },
    )
}
