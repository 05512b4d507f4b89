//! Partitions of items into numbered clusters.

use crate::{Error, Result};

/// An assignment of items to clusters `0..k`, none of them empty.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Partition {
    labels: Vec<usize>,
    clusters: usize,
}

impl Partition {
    pub fn new(labels: Vec<usize>) -> Result<Self> {
        let largest = labels.iter().copied().max().unwrap_or(usize::MAX);
        Error::unless(largest < labels.len(), "a cluster is empty")?;
        let mut used = vec![false; largest + 1];
        labels.iter().for_each(|&label| used[label] = true);
        Error::unless(!used.contains(&false), "a cluster is empty")?;
        Ok(Self {
            labels,
            clusters: used.len(),
        })
    }

    /// Items with equal keys share a cluster. Clusters are numbered as they first appear.
    pub fn by_first_appearance(keys: &[usize]) -> Self {
        let mut numbers = vec![None; keys.iter().max().map_or(0, |largest| largest + 1)];
        let mut clusters = 0;
        let number = |&key: &usize| {
            *numbers[key].get_or_insert_with(|| {
                clusters += 1;
                clusters - 1
            })
        };
        let labels = keys.iter().map(number).collect();
        Self { labels, clusters }
    }

    pub fn labels(&self) -> &[usize] {
        &self.labels
    }

    pub fn clusters(&self) -> usize {
        self.clusters
    }

    /// Per cluster, its items in ascending order.
    pub fn members(&self) -> Vec<Vec<usize>> {
        let mut members = vec![Vec::new(); self.clusters];
        for (item, &label) in self.labels.iter().enumerate() {
            members[label].push(item);
        }
        members
    }

    pub(crate) fn must_cover(&self, variables: usize) -> Result<()> {
        let fits = self.labels.len() == variables;
        Error::unless(fits, "the partition does not match the variables")
    }
}
