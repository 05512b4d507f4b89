//! Calls that find or describe a partition of variables.

use clustvar_engine::data::Gram;
use clustvar_engine::linalg::Matrix;
use clustvar_engine::variables::rand_index::PairCounts;
use clustvar_engine::variables::search;
use clustvar_engine::variables::similarity::{self, Measure};
use clustvar_engine::variables::{Description, Partition, describe, spectra};
use clustvar_engine::{Control, Result};
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::session::respond;
use crate::source::{Rows, Source};
use crate::{output, plans};

/// All that a `clustvar` object holds.
pub struct Report {
    partition: Partition,
    description: Description,
    scores: Option<Matrix>,
    similarities: Option<Vec<Matrix>>,
}

impl Report {
    pub fn new(
        data: &(Option<Rows<'_>>, Gram),
        partition: Partition,
        with_similarities: bool,
        control: &Control,
    ) -> Result<Self> {
        let proper = partition.clusters();
        Self::with_lone(data, (partition, proper), with_similarities, control)
    }

    /// The clusters after the first `proper` are lone variables. Those of a sparse table get no
    /// scores, which would be a dense copy of it.
    pub fn with_lone(
        (rows, gram): &(Option<Rows<'_>>, Gram),
        (partition, proper): (Partition, usize),
        with_similarities: bool,
        control: &Control,
    ) -> Result<Self> {
        let mut description = describe(gram, &partition, control)?;
        let scores = rows.as_ref().map(|Rows { table, recoding }| {
            let scored = table
                .sparse_cells()
                .map_or(partition.clusters(), |_| proper);
            description.score_rows(table, recoding, (&partition, scored), control)
        });
        let similarities = with_similarities
            .then(|| similarity::matrices(gram, &partition.members(), Measure::Canonical, control));
        Ok(Self {
            scores: scores.transpose()?,
            similarities: similarities.transpose()?,
            partition,
            description,
        })
    }

    pub fn to_list(&self) -> List {
        let Description {
            components,
            homogeneities,
            squared_loadings,
            correlations,
            cohesion,
        } = &self.description;
        let matrices = |all| output::each(all, output::matrix);
        list!(
            cluster = output::positions(self.partition.labels()),
            components = output::components(components),
            homogeneities = output::numbers(homogeneities),
            squared_loadings = output::numbers(squared_loadings),
            correlations = output::numbers(correlations),
            cohesion = *cohesion,
            scores = output::optional(self.scores.as_ref(), output::matrix),
            similarities = output::optional(self.similarities.as_ref(), matrices)
        )
    }
}

#[extendr]
fn engine_describe(source: List, cluster: Robj, with_similarities: bool, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let partition = input::partition(&cluster)?;
        let report = session.run(|control| {
            control.require(source.shape().bytes_with(2.0))?;
            Report::new(
                &source.load(control)?,
                partition,
                with_similarities,
                control,
            )
        })?;
        Ok(report.to_list())
    })
}

/// `plan` has `starts`, `passes` and the flags `refine`, `renumber`, `describe` and `matsim`.
#[extendr]
fn engine_relocate(source: List, plan: List, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let (starts, depth) = plans::relocation(&plan)?;
        let [renumbers, describes, with_similarities] =
            ["renumber", "describe", "matsim"].map(|name| input::flag(&field(&plan, name)));
        let (best, report) = session.run(|control| {
            control.require(search::bytes_needed(
                source.shape(),
                &starts,
                depth,
                control,
            ))?;
            let data = source.load(control)?;
            let mut best = search::best_partition(&data.1, &starts, depth, control)?;
            if renumbers {
                best.partition = Partition::by_first_appearance(best.partition.labels());
            }
            let report = describes
                .then(|| Report::new(&data, best.partition.clone(), with_similarities, control));
            Ok((best, report.transpose()?))
        })?;
        Ok(list!(
            cluster = output::positions(best.partition.labels()),
            passes = best.passes as i32,
            grade = best.grade(),
            report = output::optional(report, |report| report.to_list().into())
        ))
    })
}

/// The first `proper` clusters are no lone variables, and may get the correlations of their scores.
#[extendr]
fn engine_separation(
    source: List,
    cluster: Robj,
    proper: i32,
    correlates: bool,
    settings: List,
) -> List {
    respond(&settings, |session| {
        let (source, partition) = (Source::new(&source)?, input::partition(&cluster)?);
        let separation = session.run(|control| {
            spectra::separation(
                &source.gram(control)?,
                &partition,
                spectra::Comparison {
                    proper: proper as usize,
                    correlates,
                },
                control,
            )
        })?;
        let (nearest, fits) = write_nearest(&separation.nearest);
        Ok(list!(
            second_values = output::numbers(&separation.second_values),
            nearest = nearest,
            correlations = output::matrix(&separation.correlations),
            components = output::components(&separation.components),
            fits = fits
        ))
    })
}

/// Per variable, the nearest other cluster and what it explains. Without one, both are zero.
fn write_nearest(nearest: &[Option<(usize, f64)>]) -> (Robj, Robj) {
    let as_numbers = |(cluster, share): (usize, f64)| (cluster as i32 + 1, share);
    let (clusters, shares): (Vec<i32>, Vec<f64>) = nearest
        .iter()
        .map(|one| one.map_or((0, 0.0), as_numbers))
        .unzip();
    (clusters.into(), output::numbers(&shares))
}

#[extendr]
fn engine_rand(first: Robj, second: Robj, symmetric: bool, adjusted: bool, settings: List) -> List {
    respond(&settings, |_| {
        let counts = PairCounts::of(&input::partition(&first)?, &input::partition(&second)?)?;
        Ok(list!(index = counts.index(symmetric, adjusted)))
    })
}

extendr_module! {
    mod partitions;
    fn engine_describe;
    fn engine_relocate;
    fn engine_separation;
    fn engine_rand;
}
