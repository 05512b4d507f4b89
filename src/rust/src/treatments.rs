//! Calls that prepare a source: covariates, ranks, pairwise deletion, and a given matrix.

use clustvar_engine::data::ranks::{self, RankScale};
use clustvar_engine::data::{adjustment, pairwise};
use clustvar_engine::linalg::covariance_check::CovarianceCheck;
use clustvar_engine::linalg::definite;
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::output;
use crate::session::respond;
use crate::source::Source;

/// Per column, its `coefficients` on a constant and the `covariates`, and its `residuals`.
#[extendr]
fn engine_regress(source: List, covariates: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let (source, covariates) = (
            Source::new(&source)?,
            input::matrix(&covariates)?.to_matrix()?,
        );
        let fits =
            session.run(|control| adjustment::regress(&source.table()?, &covariates, control))?;
        Ok(list!(
            coefficients = output::each(&fits, |fit| output::numbers(&fit.coefficients)),
            residuals = output::each(&fits, |fit| output::numbers(&fit.residuals))
        ))
    })
}

/// Per column, `values` and their `ranks`: all of them, or a summary.
#[extendr]
fn engine_rank_scales(source: List, summarises: bool, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let scales = session.run(|control| ranks::scales(&source.table()?, summarises, control))?;
        let write = |scale: RankScale| {
            r!(list!(
                values = output::numbers(&scale.values),
                ranks = output::numbers(&scale.ranks)
            ))
        };
        Ok(list!(scales = output::each(scales, write)))
    })
}

fn read_scale(scale: &Robj) -> clustvar_engine::Result<RankScale> {
    let scale = input::list(scale)?;
    Ok(RankScale {
        values: input::numbers(&field(&scale, "values"))?.to_vec(),
        ranks: input::numbers(&field(&scale, "ranks"))?.to_vec(),
    })
}

/// The ranks of each numeric column: on the `scales`, or without them among its own values.
#[extendr]
fn engine_ranks(source: List, scales: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let scales = input::optional(&scales, |scales| input::each(scales, read_scale))?;
        let columns = session.run(|control| match &scales {
            Some(scales) => ranks::place(&source.table()?, scales, control),
            None => ranks::of(&source.table()?, control),
        })?;
        let fills = Vec::from_iter(columns.iter().map(|ranks| ranks.fill.unwrap_or(f64::NAN)));
        Ok(list!(
            stored = output::each(columns, |ranks| output::numbers(&ranks.stored)),
            fills = output::numbers(&fills)
        ))
    })
}

#[extendr]
fn engine_pairwise(source: List, least_share: f64, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let (found, recoding) = session.run(|control| {
            let rows = source.needed_rows(control)?;
            let found = pairwise::products(&rows.table, &rows.recoding, least_share, control)?;
            Ok((found, rows.recoding.on_observed_rows()))
        })?;
        Ok(list!(
            pairs = output::pairwise(&found),
            recoding = output::recoding(&recoding, source.layout())
        ))
    })
}

#[extendr]
fn engine_lowest_eigenvalue(matrix: Robj, tolerance: f64, settings: List) -> List {
    respond(&settings, |session| {
        let (values, size) = input::square(&matrix)?;
        let lowest = |control: &_| definite::lowest_eigenvalue(values, size, tolerance, control);
        Ok(list!(value = session.run(lowest)?))
    })
}

#[extendr]
fn engine_survey(matrix: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let (values, size) = input::square(&matrix)?;
        let survey = session.run(|_| Ok(CovarianceCheck::of(values, size)))?;
        let pair = |pair| output::optional(pair, |pair: [usize; 2]| output::positions(&pair));
        Ok(list!(
            has_unknown = survey.has_unknown,
            is_diagonal = survey.off_diagonal_nonzeros == 0,
            uneven = pair(survey.uneven),
            impossible = pair(survey.impossible)
        ))
    })
}

extendr_module! {
    mod treatments;
    fn engine_regress;
    fn engine_rank_scales;
    fn engine_ranks;
    fn engine_pairwise;
    fn engine_lowest_eigenvalue;
    fn engine_survey;
}
