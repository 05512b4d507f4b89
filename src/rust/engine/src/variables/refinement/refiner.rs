//! Improves one partition by every kind of move in turn, until none gains.

use super::approximate_moves::ApproximateMoves;
use super::budget::Budget;
use super::exact_moves::{ExactMoves, bytes_of_moves};
use super::merge_split::MergeSplit;
use crate::data::{Gram, Shape};
use crate::variables::Partition;
use crate::variables::kmeans::{Relocated, TO_THE_END, relocate_with};
use crate::variables::scores::Scores;
use crate::{Control, Result};

/// A smaller gain per variable is rounding error, and following it could go round in circles.
const LEAST_GAIN: f64 = 1e-11;
/// The rounds of approximate moves are limited to this many. Later ones move few variables and gain
/// little, but each takes as long as the first.
const MOST_ROUNDS: usize = 30;

/// How the moves of single variables are judged.
#[derive(Debug, Clone, Copy)]
pub enum Refinement {
    Exact,
    /// Exactly while a [`Budget`] lasts, and from then on by [`ApproximateMoves`].
    Budgeted,
}

/// The most memory that one refinement into so many `clusters` adds to the [`Gram`], in bytes.
pub fn bytes_of_refinement(shape: Shape, clusters: usize) -> f64 {
    3.0 * shape.gram_bytes() + bytes_of_moves(shape.variables, clusters)
}

/// Improves the result of a relocation until no move helps.
pub fn refine(
    gram: &Gram,
    relocated: Relocated,
    refinement: Refinement,
    control: &Control,
) -> Result<Relocated> {
    let quiet = control.quiet();
    let mut refiner = Refiner::new(gram, relocated, refinement, &quiet)?;
    while refiner.step()? {}
    Ok(refiner.best)
}

struct Refiner<'g> {
    control: &'g Control,
    least_gain: f64,
    best: Relocated,
    scores: Scores<'g>,
    exact: ExactMoves<'g>,
    merge_split: MergeSplit<'g>,
    /// This is set up once the budget of the exact moves is spent.
    approximate: Option<ApproximateMoves<'g>>,
    rounds_left: usize,
}

impl<'g> Refiner<'g> {
    fn new(
        gram: &'g Gram,
        relocated: Relocated,
        refinement: Refinement,
        control: &'g Control,
    ) -> Result<Self> {
        let least_gain = LEAST_GAIN * gram.variables() as f64;
        let clusters = relocated.partition.clusters();
        let budget = match refinement {
            Refinement::Budgeted if ApproximateMoves::are_worthwhile(gram, clusters) => {
                Budget::new(gram)
            }
            _ => Budget::UNLIMITED,
        };
        let mut scores = Scores::new(gram, clusters, control)?;
        let best = Relocated {
            passes: relocated.passes,
            ..relocate_with(&mut scores, relocated.partition, TO_THE_END, control)?
        };
        Ok(Self {
            control,
            least_gain,
            best,
            scores,
            exact: ExactMoves::new(gram, least_gain, budget, control),
            merge_split: MergeSplit::new(gram, least_gain, control),
            approximate: None,
            rounds_left: MOST_ROUNDS,
        })
    }

    /// Returns whether another step may gain.
    fn step(&mut self) -> Result<bool> {
        if self.exact.budget().is_spent() {
            // With two clusters, merging and splitting means splitting the whole table. The start
            // from rotated components has tried that already.
            let are_several = self.best.partition.clusters() > 2;
            return Ok(self.move_approximately()? || (are_several && self.merge_and_split()?));
        }
        self.score_the_best()?;
        match (self.exact).move_singles(&self.best.partition, &mut self.scores)? {
            Some(moved) => self.try_out(moved),
            None if self.exact.budget().is_spent() => Ok(true),
            None => self.merge_and_split(),
        }
    }

    fn move_approximately(&mut self) -> Result<bool> {
        if self.rounds_left == 0 {
            return Ok(false);
        }
        self.rounds_left -= 1;
        self.score_the_best()?;
        let (partition, control) = (&self.best.partition, self.control);
        control.note_fast_path("approximate moves");
        let moves = match &mut self.approximate {
            Some(begun) => begun,
            none => none.insert(ApproximateMoves::new(
                self.scores.gram(),
                partition.clusters(),
                control,
            )?),
        };
        let trials = moves.trials(partition, &self.scores, self.least_gain, control)?;
        self.try_in_turn(trials)
    }

    fn merge_and_split(&mut self) -> Result<bool> {
        self.score_the_best()?;
        let trials = (self.merge_split).candidates(&self.best.partition, &self.scores)?;
        self.try_in_turn(trials.into_iter().map(Ok))
    }

    /// Makes the scores those of the best partition again. They are another partition's after a
    /// trial that failed, or after k-means has undone a pass on an indefinite matrix.
    fn score_the_best(&mut self) -> Result<()> {
        self.scores.follow(&self.best.partition, None, self.control)
    }

    /// Stops at the first of the `trials` that gains, and returns whether one does.
    fn try_in_turn(&mut self, trials: impl Iterator<Item = Result<Partition>>) -> Result<bool> {
        for trial in trials {
            if self.try_out(trial?)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Relocates from `trial`, and keeps the result if it gains.
    fn try_out(&mut self, trial: Partition) -> Result<bool> {
        let settled = relocate_with(&mut self.scores, trial, TO_THE_END, self.control)?;
        let gains = settled.homogeneity > self.best.homogeneity + 0.5 * self.least_gain;
        if gains {
            (self.best.partition, self.best.homogeneity) = (settled.partition, settled.homogeneity);
        }
        Ok(gains)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Layout;
    use crate::linalg::Matrix;
    use crate::testing::{KINDS, Kind, Sample, every_sample, homogeneity_of};
    use crate::variables::hierarchy::naive::signed_homogeneity;
    use crate::variables::kmeans::relocate;

    fn relocated(gram: &Gram, clusters: usize) -> Relocated {
        let start = Partition::new((0..gram.variables()).map(|j| j % clusters).collect());
        relocate(gram, start.unwrap(), TO_THE_END, &Control::default()).unwrap()
    }

    /// A start of so many `clusters` after relocation, and then after approximate moves.
    fn moved_approximately(gram: &Gram, clusters: usize) -> [Relocated; 2] {
        let (before, control) = (relocated(gram, clusters), Control::default());
        let mut refiner =
            Refiner::new(gram, before.clone(), Refinement::Budgeted, &control).unwrap();
        while refiner.move_approximately().unwrap() {}
        [before, refiner.best]
    }

    #[test]
    fn only_a_budget_brings_approximate_moves() {
        let gram = Sample::sized(Kind::Noise, 400, 400, 1).gram();
        let taken = [Refinement::Budgeted, Refinement::Exact].map(|refinement| {
            let control = Control::default();
            refine(&gram, relocated(&gram, 3), refinement, &control).unwrap();
            control.has_taken("approximate moves")
        });
        assert_eq!(taken, [true, false]);
    }

    #[test]
    fn never_loses_and_leaves_no_single_move_that_gains() {
        let control = Control::default();
        for (case, sample) in every_sample(8) {
            let (gram, plain) = (sample.gram(), sample.plain_products());
            let relocated = relocated(&gram, 4);
            let refined = refine(&gram, relocated.clone(), Refinement::Exact, &control).unwrap();
            let reached = homogeneity_of(&gram, &plain, &refined.partition);
            assert!((reached - refined.homogeneity).abs() < 1e-9, "{case}");
            assert!(reached > relocated.homogeneity - 1e-9, "{case}");
            let count = relocated.partition.clusters();
            assert_eq!(refined.partition.clusters(), count, "{case}");
            for (j, target) in (0..gram.variables()).flat_map(|j| (0..count).map(move |c| (j, c))) {
                let mut labels = refined.partition.labels().to_vec();
                labels[j] = target;
                if let Ok(moved) = Partition::new(labels) {
                    assert!(
                        homogeneity_of(&gram, &plain, &moved) < reached + 1e-8,
                        "{case}"
                    );
                }
            }
        }
    }

    #[test]
    fn leaves_no_signed_move_that_gains() {
        for (rows, seed) in [6, 40]
            .into_iter()
            .flat_map(|rows| (0..20).map(move |seed| (rows, seed)))
        {
            let sample = Sample::sized(Kind::Numeric, rows, 30, seed);
            let (gram, plain) = (
                sample.gram().with_signs(true).unwrap(),
                sample.plain_products(),
            );
            let total = |partition: &Partition| -> f64 {
                let length = |members: &Vec<usize>| signed_homogeneity(&plain, members).unwrap();
                partition.members().iter().map(length).sum()
            };
            let refined = refine(
                &gram,
                relocated(&gram, 4),
                Refinement::Budgeted,
                &Control::default(),
            )
            .unwrap();
            assert!((total(&refined.partition) - refined.homogeneity).abs() < 1e-9);
            for (j, target) in (0..30).flat_map(|j| (0..4).map(move |c| (j, c))) {
                let mut labels = refined.partition.labels().to_vec();
                labels[j] = target;
                if let Ok(moved) = Partition::new(labels) {
                    assert!(total(&moved) < refined.homogeneity + 1e-8, "{rows} {seed}");
                }
            }
        }
    }

    #[test]
    fn merges_and_splits_where_no_single_move_gains() {
        // Three tight groups: the start splits the first, and joins the other two.
        let correlation = |i: usize, j: usize| match (i == j, i / 6 == j / 6, i / 3 == j / 3) {
            (true, ..) => 1.0,
            (_, _, true) => 0.9,
            (_, true, _) => 0.8,
            _ if i >= 6 && j >= 6 => 0.6,
            _ => 0.0,
        };
        let (matrix, control) = (
            Matrix::from_fn(18, 18, correlation).unwrap(),
            Control::default(),
        );
        let gram =
            Gram::from_products(matrix, Layout::from_widths([1; 18]), vec![0.0; 18]).unwrap();
        let start = Partition::new((0..18).map(|j| (j / 3).min(2)).collect()).unwrap();
        let refined = refine(
            &gram,
            relocate(&gram, start, 150, &control).unwrap(),
            Refinement::Exact,
            &control,
        )
        .unwrap();
        let found = Partition::by_first_appearance(refined.partition.labels());
        assert_eq!(found.labels(), Vec::from_iter((0..18).map(|j| j / 6)));
    }

    #[test]
    fn approximate_moves_never_lose_nor_empty_a_cluster() {
        for (kind, clusters) in KINDS
            .into_iter()
            .flat_map(|kind| [1, 3, 25].map(|k| (kind, k)))
        {
            let sample = Sample::sized(kind, 144, 40, 1);
            let gram = sample.gram();
            let [before, after] = moved_approximately(&gram, clusters);
            let reached = homogeneity_of(&gram, &sample.plain_products(), &after.partition);
            assert!(
                (reached - after.homogeneity).abs() < 1e-9,
                "{kind:?} {clusters}"
            );
            assert!(reached > before.homogeneity - 1e-9, "{kind:?} {clusters}");
            assert_eq!(after.partition.clusters(), clusters, "{kind:?}");
        }
    }

    #[test]
    fn on_noise_approximate_moves_leave_exact_moves_little_to_gain() {
        // The second table is wide.
        for (rows, clusters) in [(150, 2), (150, 10), (150, 50), (45, 10), (45, 40)] {
            let gram = Sample::sized(Kind::Noise, rows, 200, 1).gram();
            let [before, after] = moved_approximately(&gram, clusters);
            let exact = refine(&gram, after.clone(), Refinement::Exact, &Control::default());
            let gained = after.homogeneity - before.homogeneity;
            let left = exact.unwrap().homogeneity - after.homogeneity;
            assert!(left < 0.1 * gained, "{rows} {clusters}: {gained} {left}");
        }
    }
}
