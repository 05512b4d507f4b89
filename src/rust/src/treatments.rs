//! Calls that prepare a source: covariates, ranks, pairwise deletion, and a given matrix.

use clustvar_engine::data::Treatment;
use clustvar_engine::data::adjustment::{self, Regression};
use clustvar_engine::data::correction::Correction;
use clustvar_engine::data::latent::{self, Margins};
use clustvar_engine::data::ranks::{self, RankScale};
use clustvar_engine::linalg::covariance_check::CovarianceCheck;
use clustvar_engine::linalg::definite;
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::output;
use crate::session::respond;
use crate::source::{Rows, Source};

/// Per column, its `coefficients` on a constant and the `covariates` and its `residuals`, or `NULL`
/// if it is corrected instead. With them comes the `design_effect`.
#[extendr]
fn engine_regress(source: List, covariates: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let (source, covariates) = (
            Source::new(&source)?,
            input::matrix(&covariates)?.to_matrix()?,
        );
        let (fits, design_effect) = session.run(|control| {
            let table = source.table()?;
            Ok((
                adjustment::regress(&table, &covariates, control)?,
                adjustment::design_effect(&table, &covariates, control)?,
            ))
        })?;
        let each = |part: fn(&Regression) -> &[f64]| {
            output::each(&fits, |fit| {
                output::optional(fit.as_ref().map(part), output::numbers)
            })
        };
        Ok(list!(
            coefficients = each(|fit| &fit.coefficients),
            residuals = each(|fit| &fit.residuals),
            design_effect = design_effect
        ))
    })
}

/// For columns that are corrected for the `covariates`: the `coefficients` of their recoded
/// columns, and the `whiteners` of their variables. With `skips_gaps`, as for pairwise deletion.
#[extendr]
fn engine_correction(source: List, covariates: Robj, skips_gaps: bool, settings: List) -> List {
    respond(&settings, |session| {
        let (source, covariates) = (
            Source::new(&source)?,
            input::matrix(&covariates)?.to_matrix()?,
        );
        let (correction, recoding) = session.run(|control| {
            let Rows { table, recoding } = source.needed_rows(control)?;
            let recoding = if skips_gaps {
                recoding.on_observed_rows()
            } else {
                recoding
            };
            Ok((
                Correction::new(&table, &recoding, &covariates, control)?,
                recoding,
            ))
        })?;
        Ok(list!(
            coefficients = output::matrix(&correction.coefficients()?),
            whiteners = output::each(&correction.whiteners, output::matrix),
            recoding = output::recoding(&recoding, source.layout())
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

/// The `recoding` of the observed rows, and the `pairs` unless the table is too wide for them
/// and nothing `needs_pairs`.
#[extendr]
fn engine_pairwise(source: List, least_share: f64, needs_pairs: bool, settings: List) -> List {
    /// Per pair, R and the engine each hold the product and the common rows, and a tree takes
    /// three more numbers.
    const BYTES_PER_PAIR: f64 = 56.0;
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let treatment = Treatment {
            least_common_share: Some(least_share),
            needs_pairs,
            ..source.own_treatment()
        };
        let (found, recoding) = session.run(|control| {
            let Rows { table, recoding } = source.needed_rows(control)?;
            let found = treatment.takes_pairs(table.columns()).then(|| {
                control.require(BYTES_PER_PAIR * (source.layout().columns() as f64).powi(2))?;
                treatment.apply(&table, control)
            });
            Ok((found.transpose()?, recoding.on_observed_rows()))
        })?;
        let pairs = found.as_ref().and_then(|found| {
            let (products, overlaps) = found.gram.products().zip(found.gram.overlaps())?;
            Some(output::pairwise(products, found.coverage, overlaps))
        });
        Ok(list!(
            pairs = output::optional(pairs, Robj::from),
            recoding = output::recoding(&recoding, source.layout())
        ))
    })
}

/// Per column of so many `cases`, the fields of its `Margins`, or `NaN` if it is no item.
#[extendr]
fn engine_margins(source: List, cases: f64, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let all = session.run(|control| latent::margins(&source.table()?, cases, control))?;
        let each = |part: fn(Margins) -> f64| {
            output::numbers(&Vec::from_iter(
                all.iter().map(|x| x.map_or(f64::NAN, part)),
            ))
        };
        Ok(list!(
            information = each(|x| x.information),
            commonest = each(|x| x.commonest)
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
    fn engine_correction;
    fn engine_rank_scales;
    fn engine_ranks;
    fn engine_pairwise;
    fn engine_margins;
    fn engine_lowest_eigenvalue;
    fn engine_survey;
}
