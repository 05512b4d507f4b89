//! The starts that compete with a given partition, and the effort that each is worth.
//!
//! See "The default search" in `docs/algorithms.md`.

use super::description::Cohesion;
use super::refinement::{Refinement, Refiner, Thrift};
use super::regrouping::TRIALS;
use super::relocation::{Relocated, relocate};
use super::search::{Effort, best_partition};
use super::{Partition, Start, TIE_TOLERANCE};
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
    /// In points of cohesion. Under one general factor, rotation leaves most variables in one
    /// cluster. That sheds them a few at a time, and does not catch up.
    const FAR_BEHIND: f64 = 0.1;
    /// A partition is plain if refinement adds no more than this share of its cohesion.
    const LITTLE: f64 = 0.05;
    let (clusters, quiet) = (given.clusters(), &control.quiet());
    control.begin("Relocating", 3);
    let scale = Cohesion::new(gram, quiet)?;
    let of_given = scale.of(relocate(gram, given.clone(), 0, quiet)?.homogeneity);
    let plain = scale.homogeneity_at(of_given / (1.0 - LITTLE)) * (1.0 + TIE_TOLERANCE);
    let begin = |start: Start, trials: usize| {
        let first = start.partition(gram, quiet)?;
        let relocated = relocate(gram, first, Effort::REFINED.most_passes, quiet)?;
        let thrift = Thrift {
            trials,
            ..thrift(2, clusters)
        };
        Refiner::new(gram, relocated, Refinement::Frugal(thrift), quiet)
    };
    let exactly = |start: Start| begin(start, TRIALS)?.spend_budget();
    let from_given = |own| {
        let own = Refiner::spend_budget(own)?;
        control.advance(1)?;
        if own.was_quick() && own.homogeneity() > plain {
            let random = exactly(Start::Random(clusters, seed))?;
            if random.best().grade() > own.best().grade() {
                return Ok(random);
            }
        }
        Ok(own)
    };
    let from_rotated = || {
        let rotated = exactly(Start::Rotated(clusters))?;
        control.advance(1).map(|()| rotated)
    };
    let begin_given = || begin(Start::Given(given), clusters.clamp(TRIALS, MOST_TRIALS));
    let (first, second) = if gram.variables() * clusters * clusters > SLOW_ROTATION {
        let mut own = begin_given()?;
        if !own.passes(plain)? {
            return own.finish();
        }
        rayon::join(|| from_given(own), from_rotated)
    } else {
        rayon::join(|| from_given(begin_given()?), from_rotated)
    };
    let (first, second) = (first?, second?);
    let lead = 100.0 * (scale.of(first.homogeneity()) - scale.of(second.homogeneity()));
    if lead.abs() > FAR_BEHIND {
        return if lead > 0.0 { first } else { second }.finish();
    }
    let (first, second) = rayon::join(|| first.finish(), || second.finish());
    Ok(first?.or_better(second?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Kind, Sample};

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
            let start = Start::Rotated(clusters).partition(&gram, &control).unwrap();
            let relocated = relocate(&gram, start, 150, &control).unwrap();
            let refinement = Refinement::Frugal(thrift(2, clusters));
            let rotated = Refiner::new(&gram, relocated, refinement, &control).unwrap();
            let rotated = rotated.spend_budget().unwrap();
            assert!(found.grade() >= rotated.best().grade(), "{clusters}");
        }
    }
}
