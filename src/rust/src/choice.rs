//! Calls that decide whether there are clusters, and how many.

use clustvar_engine::variables::independence;
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::partitions::Report;
use crate::session::respond;
use crate::source::Source;
use crate::{output, plans};

/// `sample` has its `size`, whether weights are `counts`, and whether it is `complete`.
#[extendr]
fn engine_association(source: List, sample: List, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let size = input::number(&field(&sample, "size"))?;
        let [counts, complete] =
            ["counts", "complete"].map(|name| input::flag(&field(&sample, name)));
        let found = session.run(|control| {
            let Some(rows) = source.filled_rows(control)? else {
                return independence::of_products(&source.gram(control)?, size, control);
            };
            let gram = complete.then(|| source.gram(control)).transpose()?;
            independence::of_rows(
                (&rows.table, &rows.recoding),
                counts.then_some(size),
                gram.as_ref(),
                control,
            )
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
        let (structure, report) = session.run(|control| {
            control.require(search.bytes_needed(source.shape(), rayon::current_num_threads()))?;
            let data = source.load(control)?;
            let (partition, structure) = search.run(&data.1, &tree, control)?;
            let report = describes.then(|| Report::new(&data, partition, false, control));
            Ok((structure, report.transpose()?))
        })?;
        let counts = |counts: &[usize]| counts.iter().map(|&count| count as i32).collect_robj();
        let (tried, contrasts): (Vec<usize>, Vec<f64>) =
            structure.evidence.contrasts.into_iter().unzip();
        Ok(list!(
            k = structure.clusters.len() as i32,
            unrelated = output::positions(&structure.unrelated),
            tried = counts(&tried),
            contrasts = output::numbers(&contrasts),
            others = counts(&structure.evidence.others),
            report = output::optional(report, |report| report.to_list().into())
        ))
    })
}

extendr_module! {
    mod choice;
    fn engine_association;
    fn engine_search;
}
