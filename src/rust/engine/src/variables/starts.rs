//! The partitions that relocation starts from.

use super::allocation::{allocate, around_centres};
use super::{Partition, hierarchy};
use crate::components::{Component, Principal, Rotated};
use crate::data::Gram;
use crate::random::{self, Seed};
use crate::{Control, Error, Result};

/// Enough for a start, which need not be exact.
const MOST_SWEEPS: usize = 30;

#[derive(Debug, Clone)]
pub enum Start {
    Given(Partition),
    /// Around these distinct variables.
    Centres(Vec<usize>),
    /// Around so many variables, drawn at random.
    Random(usize, Seed),
    /// Around so many principal components.
    Components(usize),
    /// Around so many principal components, after a varimax rotation.
    Rotated(usize),
    /// The cut of the exact tree into so many clusters.
    Hierarchy(usize),
}

impl Start {
    pub(super) fn clusters(&self) -> usize {
        match *self {
            Self::Given(ref partition) => partition.clusters(),
            Self::Centres(ref centres) => centres.len(),
            Self::Random(count, _)
            | Self::Components(count)
            | Self::Rotated(count)
            | Self::Hierarchy(count) => count,
        }
    }

    pub fn partition(&self, gram: &Gram, control: &Control) -> Result<Partition> {
        match *self {
            Self::Given(ref partition) => Ok(partition.clone()),
            Self::Centres(ref centres) => around_centres(gram, centres, control),
            Self::Random(count, seed) => {
                let centres = random::distinct(
                    &mut seed.stream(),
                    gram.variables(),
                    count.min(gram.variables()),
                );
                around_centres(gram, &centres, control)
            }
            Self::Components(count) | Self::Rotated(count) => {
                let possible = (1..=gram.variables()).contains(&count);
                Error::unless(possible, "there are more clusters than variables")?;
                let components = Principal::components(gram, count, control)?;
                let rotate = matches!(self, Self::Rotated(_));
                around_components(gram, &components, count, rotate, control)
            }
            Self::Hierarchy(count) => hierarchy::build(gram, None, control)?.cut(count),
        }
    }
}

/// Clusters beyond the number of `components` are founded by the worst-fitting variables.
pub(super) fn around_components(
    gram: &Gram,
    components: &[Component],
    clusters: usize,
    rotate: bool,
    control: &Control,
) -> Result<Partition> {
    let rotated = rotate.then(|| Rotated::find(components, gram.layout(), MOST_SWEEPS, control));
    let rotated = rotated.transpose()?;
    let components = rotated
        .as_ref()
        .map_or(components, |rotated| &rotated.components);
    let columns: Vec<usize> = (0..gram.layout().columns()).collect();
    let mut axes = gram.zero_axes(clusters, control)?;
    for (axis, component) in axes.columns_mut().zip(components) {
        component.write_axis(axis, gram, &columns);
    }
    Ok(allocate(gram, (&axes).into(), None, control)?.partition)
}
