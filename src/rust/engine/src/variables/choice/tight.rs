//! Variables that the lowest merges of the tree join: copies, and tight groups.

use super::chance::Chance;
use crate::Result;
use crate::data::Gram;
use crate::variables::similarity::overlap;
use crate::variables::{Criterion, Dendrogram};

/// Two variables are copies if each explains this share of the other, which is a correlation of
/// 0.95.
const COPY: f64 = 0.9;
/// The members of a tight group correlate at least this much, and so share half their variance.
const TIGHT: f64 = 0.7;

/// Each pair of single variables that the tree joins, if they are copies. The one that comes
/// first in `ranked` is the original, and is given first.
pub(super) fn copies(gram: &Gram, tree: &Dendrogram, ranked: &[usize]) -> Vec<[usize; 2]> {
    let chance = Chance::new(gram, f64::INFINITY);
    let (mut is_single, mut ranks) = (vec![true; ranked.len()], vec![0; ranked.len()]);
    ranked
        .iter()
        .enumerate()
        .for_each(|(rank, &j)| ranks[j] = rank);
    let are_copies = |&[a, b]: &[usize; 2]| {
        let most = chance.freedom(a).max(chance.freedom(b)) * gram.variance(a) * gram.variance(b);
        let are_single = std::mem::replace(&mut is_single[a], false) && is_single[b];
        let are_opposed = gram.is_signed() && gram.entry(a, b) < 0.0;
        are_single && !are_opposed && overlap(gram, a, b) >= COPY * most
    };
    let pairs = tree.merges().iter().map(|merge| [merge.low, merge.high]);
    let in_order = |[a, b]: [usize; 2]| if ranks[a] < ranks[b] { [a, b] } else { [b, a] };
    pairs.filter(are_copies).map(in_order).collect()
}

/// The clusters of the tree below the height at which two variables that correlate tightly merge.
pub(super) fn groups(gram: &Gram, tree: &Dendrogram) -> Result<Vec<Vec<usize>>> {
    let (criterion, count) = (Criterion::of(gram), gram.variables());
    let variance = (0..count).map(|j| gram.variance(j)).sum::<f64>() / count as f64;
    let alone = criterion.alone(variance * gram.unit());
    let limit = criterion.merge_loss(alone, alone, TIGHT);
    let below = tree
        .merges()
        .iter()
        .take_while(|merge| merge.height <= limit)
        .count();
    let mut groups = tree.cut(count - below)?.members();
    groups.retain(|members| members.len() > 1);
    Ok(groups)
}
