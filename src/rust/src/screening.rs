//! Calls that look for codes and outliers. Each row's weight is its number of cases.

use clustvar_engine::data::screening::{codes, outliers};
use extendr_api::prelude::*;

use crate::session::respond;
use crate::source::Source;
use crate::{input, output};

/// Per column, which of the `customary` codes stand for a missing value.
#[extendr]
fn engine_codes(source: List, customary: Robj, cases: f64, settings: List) -> List {
    respond(&settings, |session| {
        let (source, customary) = (Source::new(&source)?, input::numbers(&customary)?);
        let found =
            session.run(|control| codes::find(&source.table()?, customary, cases, control))?;
        Ok(list!(
            codes = output::each(&found, |codes| output::numbers(codes))
        ))
    })
}

/// Per column, `NULL` or its `bounds` and its dominant `rows`, of which the `held_rows` are so
/// within the bounds too. The whole table has so many `columns`.
#[extendr]
fn engine_outliers(source: List, cases: f64, columns: f64, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let found =
            session.run(|control| outliers::find(&source.table()?, (cases, columns), control))?;
        let write = |found: outliers::Outliers| {
            r!(list!(
                bounds = output::numbers(&found.bounds),
                rows = output::positions(&found.dominant_rows),
                held_rows = output::positions(&found.still_dominant)
            ))
        };
        Ok(list!(
            outliers = output::each(found, |found| output::optional(found, write))
        ))
    })
}

extendr_module! {
    mod screening;
    fn engine_codes;
    fn engine_outliers;
}
