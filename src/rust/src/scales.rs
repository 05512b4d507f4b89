//! Calls that judge the clusters of a fit: against other variables, as scales, and in other rows.

use clustvar_engine::Result;
use clustvar_engine::data::partial_relation::{self, Design, Partial};
use clustvar_engine::data::relation::{self, Relation};
use clustvar_engine::data::{Treated, Treatment};
use clustvar_engine::random::Draws;
use clustvar_engine::variables::scales::reliability::Scale;
use clustvar_engine::variables::scales::validation::{Fit, Verdict};
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::session::respond;
use crate::source::Source;
use crate::{output, plans};

/// Each field has a value per score, for each column in turn.
#[extendr]
fn engine_relate(source: List, scores: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let (source, scores) = (Source::new(&source)?, input::matrix(&scores)?.to_matrix()?);
        let found = session.run(|control| relation::relate(&source.table()?, &scores, control))?;
        let all =
            |part: fn(&Relation) -> f64| output::numbers(&Vec::from_iter(found.iter().map(part)));
        Ok(list!(
            estimate = all(|one| one.estimate),
            freedom = all(|one| one.freedom),
            rows = all(|one| one.rows),
            share = all(|one| one.share),
            effective = all(|one| one.effective)
        ))
    })
}

/// The same beyond the `covariates` of a `design`, and by its `units` if it has any.
#[extendr]
fn engine_relate_partly(source: List, scores: Robj, design: List, settings: List) -> List {
    respond(&settings, |session| {
        let (source, scores) = (Source::new(&source)?, input::matrix(&scores)?.to_matrix()?);
        let units = input::optional(&field(&design, "units"), input::positions)?;
        let design = Design {
            covariates: &input::matrix(&field(&design, "covariates"))?.to_matrix()?,
            units: units.as_deref(),
        };
        let found = session
            .run(|control| partial_relation::relate(&source.table()?, &scores, &design, control))?;
        let all =
            |part: fn(&Partial) -> f64| output::numbers(&Vec::from_iter(found.iter().map(part)));
        Ok(list!(
            estimate = all(|one| one.relation.estimate),
            freedom = all(|one| one.relation.freedom),
            rows = all(|one| one.relation.rows),
            share = all(|one| one.relation.share),
            effective = all(|one| one.relation.effective),
            covariates = all(|one| one.covariates),
            units = all(|one| one.units),
            unit_share = all(|one| one.unit_share)
        ))
    })
}

/// Each of the `scales` is a list of `items` and their `weights`. With `pairs`, which may have a
/// number of `copies`, a scale also gets the covariances on the `common` rows of its items.
#[extendr]
fn engine_reliability(source: List, scales: Robj, pairs: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let scales = input::each(&scales, |scale| {
            let scale = input::list(scale)?;
            Ok(Scale {
                items: input::positions(&field(&scale, "items"))?,
                weights: input::numbers(&field(&scale, "weights"))?,
            })
        })?;
        let pairs = input::optional(&pairs, |pairs| {
            input::optional(&field(&input::list(pairs)?, "copies"), input::number)
        })?;
        let found = session.run(|control| {
            let gram = source.gram(control)?;
            let rows = pairs.map(|_| source.needed_rows(control)).transpose()?;
            let judge = |scale: &Scale<'_>| {
                let reliability = scale.reliability(&gram, control)?;
                let common = rows.as_ref().zip(pairs).map(|(rows, copies)| {
                    scale.on_common_rows((&rows.table, &rows.recoding), copies, control)
                });
                Ok((reliability, common.transpose()?))
            };
            scales.iter().map(judge).collect::<Result<Vec<_>>>()
        })?;
        let scales = output::each(found, |(one, common)| {
            r!(list!(
                with_sum = output::numbers(&one.with_sum),
                standard_variance = one.standard_variance,
                omega = one.omega,
                common = output::optional(common, |common| r!(list!(
                    variances = output::numbers(&common.variances),
                    with_sum = output::numbers(&common.with_sum)
                )))
            ))
        });
        Ok(list!(scales = scales))
    })
}

/// `source` has the new rows. `study` has the fields of a [`Fit`], how the rows are treated, and
/// the number of `random_sets` with their `seed`.
#[extendr]
fn engine_validate(source: List, study: List, settings: List) -> List {
    respond(&settings, |session| {
        let source = Source::new(&source)?;
        let numbers = |name| input::numbers(&field(&study, name));
        let fit = Fit {
            clusters: input::each(&field(&study, "clusters"), input::positions)?,
            values: numbers("values")?,
            weights: numbers("weights")?,
            loadings: numbers("loadings")?,
        };
        let treatment = Treatment {
            steps: &input::each(&field(&study, "steps"), plans::step)?,
            needs_pairs: false,
            least_common_share: input::optional(&field(&study, "least_share"), input::number)?,
            signed: input::flag(&field(&study, "signed")),
        };
        let random_sets = Draws {
            count: input::count(&field(&study, "random_sets"))?,
            seed: input::seed(&field(&study, "seed"))?,
        };
        let (verdicts, constant) = session.run(|control| {
            control.require(treatment.shape_of(&source.table()?).bytes_with(4.0))?;
            let Treated {
                gram,
                unusable: constant,
                ..
            } = treatment.apply(&source.table()?, control)?;
            control.begin(
                "Drawing random sets",
                random_sets.count * fit.clusters.len(),
            );
            Ok((fit.validate(&gram, random_sets, control)?, constant))
        })?;
        let all =
            |part: fn(&Verdict) -> f64| output::numbers(&Vec::from_iter(verdicts.iter().map(part)));
        let members = |part: fn(&Verdict) -> &[f64]| {
            output::numbers(&Vec::from_iter(verdicts.iter().flat_map(part).copied()))
        };
        Ok(list!(
            explained = all(|one| one.explained),
            congruence = all(|one| one.congruence),
            retained = all(|one| one.retained as f64),
            variance = all(|one| one.variance),
            alpha = all(|one| one.alpha),
            row_share = all(|one| one.row_share),
            z = all(|one| one.z),
            loadings = members(|one| &one.loadings),
            with_rest = members(|one| &one.with_rest),
            constant = output::positions(&constant)
        ))
    })
}

extendr_module! {
    mod scales;
    fn engine_relate;
    fn engine_relate_partly;
    fn engine_reliability;
    fn engine_validate;
}
