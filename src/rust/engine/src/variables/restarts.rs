//! The starts that compete with a given partition, and the effort that each is worth.
//!
//! See "The default search" in `docs/algorithms.md`.

use super::refinement::{Refinement, Refiner, Thrift};
use super::regrouping::TRIALS;
use super::relocation::{Relocated, relocate};
use super::search::{Effort, best_partition};
use super::{Partition, Start, TIE_TOLERANCE};
use crate::components::first_of_all;
use crate::data::Gram;
use crate::random::Seed;
use crate::{Control, Result};

/// The rotated components, and random starts.
#[derive(Debug, Clone, Copy)]
pub struct Restarts {
    pub random: usize,
    /// With more clusters than this, the given partition has no rival.
    pub most_clusters: usize,
    /// Whether the starts share a budget, and a large table gets one random one at most. They
    /// take long there and seldom catch up.
    pub is_frugal: bool,
    pub seed: Seed,
}

impl Restarts {
    pub const NONE: Self = Self {
        random: 0,
        most_clusters: 0,
        is_frugal: false,
        seed: Seed(0),
    };

    /// The best refined partition into as many clusters as `given` has.
    pub fn improve(self, gram: &Gram, given: Partition, control: &Control) -> Result<Relocated> {
        let clusters = given.clusters();
        let has_rivals =
            clusters > 1 && clusters < gram.variables() && clusters <= self.most_clusters;
        if has_rivals && self.is_frugal && is_large(gram) {
            return improve_large(gram, given, self.seed.child(0), control);
        }
        let mut starts = vec![Start::Given(given)];
        if has_rivals {
            control.require(self.random as f64 * size_of::<Start>() as f64)?;
            starts.reserve_exact(self.random + 1);
            starts.push(Start::Rotated(clusters));
            let random = |task| Start::Random(clusters, self.seed.child(task));
            starts.extend((0..self.random).map(random));
        }
        let refinement = if self.is_frugal {
            Refinement::Frugal(thrift(starts.len(), clusters))
        } else {
            Refinement::Exact
        };
        best_partition(gram, &starts, Effort::refined(refinement), control)
    }
}

/// Whether a start takes longer than among 300 variables of many rows.
fn is_large(gram: &Gram) -> bool {
    const VARIABLES: f64 = 300.0;
    let rank = gram.stored().rows().min(gram.variables());
    (gram.variables() as f64).powi(2) * rank as f64 > VARIABLES.powi(3)
}

fn thrift(starts: usize, clusters: usize) -> Thrift {
    Thrift {
        starts,
        trials: TRIALS,
        hopeless_below: 0.0,
        // To merge and split two clusters is to split the table, as the rotated start does.
        regroups: clusters > 2,
    }
}

/// The best of `given`, the rotated start and, where that is cheap and may pay, a random one.
fn improve_large(
    gram: &Gram,
    given: Partition,
    seed: Seed,
    control: &Control,
) -> Result<Relocated> {
    /// The variables times the squared clusters from which rotating takes most of the time.
    /// Skipping it sooner would cost over 0.1 of cohesion on `blocks(60, 500, 25)`.
    const SLOW_ROTATION: usize = 1_500_000;
    /// The given partition is mostly done first, and on gene expression further regroupings gain.
    const MOST_TRIALS: usize = 12;
    let (clusters, quiet) = (given.clusters(), &control.quiet());
    control.begin("Relocating", 2);
    let of_given = relocate(gram, given.clone(), 0, quiet)?.homogeneity;
    let plain = most_if_plain(gram, of_given, quiet)?;
    let begin = || {
        let relocated = relocate(gram, given, Effort::REFINED.most_passes, quiet)?;
        let thorough = Thrift {
            trials: clusters.clamp(TRIALS, MOST_TRIALS),
            ..thrift(2, clusters)
        };
        Refiner::new(gram, relocated, Refinement::Frugal(thorough), quiet)
    };
    let rival = |start: Start, hopeless_below: f64| {
        let impatient = Thrift {
            hopeless_below,
            ..thrift(2, clusters)
        };
        best_partition(
            gram,
            &[start],
            Effort::refined(Refinement::Frugal(impatient)),
            quiet,
        )
    };
    let from_given = |mut refiner: Refiner<'_>| {
        let (mut best, was_quick) = (refiner.finish()?, refiner.was_quick());
        drop(refiner);
        if was_quick && best.homogeneity > plain {
            best = best.or_better(rival(Start::Random(clusters, seed), f64::INFINITY)?);
        }
        control.advance(1).map(|()| best)
    };
    // Under one general factor, rotation leaves most variables in one cluster. That sheds them a
    // few at a time, and does not catch up.
    let from_rotated = || {
        let best = rival(Start::Rotated(clusters), of_given)?;
        control.advance(1).map(|()| best)
    };
    let (first, second) = if gram.variables() * clusters * clusters > SLOW_ROTATION {
        let mut refiner = begin()?;
        if !refiner.passes(plain)? {
            return refiner.finish();
        }
        rayon::join(|| from_given(refiner), from_rotated)
    } else {
        rayon::join(|| from_given(begin()?), from_rotated)
    };
    Ok(first?.or_better(second?))
}

/// A partition of the homogeneity `of_given` is plain if refinement takes it no further than this.
fn most_if_plain(gram: &Gram, of_given: f64, control: &Control) -> Result<f64> {
    /// A small gain, as a share of the cohesion.
    const LITTLE: f64 = 0.05;
    let of_one = first_of_all(gram, control)?.value;
    Ok(of_one + (of_given - of_one) / (1.0 - LITTLE) + TIE_TOLERANCE * of_given)
}

#[cfg(test)]
mod tests {
    use super::super::{describe, hierarchy};
    use super::*;
    use crate::testing::{Kind, Sample, every_sample, homogeneity_of};

    #[test]
    fn a_partition_is_plain_up_to_a_twentieth_of_the_cohesion() {
        let control = Control::default();
        for (case, sample) in every_sample(3) {
            let (gram, plain) = (sample.gram(), sample.plain_products());
            let cut = hierarchy::build(&gram, None, &control)
                .unwrap()
                .cut(2)
                .unwrap();
            let of_cut = homogeneity_of(&gram, &plain, &cut);
            let cohesion = describe(&gram, &cut, &control).unwrap().cohesion;
            let mark = most_if_plain(&gram, of_cut, &control).unwrap();
            let share = (mark - of_cut) / (gram.variables() as f64 - of_cut);
            let at_mark = cohesion + share * (1.0 - cohesion);
            assert!((0.95 * at_mark - cohesion).abs() < 1e-9, "{case}");
        }
    }

    #[test]
    fn few_rows_make_a_table_small() {
        let sizes = [(400, 300), (400, 301), (60, 500), (60, 700)];
        let large = sizes.map(|(n, p)| is_large(&Sample::sized(Kind::Noise, n, p, 1).gram()));
        assert_eq!(large, [false, true, false, true]);
    }

    #[test]
    fn a_large_table_gets_the_rotated_start_whether_or_not_it_waits_for_the_cut() {
        let control = Control::default();
        let gram = Sample::sized(Kind::Noise, 60, 800, 1).gram();
        for clusters in [10, 45] {
            let labels = (0..gram.variables()).map(|j| j % clusters).collect();
            let found =
                improve_large(&gram, Partition::new(labels).unwrap(), Seed(0), &control).unwrap();
            let effort = Effort::refined(Refinement::Frugal(thrift(2, clusters)));
            let rotated = best_partition(&gram, &[Start::Rotated(clusters)], effort, &control);
            assert!(found.grade() >= rotated.unwrap().grade(), "{clusters}");
        }
    }
}
