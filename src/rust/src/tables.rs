//! Calls on a table's columns.

use clustvar_engine::data::{self, LinearScore, Recoded, Recoding};
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::output;
use crate::session::respond;
use crate::source::Source;

/// Each variable's defect, and each recoded column's mean and spread.
#[extendr]
fn engine_profile(source: List, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let (table, recoding) = session.run(|control| {
            let table = source.table()?;
            Recoding::fit(&table, control).map(|recoding| (table, recoding))
        })?;
        let (mut defects, mut means, mut spreads) = (Vec::new(), Vec::new(), Vec::new());
        for recoded in recoding.variables() {
            let defect = match recoded {
                Recoded::Numeric(standardiser) => {
                    means.push(standardiser.mean());
                    spreads.push(standardiser.spread());
                    None
                }
                Recoded::Categorical(shares) => {
                    means.extend(shares);
                    spreads.extend(shares.iter().map(|share| share.sqrt()));
                    None
                }
                Recoded::Unusable(defect) => Some(*defect),
            };
            defects.push(output::defect(defect));
        }
        Ok(list!(
            defects = defects,
            means = output::numbers(&means),
            spreads = output::numbers(&spreads),
            empty_rows = output::positions(&table.empty_rows())
        ))
    })
}

/// Each of `scores` is a list of `variables`, `coefficients` and `means`.
#[extendr]
fn engine_predict(source: List, scores: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let table = Source::new(&source)?.table()?;
        let scores = input::each(&scores, |score| {
            let score = input::list(score)?;
            LinearScore::of_raw(
                &table,
                &input::positions(&field(&score, "variables"))?,
                input::numbers(&field(&score, "coefficients"))?,
                input::numbers(&field(&score, "means"))?,
            )
        })?;
        let values = session.run(|control| data::scores(&table, &scores, control))?;
        Ok(list!(scores = output::matrix(&values)))
    })
}

/// The columns of a double matrix. R's own `[` takes several times as long.
#[extendr]
fn engine_split(matrix: Robj, settings: List) -> List {
    respond(&settings, |_| {
        let matrix = input::matrix(&matrix)?;
        let columns = matrix.values.chunks(matrix.rows.max(1));
        Ok(list!(columns = output::each(columns, output::numbers)))
    })
}

extendr_module! {
    mod tables;
    fn engine_profile;
    fn engine_split;
    fn engine_predict;
}
