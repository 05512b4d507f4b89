//! Calls that decide whether there are clusters, and how many.

use clustvar_engine::data::Table;
use clustvar_engine::variables::choice::{Choice, Clustering};
use clustvar_engine::variables::independence;
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::partitions::Report;
use crate::session::respond;
use crate::source::Source;
use crate::{output, plans};

/// `sample` has its `size`, and says whether to test `by_rows`. For that it has the number of
/// `covariates`, whether weights are `counts`, and whether the table is `complete`.
#[extendr]
fn engine_association(source: List, sample: List, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let size = input::number(&field(&sample, "size"))?;
        let covariates = input::number(&field(&sample, "covariates"))?;
        let [counts, complete, by_rows] =
            ["counts", "complete", "by_rows"].map(|name| input::flag(&field(&sample, name)));
        let found = session.run(|control| {
            if !by_rows {
                return independence::of_products(&source.gram(control)?, size, control);
            }
            let sample = independence::Sample {
                copies: counts.then_some(size),
                covariates,
            };
            let gram = || complete.then(|| source.gram(control)).transpose();
            let test = |table: &Table<'_>| independence::of_table(table, sample, gram, control);
            source
                .own_treatment()
                .with_table(&source.table()?, control, test)
        })?;
        Ok(list!(deviate = found.deviate, freedom = found.freedom))
    })
}

/// The search of `plan` from a `tree` with its `leaves`. With `describe` it has a report.
#[extendr]
fn engine_search(source: List, tree: List, plan: List, settings: List) -> List {
    respond(&settings, |session| {
        let (source, search) = (Source::new(&source)?, plans::search(&plan)?);
        let leaves = input::partition(&field(&tree, "leaves"))?;
        let tree = input::dendrogram(&tree)?.over_variables(&leaves)?;
        let describes = input::flag(&field(&plan, "describe"));
        let (found, report) = session.run(|control| {
            control.require(search.bytes_needed(source.shape(), rayon::current_num_threads()))?;
            let data = source.load(control)?;
            let found = search.run(&data.1, &tree, control)?;
            let partition = (found.partition.clone(), found.proper);
            let report = describes.then(|| Report::with_lone(&data, partition, false, control));
            Ok((found, report.transpose()?))
        })?;
        Ok(list!(
            k = found.proper as i32,
            unrelated = output::positions(&found.unrelated),
            choice = output::optional(found.choice, write_choice),
            report = output::optional(report, |report| report.to_list().into())
        ))
    })
}

/// Its `levels` have each variable's cluster or zero, and the chosen one comes first.
fn write_choice(choice: Choice) -> Robj {
    let write_level = |level: Clustering| {
        let numbers = level
            .labels()
            .into_iter()
            .map(|label| label.map_or(0, |label| label as i32 + 1));
        numbers.collect_robj()
    };
    let (tried, contrasts): (Vec<usize>, Vec<f64>) = choice.contrasts().into_iter().unzip();
    r!(list!(
        levels = output::each([vec![choice.chosen], choice.others].concat(), write_level),
        tried = tried.into_iter().map(|count| count as i32).collect_robj(),
        contrasts = output::numbers(&contrasts),
        least_tied = choice.least_tied
    ))
}

extendr_module! {
    mod choice;
    fn engine_association;
    fn engine_search;
}
