//! The call that chooses which columns to keep.

use clustvar_engine::variables::redundancy::{self, Fate, Request};
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::output;
use crate::session::respond;
use crate::source::Source;

/// `request` has `cutoff`, `forced`, `merits` and perhaps `max_vif`. Per variable, the answer has
/// the `rule` that dropped it, its `value` there, and the variable that explains it or zero.
#[extendr]
fn engine_redundancy(source: List, request: List, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let request = Request {
            cutoff: input::number(&field(&request, "cutoff"))?,
            forced: input::positions(&field(&request, "forced"))?,
            merits: input::numbers(&field(&request, "merits"))?,
            most_inflation: input::optional(&field(&request, "max_vif"), input::number)?,
        };
        let found =
            session.run(|control| redundancy::select(&source.gram(control)?, &request, control))?;
        let describe = |fate: &Fate| match *fate {
            Fate::Kept => ("kept", f64::NAN, 0),
            Fate::Explained { by, root } => ("cutoff", root, by as i32 + 1),
            Fate::Inflated(factor) => ("max_vif", factor, 0),
            Fate::Orphaned => ("max_vif", f64::NAN, 0),
        };
        let fates = found.fates.iter().map(describe);
        Ok(list!(
            rule = fates.clone().map(|(rule, ..)| rule).collect_robj(),
            value = fates.clone().map(|(_, value, _)| value).collect_robj(),
            by = fates.map(|(.., by)| by).collect_robj(),
            conflicts = output::positions(&found.conflicts.concat()),
            inflated = output::positions(&found.inflated)
        ))
    })
}

extendr_module! {
    mod redundancy;
    fn engine_redundancy;
}
