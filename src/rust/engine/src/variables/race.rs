//! The default search on a large table, where a start gets only the effort that it promises to repay.
//!
//! See "The default search" in `docs/algorithms.md`.

use super::description::Cohesion;
use super::refinement::{Refinement, Refiner, Thrift};
use super::regrouping::TRIALS;
use super::relocation::{Relocated, relocate};
use super::search::Effort;
use super::{Partition, Start, TIE_TOLERANCE};
use crate::data::Gram;
use crate::random::Seed;
use crate::{Control, Result};

/// The variables times the squared clusters from which rotating takes most of the time.
/// Short of that it is cheap, and now and then it beats even a plain partition.
const SLOW_ROTATION: usize = 1_500_000;
/// A partition is plain if refinement adds no more than this share of its cohesion.
const LITTLE: f64 = 0.05;
/// The given partition is mostly done first, and on gene expression further regroupings gain.
const MOST_TRIALS: usize = 12;
/// A tenth of a point of cohesion. Under one general factor, rotation leaves most variables in one
/// cluster. That sheds them a few at a time, and does not catch up.
const FAR_BEHIND: f64 = 1e-3;

/// The best of `given`, the rotated start and, while a slow rotation lasts, a random one.
pub(super) fn race(
    gram: &Gram,
    given: Partition,
    seed: Seed,
    control: &Control,
) -> Result<Relocated> {
    control.begin("Relocating", 3);
    let (clusters, quiet) = (given.clusters(), control.quiet());
    let race = Race::new(gram, &quiet)?;
    let trials = clusters.clamp(TRIALS, MOST_TRIALS);
    let begin_given = || race.begin(&Start::Given(given.clone()), trials);
    let counted = |refiner| control.advance(1).map(|()| refiner);
    let from_rotated = || counted(race.exactly(&Start::Rotated(clusters))?);
    let (first, second) = if gram.variables() * clusters * clusters > SLOW_ROTATION {
        let mut own = begin_given()?;
        if !own.passes(race.limit_of_plain(&given)?)? {
            return own.finish();
        }
        let meanwhile = || counted(race.or_random(own.spend_budget()?, seed)?);
        rayon::join(meanwhile, from_rotated)
    } else {
        rayon::join(|| counted(begin_given()?.spend_budget()?), from_rotated)
    };
    race.finish(first?, second?)
}

struct Race<'g> {
    gram: &'g Gram,
    control: &'g Control,
    cohesion: Cohesion,
}

impl<'g> Race<'g> {
    fn new(gram: &'g Gram, control: &'g Control) -> Result<Self> {
        Ok(Self {
            gram,
            control,
            cohesion: Cohesion::new(gram, control)?,
        })
    }

    /// The `partition` is plain unless it is refined past this homogeneity.
    fn limit_of_plain(&self, partition: &Partition) -> Result<f64> {
        let unrefined = relocate(self.gram, partition.clone(), 0, self.control)?;
        let most = self.cohesion.of(unrefined.homogeneity) / (1.0 - LITTLE);
        Ok(self.cohesion.homogeneity_at(most) * (1.0 + TIE_TOLERANCE))
    }

    fn begin(&self, start: &Start, trials: usize) -> Result<Refiner<'g>> {
        let Self { gram, control, .. } = *self;
        let first = start.partition(gram, control)?;
        let relocated = relocate(gram, first, Effort::REFINED.most_passes, control)?;
        let thrift = Thrift {
            trials,
            ..Thrift::new(2, start.clusters())
        };
        Refiner::new(gram, relocated, Refinement::Frugal(thrift), control)
    }

    /// As far as exact moves take a `start`.
    fn exactly(&self, start: &Start) -> Result<Refiner<'g>> {
        self.begin(start, TRIALS)?.spend_budget()
    }

    /// A partition that was quickly refined leaves time for a random start.
    fn or_random(&self, own: Refiner<'g>, seed: Seed) -> Result<Refiner<'g>> {
        if !own.was_quick() {
            return Ok(own);
        }
        let random = self.exactly(&Start::Random(own.best().partition.clusters(), seed))?;
        let is_ahead = random.best().beats(own.best());
        Ok(if is_ahead { random } else { own })
    }

    fn finish(&self, first: Refiner<'g>, second: Refiner<'g>) -> Result<Relocated> {
        let lead = self.cohesion.of(first.homogeneity()) - self.cohesion.of(second.homogeneity());
        if lead.abs() > FAR_BEHIND {
            return if lead > 0.0 { first } else { second }.finish();
        }
        let (first, second) = rayon::join(|| first.finish(), || second.finish());
        Ok(first?.or_better(second?))
    }
}

#[cfg(test)]
mod tests {
    use super::super::{describe, hierarchy};
    use super::*;
    use crate::testing::{Kind, Sample, every_sample};

    #[test]
    fn a_partition_is_plain_up_to_a_twentieth_of_the_cohesion() {
        let control = Control::default();
        for (case, sample) in every_sample(3) {
            let gram = sample.gram();
            let cut = hierarchy::build(&gram, None, &control)
                .unwrap()
                .cut(2)
                .unwrap();
            let of_cut = describe(&gram, &cut, &control).unwrap().cohesion;
            let race = Race::new(&gram, &control).unwrap();
            let at_mark = race.cohesion.of(race.limit_of_plain(&cut).unwrap());
            assert!((at_mark - (of_cut / 0.95).min(1.0)).abs() < 1e-9, "{case}");
        }
    }

    #[test]
    fn ends_no_lower_than_exact_moves_take_either_start() {
        let (gram, control) = (
            Sample::sized(Kind::Noise, 60, 800, 1).gram(),
            Control::default(),
        );
        let tree = hierarchy::build(&gram, None, &control).unwrap();
        // With the more clusters, the rotated start waits for the cut.
        for clusters in [10, 45] {
            let cut = tree.cut(clusters).unwrap();
            let found = race(&gram, cut.clone(), Seed(0), &control).unwrap();
            let apart = Race::new(&gram, &control).unwrap();
            for start in [Start::Given(cut), Start::Rotated(clusters)] {
                let alone = apart.exactly(&start).unwrap();
                assert!(found.grade() >= alone.best().grade(), "{clusters}");
            }
        }
    }
}
