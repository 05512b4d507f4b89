//! Clusters that need not cover all the variables.

use crate::data::Gram;
use crate::variables::Partition;
use crate::variables::kmeans::{TO_THE_END, relocate};
use crate::variables::scores::{axes_of, for_each_fit, solve_each};
use crate::{Control, Result};

#[derive(Debug, Clone, PartialEq)]
pub struct Clustering {
    /// The members of each cluster are in ascending order, and the clusters are in the order of
    /// their first members.
    clusters: Vec<Vec<usize>>,
    variables: usize,
}

impl Clustering {
    pub fn new(mut clusters: Vec<Vec<usize>>, variables: usize) -> Self {
        clusters
            .iter_mut()
            .for_each(|members| members.sort_unstable());
        clusters.sort_unstable();
        Self {
            clusters,
            variables,
        }
    }

    pub fn clusters(&self) -> &[Vec<usize>] {
        &self.clusters
    }

    pub fn count(&self) -> usize {
        self.clusters.len()
    }

    /// Per variable, its cluster.
    pub fn labels(&self) -> Vec<Option<usize>> {
        let mut labels = vec![None; self.variables];
        for (label, members) in self.clusters.iter().enumerate() {
            members.iter().for_each(|&j| labels[j] = Some(label));
        }
        labels
    }

    /// The variables in a cluster, ascending.
    pub fn related(&self) -> Vec<usize> {
        let labels = self.labels();
        (0..self.variables)
            .filter(|&j| labels[j].is_some())
            .collect()
    }

    /// The variables in none, ascending.
    pub fn unrelated(&self) -> Vec<usize> {
        let labels = self.labels();
        (0..self.variables)
            .filter(|&j| labels[j].is_none())
            .collect()
    }

    /// The clustering after a `change` of its partition. The unrelated variables are hidden from
    /// `change`, and stay unrelated.
    pub fn regrouped(
        &self,
        gram: &Gram,
        change: impl FnOnce(&Gram, Partition) -> Result<Partition>,
        control: &Control,
    ) -> Result<Self> {
        if self.clusters.is_empty() {
            return Ok(self.clone());
        }
        let related = self.related();
        let partition = Partition::new(self.labels().into_iter().flatten().collect())?;
        let changed = change(&*gram.subset(&related, control)?, partition)?;
        Ok(Self::new(
            renumbered(changed.members(), &related),
            self.variables,
        ))
    }

    /// After k-means among the related variables, so that each is with the score that it fits best.
    pub fn relocated(&self, gram: &Gram, control: &Control) -> Result<Self> {
        if self.count() < 2 {
            return Ok(self.clone());
        }
        let settle = |own: &Gram, start| Ok(relocate(own, start, TO_THE_END, control)?.partition);
        self.regrouped(gram, settle, control)
    }

    /// A partition of all the variables, in which each unrelated one is a cluster of its own,
    /// numbered after the others.
    pub fn with_unrelated_alone(&self) -> Result<Partition> {
        let mut further = self.count()..;
        let labels = self
            .labels()
            .into_iter()
            .filter_map(|label| label.or_else(|| further.next()));
        Partition::new(labels.collect())
    }

    /// Each unrelated variable goes to the score that it fits best, and k-means follows.
    pub fn with_unrelated_joined(&self, gram: &Gram, control: &Control) -> Result<Partition> {
        if self.count() < 2 {
            return Partition::new(vec![0; self.variables]);
        }
        let axes = axes_of(
            gram,
            &solve_each(gram, self.clusters.clone(), control)?,
            control,
        )?;
        let labels = self.labels();
        let joined = for_each_fit(gram, &axes, control, |fits, joined| {
            joined.push(labels[fits.variable].unwrap_or_else(|| fits.best(None)));
            Ok(())
        })?;
        let settled = relocate(gram, Partition::new(joined)?, TO_THE_END, control)?;
        Ok(Partition::by_first_appearance(settled.partition.labels()))
    }
}

/// Turns `clusters` of positions in the list `variables` into clusters of the variables at those
/// positions.
pub(super) fn renumbered(mut clusters: Vec<Vec<usize>>, variables: &[usize]) -> Vec<Vec<usize>> {
    clusters
        .iter_mut()
        .flatten()
        .for_each(|j| *j = variables[*j]);
    clusters
}
