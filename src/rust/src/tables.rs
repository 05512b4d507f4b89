//! Calls on a table's columns.

use clustvar_engine::data::{self, LinearScore, Recoded, Recoding};
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::output;
use crate::session::respond;
use crate::source::Source;

/// Each variable's defect, observed share and range, and each recoded column's mean and spread.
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
        let end = |side: usize| {
            let of = |recoded: &Recoded| match recoded {
                Recoded::Numeric(standardiser) => standardiser.range()[side],
                _ => f64::NAN,
            };
            output::numbers(&Vec::from_iter(recoding.variables().iter().map(of)))
        };
        Ok(list!(
            defects = defects,
            observed = output::numbers(&observed),
            low = end(0),
            high = end(1),
            recoding = output::recoding(&recoding, source.layout()),
            empty_rows = output::positions(&table.empty_rows())
        ))
    })
}

/// Each of `scores` is a list of `variables`, `coefficients` and `means`. With `spreads` too, it is
/// prorated over the variables that a row has. Any `offsets` are taken off first.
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
                input::optional(&field(&score, "spreads"), input::numbers)?,
                input::optional(&field(&score, "offsets"), input::numbers)?,
            ))
        })?;
        let values = session.run(|control| {
            let table = source.table()?;
            let scores = terms
                .iter()
                .map(|(variables, coefficients, means, spreads, offsets)| {
                    let mut score = LinearScore::of_raw(&table, variables, coefficients, means)?;
                    if let Some(offsets) = offsets {
                        score = score.less(offsets, &table)?;
                    }
                    let Some(spreads) = spreads else {
                        return Ok(score);
                    };
                    let direction = coefficients.iter().zip(*spreads).map(|(c, s)| c * s);
                    score.prorated(&Vec::from_iter(direction))
                });
            data::scores(&table, &scores.collect::<Result<Vec<_>, _>>()?, control)
        })?;
        Ok(list!(scores = output::matrix(&values)))
    })
}

extendr_module! {
    mod tables;
    fn engine_profile;
    fn engine_predict;
}
