//! Calls on a table's columns.

use clustvar_engine::data::wild::{self, Wild};
use clustvar_engine::data::{self, LinearScore, Recoded, Recoding};
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::output;
use crate::session::respond;
use crate::source::Source;

/// Each variable's defect, observed share and peak's share, and each recoded column's mean and spread.
#[extendr]
fn engine_profile(source: List, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let (table, recoding) = session.run(|control| {
            let table = source.table()?;
            Recoding::fit(&table, control).map(|recoding| (table, recoding))
        })?;
        let describe = |(j, recoded): (usize, &Recoded)| match recoded {
            Recoded::Numeric(standardiser) => (output::defect(None), standardiser.observed_share()),
            Recoded::Categorical(shares) => (output::defect(None), shares.iter().sum()),
            Recoded::Unusable(defect) => (output::defect(Some(*defect)), table.observed_share(j)),
        };
        let (defects, observed): (Vec<i32>, Vec<f64>) = recoding
            .variables()
            .iter()
            .enumerate()
            .map(describe)
            .unzip();
        let peak_share = |recoded: &Recoded| match recoded {
            Recoded::Numeric(standardiser) => standardiser.peak_share(table.rows()),
            _ => 0.0,
        };
        let peak_shares = Vec::from_iter(recoding.variables().iter().map(peak_share));
        Ok(list!(
            defects = defects,
            observed = output::numbers(&observed),
            peak_shares = output::numbers(&peak_shares),
            recoding = output::recoding(&recoding, source.layout()),
            empty_rows = output::positions(&table.empty_rows())
        ))
    })
}

/// The columns in which a few cells carry most of the variance, if there are `size` rows.
#[extendr]
fn engine_wild_cells(source: List, size: f64, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let found = session.run(|control| {
            let rows = source.needed_rows(control)?;
            wild::find(&rows.table, &rows.recoding, size, control)
        })?;
        let column =
            |part: fn(&Wild) -> f64| output::numbers(&Vec::from_iter(found.iter().map(part)));
        Ok(list!(
            variable = column(|wild| wild.variable as f64 + 1.0),
            row = column(|wild| wild.farthest_row as f64 + 1.0),
            cells = column(|wild| wild.cells as f64),
            share = column(|wild| wild.variance_share)
        ))
    })
}

/// Each of `scores` is a list of `variables`, `coefficients` and `means`.
#[extendr]
fn engine_predict(source: List, scores: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let terms = input::each(&scores, |score| {
            let score = input::list(score)?;
            Ok((
                input::positions(&field(&score, "variables"))?,
                input::numbers(&field(&score, "coefficients"))?,
                input::numbers(&field(&score, "means"))?,
            ))
        })?;
        let values = session.run(|control| {
            let table = source.table()?;
            let scores = terms.iter().map(|(variables, coefficients, means)| {
                LinearScore::of_raw(&table, variables, coefficients, means)
            });
            data::scores(&table, &scores.collect::<Result<Vec<_>, _>>()?, control)
        })?;
        Ok(list!(scores = output::matrix(&values)))
    })
}

extendr_module! {
    mod tables;
    fn engine_profile;
    fn engine_wild_cells;
    fn engine_predict;
}
