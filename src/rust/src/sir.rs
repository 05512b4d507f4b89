//! Calls for sliced inverse regression.

use clustvar_engine::random::Draws;
use clustvar_engine::sir::bagging::{self, Version};
use clustvar_engine::sir::clustered::{self, Clustered, Settings};
use clustvar_engine::sir::smoother::Smoother;
use clustvar_engine::sir::{Predictors, Problem, Response, subspace};
use clustvar_engine::{Error, Result};
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::output;
use crate::session::respond;
use crate::source::Source;

fn response(response: &List) -> Result<Response<'_>> {
    Ok(Response {
        values: input::numbers(&field(response, "values"))?,
        classes: input::count(&field(response, "classes"))?,
        weights: input::numbers(&field(response, "weights"))?,
    })
}

/// A list of `version`, `B` and `seed`.
fn read_bagging(plan: &Robj) -> Result<(Version, Draws)> {
    let plan = input::list(plan)?;
    let version = match input::count(&field(&plan, "version"))? {
        1 => Version::WhitenedMatrices,
        2 => Version::Matrices,
        3 => Version::WhitenedDirections,
        4 => Version::Directions,
        _ => return Err(Error::Invalid("there are four versions".into())),
    };
    let draws = Draws {
        count: input::count(&field(&plan, "B"))?,
        seed: input::seed(&field(&plan, "seed"))?,
    };
    Ok((version, draws))
}

/// A list of `clusters`, `nstart`, `min_size`, `seed` and `iterate`.
fn read_clustering(plan: &Robj) -> Result<(Vec<usize>, Settings, bool)> {
    let plan = input::list(plan)?;
    let settings = Settings {
        starts: input::count(&field(&plan, "nstart"))?,
        least_size: input::count(&field(&plan, "min_size"))?,
        seed: input::seed(&field(&plan, "seed"))?,
    };
    Ok((
        input::counts(&field(&plan, "clusters"))?,
        settings,
        input::flag(&field(&plan, "iterate")),
    ))
}

fn write_clustered(found: Clustered) -> Robj {
    r!(list!(
        errors = output::numbers(&found.errors),
        labels = output::positions(&found.labels),
        iterations = found.iterations as i32
    ))
}

/// `plan` has `slices`, `ndim`, the predictors' `spreads`, and perhaps `bagging` or `clustering`.
#[extendr]
fn engine_sir(source: List, y: List, plan: List, settings: List) -> List {
    respond(&settings, |session| {
        let (source, y) = (Source::new(&source)?, response(&y)?);
        let (slices, dimensions) = (
            input::count(&field(&plan, "slices"))?,
            input::count(&field(&plan, "ndim"))?,
        );
        let bagging = input::optional(&field(&plan, "bagging"), read_bagging)?;
        let clustering = input::optional(&field(&plan, "clustering"), read_clustering)?;
        let (plain, bagged, clustered) = session.run(|control| {
            let rows = source.needed_rows(control)?;
            let predictors = Predictors::new(&rows.table, &rows.recoding, control)?;
            let problem = Problem::new(predictors, y, slices, dimensions)?;
            let plain = problem.estimate(control)?;
            let bagged = bagging.map(|(version, draws)| {
                bagging::directions(&problem, &plain, version, draws, control)
            });
            let clustered = clustering.map(|(counts, settings, iterates)| {
                clustered::fit(&problem, &plain, &counts, settings, iterates, control)
            });
            Ok((plain, bagged.transpose()?, clustered.transpose()?))
        })?;
        let improved = bagged.or_else(|| clustered.as_ref().map(|found| found.directions.clone()));
        let mut directions = improved.unwrap_or(plain.directions);
        subspace::in_original_units(&mut directions, input::numbers(&field(&plan, "spreads"))?);
        Ok(list!(
            directions = output::matrix(&directions),
            eigenvalues = output::numbers(&plain.eigenvalues),
            slices = output::positions(&plain.slices),
            clustered = output::optional(clustered, write_clustered)
        ))
    })
}

/// The response at `points`, a column each. Without a `bandwidth`, cross-validation finds one.
#[extendr]
fn engine_smooth(
    indices: Robj,
    y: List,
    points: Robj,
    bandwidth: Robj,
    is_exact: bool,
    settings: List,
) -> List {
    respond(&settings, |session| {
        let (indices, points) = (
            input::matrix(&indices)?.to_matrix()?,
            input::matrix(&points)?.to_matrix()?,
        );
        let (y, bandwidth) = (response(&y)?, input::optional(&bandwidth, input::number)?);
        let values = session.run(|control| {
            let smoother = Smoother::new(&indices, y)?;
            let bandwidth = match bandwidth {
                Some(given) => given,
                None => smoother.cross_validate(control)?.0,
            };
            smoother.predict(&points, bandwidth, is_exact, control)
        })?;
        Ok(list!(values = output::matrix(&values)))
    })
}

#[extendr]
fn engine_efficiency(estimate: Robj, truth: Robj, metric: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let read = |value: &Robj| input::matrix(value)?.to_matrix();
        let metric = input::optional(&metric, read)?;
        let (estimate, truth) = (read(&estimate)?, read(&truth)?);
        let value = session
            .run(|control| subspace::efficiency(&estimate, &truth, metric.as_ref(), control))?;
        Ok(list!(value = value))
    })
}

extendr_module! {
    mod sir;
    fn engine_sir;
    fn engine_smooth;
    fn engine_efficiency;
}
