//! Makes clusters that could be reported out of one level of the tree.

use std::borrow::Cow;

use super::clustering::{Clustering, renumbered};
use super::membership::Membership;
use super::{Settings, splits, tight};
use crate::components::by_centrality;
use crate::data::Gram;
use crate::random::Seed;
use crate::variables::search::{Effort, improve_briefly};
use crate::variables::{Dendrogram, Partition};
use crate::{Control, Result};

/// The same table always gets the same random starts, and so the same clusters.
const SEED: Seed = Seed(0);

pub(super) struct Levels<'a> {
    gram: &'a Gram,
    settings: Settings,
    control: &'a Control,
    /// Pairs of a variable and its near copy. Copies are left out of the search, where they would
    /// double the weight of their originals.
    copies: Vec<[usize; 2]>,
    /// The variables that are no copies, in ascending order.
    distinct: Vec<usize>,
    /// The same variables, from the highest loading on the first component down.
    ranked: Vec<usize>,
    distinct_gram: Cow<'a, Gram>,
    distinct_tree: Dendrogram,
    tight_groups: Vec<Vec<usize>>,
}

impl<'a> Levels<'a> {
    pub fn new(
        gram: &'a Gram,
        tree: &Dendrogram,
        settings: Settings,
        control: &'a Control,
    ) -> Result<Self> {
        let mut ranked = by_centrality(gram, control)?;
        let copies = tight::copies(gram, tree, &ranked);
        let mut is_copy = vec![false; gram.variables()];
        copies.iter().for_each(|&[_, copy]| is_copy[copy] = true);
        ranked.retain(|&j| !is_copy[j]);
        let distinct = Vec::from_iter((0..gram.variables()).filter(|&j| !is_copy[j]));
        Ok(Self {
            distinct_gram: gram.subset(&distinct, control)?,
            distinct_tree: tree.among(&distinct),
            tight_groups: tight::groups(gram, tree)?,
            gram,
            settings,
            control,
            copies,
            distinct,
            ranked,
        })
    }

    pub fn distinct_by_centrality(&self) -> &[usize] {
        &self.ranked
    }

    /// The last level at which the clusters can have two members each.
    pub fn deepest(&self) -> usize {
        self.distinct
            .len()
            .div_ceil(2)
            .min(self.settings.most_clusters)
    }

    /// The clustering that comes from cutting the tree into so many `parts`. It is `None` if two of
    /// its clusters differ by no more than chance. With zero parts, only tight groups are clusters.
    pub fn at(&self, parts: usize) -> Result<Option<Clustering>> {
        if parts == 0 {
            return self.complete(Vec::new());
        }
        let cut = self.distinct_tree.cut(parts)?;
        self.complete(
            improve_briefly(&self.distinct_gram, cut, self.control)?
                .partition
                .members(),
        )
    }

    /// The `clustering` after a full search among its related variables. It is returned unchanged
    /// if that search would change the number of clusters.
    pub fn searched(&self, clustering: &Clustering) -> Result<Clustering> {
        let labels = clustering.labels();
        let (related, own): (Vec<usize>, Vec<usize>) = (self.distinct.iter().enumerate())
            .filter_map(|(position, &j)| Some((position, labels[j]?)))
            .unzip();
        let start = Partition::by_first_appearance(&own);
        let effort = Effort {
            random_starts: self.settings.random_starts,
            seed: SEED,
        };
        if start.clusters() < 2 || !effort.is_beyond_brief(&self.distinct_gram) {
            return Ok(clustering.clone());
        }
        let gram = self.distinct_gram.subset(&related, self.control)?;
        let best = effort.improve(&gram, start, self.control)?.partition;
        let searched = self.complete(renumbered(best.members(), &related))?;
        let is_same_level = |searched: &Clustering| searched.count() == clustering.count();
        Ok(searched
            .filter(is_same_level)
            .unwrap_or_else(|| clustering.clone()))
    }

    /// Turns clusters that were `proposed` for the distinct variables into a clustering of all.
    /// What chance could give is removed, and the copies and tight groups are added.
    fn complete(&self, proposed: Vec<Vec<usize>>) -> Result<Option<Clustering>> {
        let (distinct, size) = (&self.distinct_gram, self.settings.size);
        let admitted = Membership::new(distinct, size).admit(proposed, self.control)?;
        if !splits::are_real(distinct, &admitted, size, self.control)? {
            return Ok(None);
        }
        let clustering = self.with_copies(renumbered(admitted, &self.distinct));
        settle(
            self.gram,
            self.with_tight_groups(clustering)?,
            self.settings,
            self.control,
        )
        .map(Some)
    }

    fn with_copies(&self, mut clusters: Vec<Vec<usize>>) -> Clustering {
        let variables = self.gram.variables();
        clusters.sort_unstable();
        let labels = Clustering::new(clusters.clone(), variables).labels();
        for &[original, copy] in &self.copies {
            labels[original]
                .into_iter()
                .for_each(|label| clusters[label].push(copy));
        }
        Clustering::new(clusters, variables)
    }

    /// Adds the tight groups whose members are in no cluster. A small group weighs little in the
    /// tree, so a cut may have given it no cluster of its own.
    fn with_tight_groups(&self, clustering: Clustering) -> Result<Clustering> {
        let (labels, membership) = (
            clustering.labels(),
            Membership::new(self.gram, self.settings.size),
        );
        let left_over = |group: &Vec<usize>| {
            group
                .iter()
                .copied()
                .filter(|&j| labels[j].is_none())
                .collect()
        };
        let left = self.tight_groups.iter().map(left_over).collect();
        let mut found = membership.beyond_chance(left, self.control)?;
        found.truncate(self.settings.most_clusters - clustering.count());
        if found.is_empty() {
            return Ok(clustering);
        }
        let clusters = clustering
            .clusters()
            .iter()
            .cloned()
            .chain(found.into_iter().map(|group| group.members));
        let admitted = membership.admit(clusters.collect(), self.control)?;
        // A cut with far too few parts leaves whole large clusters unplaced. Each of those holds
        // several tight groups, which must not become clusters of their own.
        if clustering.count() > 0
            && !splits::are_real(self.gram, &admitted, self.settings.size, self.control)?
        {
            return Ok(clustering);
        }
        Ok(Clustering::new(admitted, self.gram.variables()))
    }
}

/// Relocates the variables until none fits another cluster better than its own. Clusters below the
/// least size are dissolved on the way, and their members join another cluster if they belong
/// there.
pub fn settle(
    gram: &Gram,
    mut clustering: Clustering,
    settings: Settings,
    control: &Control,
) -> Result<Clustering> {
    let is_enough = |members: &Vec<usize>| members.len() >= settings.least_size.unwrap_or(0).max(2);
    loop {
        clustering = clustering.relocated(gram, control)?;
        if clustering.clusters().iter().all(is_enough) {
            return Ok(clustering);
        }
        let large = clustering
            .clusters()
            .iter()
            .filter(|members| is_enough(members));
        let admitted =
            Membership::new(gram, settings.size).admit(large.cloned().collect(), control)?;
        clustering = Clustering::new(admitted, gram.variables());
    }
}
