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
    /// Each original with its copy, which would double its weight.
    copies: Vec<[usize; 2]>,
    /// The variables that are no copies: ascending, and from the most central.
    distinct: Vec<usize>,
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

    /// From the cut into so many `parts`, unless chance could have split one of its clusters. With
    /// no parts, only tight groups are clusters.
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

    /// After a full search among the related variables, unless that changes the number of clusters.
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

    /// The clusters of all the variables, given `proposed` ones of the distinct variables.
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

    /// A small group weighs little in the tree, and may have no cluster of its own at this level.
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
        // Far above its level a large cluster is left over too, and holds several tight groups.
        if clustering.count() > 0
            && !splits::are_real(self.gram, &admitted, self.settings.size, self.control)?
        {
            return Ok(clustering);
        }
        Ok(Clustering::new(admitted, self.gram.variables()))
    }
}

/// The `clustering` without its clusters of under `least_size`, whose members join another if they
/// belong there. No variable fits another cluster better than its own.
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
