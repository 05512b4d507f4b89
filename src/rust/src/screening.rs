//! Calls that look for codes, batteries, long tails and linking rows. Each row's weight is its number of cases.

use clustvar_engine::data::meaning::{self, Context, Meaning};
use clustvar_engine::data::screening::{links, tails};
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::output;
use crate::session::respond;
use crate::source::Source;

/// The fields of each column's [`Meaning`]. Its `codes` and `doubts` are listed with the `column`
/// that has each, and its two ranges have NaN where it has none.
#[extendr]
fn engine_meaning(source: List, context: List, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let context = Context {
            cases: input::number(&field(&context, "cases"))?,
            stems: &input::counts(&field(&context, "stems"))?,
            columns: input::count(&field(&context, "columns"))?,
        };
        let found = session.run(|control| meaning::infer(&source.table()?, context, control))?;
        let listed = |part: fn(&Meaning) -> &Vec<f64>| {
            let of_column = |(j, one)| part(one).iter().map(move |&value| (j, value));
            let (columns, values): (Vec<usize>, Vec<f64>) =
                found.iter().enumerate().flat_map(of_column).unzip();
            list!(
                column = output::positions(&columns),
                value = output::numbers(&values)
            )
        };
        let ranges = |part: fn(&Meaning) -> Option<[f64; 2]>| {
            let ends = found
                .iter()
                .flat_map(|one| part(one).unwrap_or([f64::NAN; 2]));
            output::with_dim(output::numbers(&Vec::from_iter(ends)), 2, found.len())
        };
        Ok(list!(
            codes = listed(|one| &one.codes),
            doubts = listed(|one| &one.doubts),
            ends = ranges(|one| one.ends),
            usual = ranges(|one| one.usual),
            has_sharp_top = found.iter().map(|one| one.has_sharp_top).collect_robj()
        ))
    })
}

/// Per column, `NULL` or the fields of its [`tails::Tail`]: both bounds, and then the others.
#[extendr]
fn engine_tails(source: List, cases: f64, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let found = session.run(|control| tails::find(&source.table()?, cases, control))?;
        let write = |tail: tails::Tail| {
            let [lower, upper] = tail.bounds;
            output::numbers(&[lower, upper, tail.centre, tail.scale, tail.variance_left])
        };
        Ok(list!(
            tails = output::each(found, |tail| output::optional(tail, write))
        ))
    })
}

/// Per column, the rows that would link it to another. The whole table has so many `columns`, and
/// the rows of those that are `thin` are screened on their own too.
#[extendr]
fn engine_links(source: List, cases: f64, columns: f64, thin: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let (source, thin) = (Source::new(&source)?, input::positions(&thin)?);
        let found = session
            .run(|control| links::find(&source.table()?, [cases, columns], &thin, control))?;
        Ok(list!(
            rows = output::each(&found, |rows| output::positions(rows))
        ))
    })
}

extendr_module! {
    mod screening;
    fn engine_meaning;
    fn engine_tails;
    fn engine_links;
}
