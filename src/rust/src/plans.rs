//! How a table is to be treated and a partition found, as R lists it.

use clustvar_engine::data::Step;
use clustvar_engine::data::latent::Latent;
use clustvar_engine::variables::choice::Settings;
use clustvar_engine::variables::procedure::{Aim, Goal, Procedure, Search};
use clustvar_engine::variables::search::{Depth, Refinement, Threshold};
use clustvar_engine::variables::{Splitter, Start};
use clustvar_engine::{Error, Result};
use extendr_api::prelude::*;

use crate::input::{self, field};

/// A step of a table's treatment, as `engine_steps()` in R lists it.
pub fn step(step: &Robj) -> Result<Step> {
    let step = input::list(step)?;
    let design = || input::matrix(&field(&step, "design"))?.to_matrix();
    match field(&step, "kind").as_str() {
        Some("ranks") => Ok(Step::Ranks),
        Some("covariates") => design().map(Step::Covariates),
        Some("correction") => design().map(Step::Correction),
        Some("links") => input::each(&field(&step, "rows"), input::positions).map(Step::Hide),
        Some("latent") => Ok(Step::Latent(Latent {
            is_item: Vec::from_iter(
                input::counts(&field(&step, "is_item"))?
                    .iter()
                    .map(|&x| x > 0),
            ),
            cases: input::number(&field(&step, "cases"))?,
        })),
        _ => Err(Error::Invalid("a step is of no known kind".into())),
    }
}

/// A list with `nstart` and `seed` for random starts, and without for rotated ones.
pub fn splitter(rule: &Robj) -> Result<Splitter> {
    let rule = input::list(rule)?;
    Ok(match input::optional(&field(&rule, "seed"), input::seed)? {
        None => Splitter::Rotated,
        Some(seed) => Splitter::Random {
            starts: input::count(&field(&rule, "nstart"))?,
            seed,
        },
    })
}

/// `plan` has `passes`, `refine`, and `starts` that are each named for their kind.
pub fn relocation(plan: &List) -> Result<(Vec<Start>, Depth)> {
    let start = |(kind, value): (&str, Robj)| match kind {
        "given" => input::partition(&value).map(Start::Given),
        "centres" => input::positions(&value).map(Start::Centres),
        "components" => input::count(&value).map(Start::Components),
        "rotated" => input::count(&value).map(Start::Rotated),
        "hierarchy" => input::count(&value).map(Start::Hierarchy),
        _ => Err(Error::Invalid(format!("{kind} is no kind of start"))),
    };
    let depth = Depth {
        most_passes: input::count(&field(plan, "passes"))?,
        refinement: input::flag(&field(plan, "refine")).then_some(Refinement::Exact),
    };
    let starts = input::list(&field(plan, "starts"))?;
    Ok((starts.iter().map(start).collect::<Result<_>>()?, depth))
}

/// `plan` has a `goal`, `apart`, `size`, `max_k`, `structure`, and perhaps `nstart` and
/// `min_size`. Any goal but the contrast has a `value` and a `seed`.
pub fn search(plan: &List) -> Result<Search> {
    let value = || input::number(&field(plan, "value"));
    let goal = match field(plan, "goal").as_str() {
        Some("contrast") => None,
        Some("k") => Some(Goal::Count(value()? as usize)),
        Some("explain") => Some(Goal::Threshold(Threshold::Explained(value()?))),
        Some("max_eigen") => Some(Goal::Threshold(Threshold::SecondValue(value()?))),
        Some("min_loading") => Some(Goal::Threshold(Threshold::Loading(value()?))),
        _ => return Err(Error::Invalid("the search has no known goal".into())),
    };
    let seed = goal
        .map(|_| input::seed(&field(plan, "seed")))
        .transpose()?;
    let settings = Settings {
        size: input::number(&field(plan, "size"))?,
        most_clusters: input::count(&field(plan, "max_k"))?,
        least_size: input::optional(&field(plan, "min_size"), input::count)?,
        has_structure: input::flag(&field(plan, "structure")),
        random_starts: input::optional(&field(plan, "nstart"), input::count)?,
    };
    Ok(Search {
        aim: goal.zip(seed).map(|(goal, seed)| Aim { goal, seed }),
        sets_apart: input::flag(&field(plan, "apart")),
        settings,
    })
}

/// The attribute `procedure` of a partition.
pub fn procedure(plan: &Robj) -> Result<Procedure> {
    let plan = input::list(plan)?;
    let leaves = input::optional(&field(&plan, "leaves"), input::partition)?;
    match field(&plan, "kind").as_str() {
        Some("cut") => Ok(Procedure::Cut {
            splitter: input::optional(&field(&plan, "rule"), splitter)?,
            clusters: input::count(&field(&plan, "k"))?,
            refines: input::flag(&field(&plan, "refine")),
            leaves,
        }),
        Some("relocation") => {
            relocation(&plan).map(|(starts, depth)| Procedure::Relocation { starts, depth })
        }
        Some("search") => Ok(Procedure::Search {
            leaves,
            search: search(&plan)?,
        }),
        _ => Err(Error::Invalid("it was found in no known way".into())),
    }
}
