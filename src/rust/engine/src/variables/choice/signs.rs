//! Signed clusters, as the two sides of clusters that were chosen without regard to sign.
//!
//! A network without edges between opposed variables would give "up against down" a high contrast
//! in any table, whatever its clusters are.

use super::clustering::Clustering;
use super::{Settings, settle};
use crate::data::Gram;
use crate::variables::scores::solve_each;
use crate::{Control, Result};

/// The `clustering` of the `unsigned` cross-products, split by sign and settled on the `signed`.
pub(super) fn split(
    clustering: &Clustering,
    [unsigned, signed]: [&Gram; 2],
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
    sides.retain(|members| members.len() > 1);
    sides.sort_by_key(|members| std::cmp::Reverse(members.len()));
    sides.truncate(settings.most_clusters);
    let sides = Clustering::new(sides, signed.variables());
    settle(signed, sides, settings, control)
}
