//! The partitions that k-means starts from, and the best result of several.

use rayon::prelude::*;

use super::relocation::{Relocated, relocate};
use crate::components::{Component, Principal, Rotated};
use crate::data::Gram;
use crate::linalg::kernels::squared_norm;
use crate::order::sort_by;
use crate::variables::scores::{allocate, for_each_fit};
use crate::variables::similarity::Similarity;
use crate::variables::{Partition, hierarchy};
use crate::{Control, Error, Result};

/// Enough for a start, which need not be exact.
const MOST_SWEEPS: usize = 30;

#[derive(Debug, Clone)]
pub enum Start {
    Given(Partition),
    /// Around these distinct variables.
    Centres(Vec<usize>),
    /// Around so many principal components.
    Components(usize),
    /// Around so many principal components, after a varimax rotation.
    Rotated(usize),
    /// The cut of the exact tree into so many clusters.
    Hierarchy(usize),
}

impl Start {
    pub fn clusters(&self) -> usize {
        match *self {
            Self::Given(ref partition) => partition.clusters(),
            Self::Centres(ref centres) => centres.len(),
            Self::Components(count) | Self::Rotated(count) | Self::Hierarchy(count) => count,
        }
    }

    pub fn partition(&self, gram: &Gram, control: &Control) -> Result<Partition> {
        match *self {
            Self::Given(ref partition) => Ok(partition.clone()),
            Self::Centres(ref centres) => around_centres(gram, centres, control),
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
pub fn around_components(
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
    let ends = gram.is_signed().then(|| heaviest_ends(components));
    let components = ends.as_deref().unwrap_or(components);
    let columns: Vec<usize> = (0..gram.layout().columns()).collect();
    let mut axes = gram.zero_axes(clusters, control)?;
    for (axis, component) in axes.columns_mut().zip(components) {
        component.write_axis(axis, gram, &columns);
    }
    Ok(allocate(gram, &axes, None, control)?.partition)
}

/// A component can stand for two signed clusters, one at either end. These are all the ends,
/// from the one with the most variance.
fn heaviest_ends(components: &[Component]) -> Vec<Component> {
    let turned = |component: &Component| Component {
        direction: component.direction.iter().map(|v| -v).collect(),
        ..*component
    };
    let mut ends = Vec::from_iter(components.iter().flat_map(|c| [c.clone(), turned(c)]));
    sort_by(&mut ends, |Component { value, direction }| {
        let above: f64 = direction.iter().map(|v| v.max(0.0).powi(2)).sum();
        -value * above / squared_norm(direction)
    });
    ends
}

/// Gives each variable to the most similar of the distinct variables `centres`.
fn around_centres(gram: &Gram, centres: &[usize], control: &Control) -> Result<Partition> {
    let known = centres.iter().all(|&centre| centre < gram.variables());
    Error::unless(known && !centres.is_empty(), "a centre is not a variable")?;
    let axes = gram.stored().expand(&gram.layout().columns_of(centres))?;
    let blocks = gram.layout().select(centres);
    let mut labels = for_each_fit(gram, &axes, control, |fits, labels| {
        let (j, mut similarity) = (fits.variable, Similarity::new(gram));
        if blocks.columns() == centres.len() {
            labels.push(fits.best(None));
            return Ok(());
        }
        let overlap = |position| fits.values[blocks.block(position)].iter().sum();
        let overlaps = (0..centres.len()).map(overlap).collect();
        labels.push(similarity.nearest(j, centres, overlaps, control)?);
        Ok(())
    })?;
    // A centre that duplicates another must still found its own cluster.
    for (cluster, &centre) in centres.iter().enumerate() {
        labels[centre] = cluster;
    }
    Partition::new(labels)
}

/// Relocates from each start, lets `finish` improve on that, and keeps the first of the
/// most homogeneous results.
pub fn best_of(
    gram: &Gram,
    starts: &[Start],
    most_passes: usize,
    finish: impl Fn(Relocated) -> Result<Relocated> + Sync,
    control: &Control,
) -> Result<Relocated> {
    control.begin("Relocating", starts.len());
    let inner = if starts.len() == 1 {
        control.clone()
    } else {
        control.quiet()
    };
    let run = |start: &Start| {
        let first = start.partition(gram, &inner)?;
        let result = finish(relocate(gram, first, most_passes, &inner)?)?;
        control.advance(1).map(|()| result)
    };
    let best = starts
        .par_iter()
        .with_max_len(1)
        .map(run)
        .try_reduce_with(|first, second| Ok(first.or_better(second)));
    best.unwrap_or_else(|| Err(Error::Invalid("there is no start".into())))
}
