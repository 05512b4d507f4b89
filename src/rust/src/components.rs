//! Calls on all the variables at once: their components and their similarities.

use clustvar_engine::components::{self, Component, Principal, Rotated};
use clustvar_engine::data::{self, Gram, LinearScore};
use clustvar_engine::linalg::Matrix;
use clustvar_engine::variables::similarity::{self, Measure};
use clustvar_engine::{Control, Error, Result};
use extendr_api::prelude::*;

use crate::session::respond;
use crate::source::{Rows, Source};
use crate::{input, output};

/// The scores of components over all the variables.
fn score(rows: &Rows<'_>, components: &[Component], control: &Control) -> Result<Matrix> {
    let everything: Vec<usize> = (0..rows.table.columns().len()).collect();
    let combination = |component: &Component| {
        LinearScore::of_recoded(&rows.recoding, &everything, &component.direction)
    };
    let combinations: Result<Vec<_>> = components.iter().map(combination).collect();
    data::scores(&rows.table, &combinations?, control)
}

#[extendr]
fn engine_pcamix(source: List, count: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let (source, count) = (Source::new(&source)?, input::count(&count)?);
        let (principal, loadings, total, scores, distances) = session.run(|control| {
            control.require(source.shape().bytes_with(2.0))?;
            let (rows, gram) = source.load(control)?;
            let principal = Principal::find(&gram, count, control)?;
            let scores = rows
                .as_ref()
                .map(|rows| score(rows, &principal.components, control));
            let distances = rows
                .as_ref()
                .map(|rows| data::squared_distances(&rows.table, &rows.recoding, control));
            let loadings = components::loadings_of(&principal.components)?;
            Ok((
                principal,
                loadings,
                gram.trace(),
                scores.transpose()?,
                distances.transpose()?,
            ))
        })?;
        Ok(list!(
            components = output::components(&principal.components),
            loadings = output::matrix(&loadings),
            values = output::numbers(&principal.values),
            total = total,
            scores = output::optional(scores.as_ref(), output::matrix),
            distances = output::optional(distances.as_deref(), output::numbers)
        ))
    })
}

/// Rotates the principal components that have these `loadings`.
#[extendr]
fn engine_rotate(source: List, loadings: Robj, most_sweeps: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let (loadings, most_sweeps) = (input::matrix(&loadings)?, input::count(&most_sweeps)?);
        let fits = loadings.rows == source.layout().columns() && loadings.cols > 0;
        Error::unless(fits, "the loadings do not match the variables")?;
        let components: Vec<Component> = loadings
            .values
            .chunks(loadings.rows)
            .map(Component::from_loadings)
            .collect();
        let (rotated, scores) = session.run(|control| {
            let rotated = Rotated::find(&components, source.layout(), most_sweeps, control)?;
            let scores = source
                .rows(control)?
                .map(|rows| score(&rows, &rotated.components, control));
            Ok((rotated, scores.transpose()?))
        })?;
        Ok(list!(
            components = output::components(&rotated.components),
            loadings = output::matrix(&rotated.loadings),
            rotation = output::rotation(&rotated.rotation),
            scores = output::optional(scores.as_ref(), output::matrix)
        ))
    })
}

/// The first principal component of a matrix that is recoded already.
#[extendr]
fn engine_first_component(recoded: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let recoded = input::matrix(&recoded)?;
        let (component, score) =
            session.run(|control| components::first_of_recoded(recoded.to_matrix()?, control))?;
        Ok(list!(
            value = component.value,
            direction = output::numbers(&component.direction),
            score = output::numbers(&score)
        ))
    })
}

/// The largest eigenvalue of a symmetric matrix.
#[extendr]
fn engine_top_eigenvalue(matrix: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let matrix = input::matrix(&matrix)?;
        let value = session.run(|control| {
            let gram = Gram::from_covariances(matrix.to_matrix()?)?;
            Ok(components::first_of_all(&gram, control)?.value * gram.unit())
        })?;
        Ok(list!(value = value))
    })
}

/// Among some of the `variables`, in their order.
#[extendr]
fn engine_similarity(source: List, variables: Robj, tschuprow: bool, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let sets = [input::positions(&variables)?];
        let measure = if tschuprow {
            Measure::Tschuprow
        } else {
            Measure::Canonical
        };
        let matrices = session
            .run(|control| similarity::matrices(&source.gram(control)?, &sets, measure, control))?;
        Ok(list!(similarity = output::matrix(&matrices[0])))
    })
}

extendr_module! {
    mod components;
    fn engine_pcamix;
    fn engine_rotate;
    fn engine_first_component;
    fn engine_top_eigenvalue;
    fn engine_similarity;
}
