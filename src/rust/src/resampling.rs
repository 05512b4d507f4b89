//! The call that repeats a clustering on bootstrap samples.

use clustvar_engine::variables::stability::{self, Replicate, Study};
use extendr_api::prelude::*;

use crate::input::{self, field};
use crate::session::respond;
use crate::source::Source;
use crate::{output, plans};

/// `samples` has a weight per row, and a column per bootstrap sample. The `study` is of a
/// partition if it has a `procedure`, and else of a tree. Each sample goes through its `steps`.
#[extendr]
fn engine_stability(source: List, study: List, samples: Robj, settings: List) -> List {
    respond(&settings, |session| {
        let (source, samples) = (Source::new(&source)?, input::matrix(&samples)?);
        let samples: Vec<&[f64]> = samples.values.chunks(samples.rows.max(1)).collect();
        let steps = input::each(&field(&study, "steps"), plans::step)?;
        let samples = (source.treatment(&steps), &samples[..]);
        let replicates = match input::optional(&field(&study, "procedure"), plans::procedure)? {
            Some(procedure) => {
                let found = (&procedure, &input::partition(&field(&study, "cluster"))?);
                session.run(|control| {
                    stability::of_partition(&source.table()?, samples, found, control)
                })
            }
            None => {
                let study = Study {
                    tree: input::dendrogram(&study)?,
                    leaves: input::partition(&field(&study, "leaves"))?,
                    splitter: input::optional(&field(&study, "rule"), plans::splitter)?,
                    levels: input::counts(&field(&study, "levels"))?,
                    follows_variables: input::flag(&field(&study, "follow")),
                };
                session.run(|control| study.replicates(&source.table()?, samples, control))
            }
        };
        Ok(tally(replicates?))
    })
}

fn tally(replicates: Vec<Replicate>) -> List {
    let (mut agreement, mut constant, mut stayed) = (Vec::new(), Vec::new(), Vec::new());
    for replicate in replicates {
        agreement.extend(replicate.agreement);
        constant.extend(replicate.constant);
        stayed.resize(replicate.stayed.len(), 0.0);
        for (count, has_stayed) in stayed.iter_mut().zip(replicate.stayed) {
            *count += f64::from(has_stayed);
        }
    }
    list!(
        agreement = output::numbers(&agreement),
        constant = output::positions(&constant),
        stayed = output::numbers(&stayed)
    )
}

extendr_module! {
    mod resampling;
    fn engine_stability;
}
