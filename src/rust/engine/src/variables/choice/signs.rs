//! Signed clusters, as the two sides of clusters that were chosen without regard to sign.
//!
//! A network without edges between opposed variables would give "up against down" a high contrast
//! in any table, whatever its clusters are.

use super::Settings;
use super::clustering::{Clustering, renumbered};
use crate::data::Gram;
use crate::variables::Dendrogram;
use crate::variables::scores::{axes_of, solve_each};
use crate::{Control, Result};

/// The `clustering` of the `unsigned` cross-products, split by sign for the `signed` ones.
pub(super) fn split(
    clustering: &Clustering,
    [unsigned, signed]: [&Gram; 2],
    signed_tree: &Dendrogram,
    settings: Settings,
    control: &Control,
) -> Result<Clustering> {
    let mut sides = Vec::new();
    for cluster in solve_each(unsigned, clustering.clusters().to_vec(), control)? {
        let members = cluster.members.iter().zip(cluster.loadings());
        for is_up in [true, false] {
            let side = members.clone().filter(|(_, x)| (*x >= 0.0) == is_up);
            sides.push(Vec::from_iter(side.map(|(&j, _)| j)));
        }
    }
    let mut sides = without_opposed_halves(sides, signed, signed_tree, control)?;
    sides.sort_by_key(|members| std::cmp::Reverse(members.len()));
    sides.truncate(settings.most_clusters);
    Ok(Clustering::new(sides, signed.variables()))
}

/// Splitting by sign gives two sides, but a cluster can hold three groups that all oppose each
/// other. So each of the `open` sides is halved where the `tree` splits it, for as long as the
/// scores of its halves do not correlate positively.
fn without_opposed_halves(
    mut open: Vec<Vec<usize>>,
    gram: &Gram,
    tree: &Dendrogram,
    control: &Control,
) -> Result<Vec<Vec<usize>>> {
    let mut settled = Vec::new();
    while let Some(members) = open.pop() {
        if members.len() < 2 {
            continue;
        }
        let halves = renumbered(tree.among(&members).cut(2)?.members(), &members);
        let solved = solve_each(gram, halves.clone(), control)?;
        let axes = axes_of(gram, &solved, control)?;
        if solved[0].correlation(axes.column(0), axes.column(1)) > 0.0 {
            settled.push(members);
        } else {
            open.extend(halves);
        }
    }
    Ok(settled)
}
