//! Moves that relocation cannot see.
//!
//! Relocation holds the scores fixed while it moves a variable, so a variable's
//! own pull on its score keeps it in place. Here a move is judged by its whole
//! change in homogeneity, and clusters are merged and split.
//!
//! See "Refinement" in `docs/algorithms.md`.

use super::Partition;
use super::budget::Budget;
use super::migration::Migration;
use super::mover::{Mover, bytes_of_moves};
use super::regrouping::{Regrouper, TRIALS};
use super::relocation::{Relocated, TO_THE_END};
use super::scores::Scores;
use crate::data::{Gram, Shape};
use crate::{Control, Result};

/// The least gain that counts, per variable.
const LEAST_GAIN: f64 = 1e-11;
/// Later rounds of a migration move a few variables each and gain little, but take as long as the first.
const MOST_ROUNDS: usize = 30;

/// How the moves of single variables are judged.
#[derive(Debug, Clone, Copy)]
pub enum Refinement {
    Exact,
    /// Exactly while a budget lasts, and from then on by a forecast.
    Frugal(Thrift),
}

/// What one of the starts of a search may spend.
#[derive(Debug, Clone, Copy)]
pub struct Thrift {
    /// So many share the budget.
    pub(super) starts: usize,
    /// The regroupings that are tried in a row while it lasts.
    pub(super) trials: usize,
    /// Whether clusters are still merged and split after that.
    pub(super) regroups: bool,
}

impl Thrift {
    /// For one of so many `starts` into so many `clusters`, among them the rotated one.
    pub(super) fn new(starts: usize, clusters: usize) -> Self {
        Self {
            starts,
            trials: TRIALS,
            // To merge and split two clusters is to split the table, as that start does.
            regroups: clusters > 2,
        }
    }
}

/// The most memory that one refinement into so many `clusters` adds to the [`Gram`], in bytes.
pub(super) fn bytes_of_refinement(shape: Shape, clusters: usize) -> f64 {
    3.0 * shape.gram_bytes() + bytes_of_moves(shape.variables, clusters)
}

/// Improves the result of a relocation until no move helps.
pub(super) fn refine(
    gram: &Gram,
    relocated: Relocated,
    refinement: Refinement,
    control: &Control,
) -> Result<Relocated> {
    Refiner::new(gram, relocated, refinement, &control.quiet())?.finish()
}

/// A refinement under way.
pub(super) struct Refiner<'g> {
    control: &'g Control,
    least_gain: f64,
    best: Relocated,
    is_done: bool,
    scores: Scores<'g>,
    mover: Mover<'g>,
    regrouper: Regrouper<'g>,
    /// `None` if all moves are exact.
    thrift: Option<Thrift>,
    migration: Option<Migration<'g>>,
    rounds_left: usize,
}

impl<'g> Refiner<'g> {
    pub fn new(
        gram: &'g Gram,
        relocated: Relocated,
        refinement: Refinement,
        control: &'g Control,
    ) -> Result<Self> {
        let least_gain = LEAST_GAIN * gram.variables() as f64;
        let clusters = relocated.partition.clusters();
        let thrift = match refinement {
            Refinement::Frugal(thrift) if Migration::fits(gram, clusters) => Some(thrift),
            _ => None,
        };
        let budget = thrift.map_or(Budget::UNLIMITED, |thrift| {
            Budget::frugal(gram, thrift.starts)
        });
        let mut scores = Scores::new(gram, clusters, control)?.keeping_loadings()?;
        let best = Relocated {
            passes: relocated.passes,
            ..scores.relocate(relocated.partition, TO_THE_END, control)?
        };
        Ok(Self {
            control,
            least_gain,
            best,
            is_done: false,
            scores,
            mover: Mover::new(gram, least_gain, budget, control),
            regrouper: Regrouper::new(gram, least_gain, control),
            thrift,
            migration: None,
            rounds_left: MOST_ROUNDS,
        })
    }

    /// Goes on until the homogeneity is above `mark`, or no move helps. Returns whether it is.
    pub fn passes(&mut self, mark: f64) -> Result<bool> {
        self.go_on_until(|refiner| refiner.homogeneity() > mark)?;
        Ok(self.homogeneity() > mark)
    }

    /// Goes on for as long as the moves are exact.
    pub fn spend_budget(mut self) -> Result<Self> {
        self.go_on_until(|refiner| refiner.mover.budget().is_spent())?;
        Ok(self)
    }

    pub fn finish(mut self) -> Result<Relocated> {
        self.go_on_until(|_| false)?;
        Ok(self.best)
    }

    pub fn best(&self) -> &Relocated {
        &self.best
    }

    pub fn homogeneity(&self) -> f64 {
        self.best.homogeneity
    }

    fn go_on_until(&mut self, pauses: impl Fn(&Self) -> bool) -> Result<()> {
        while !self.is_done && !pauses(self) {
            self.is_done = !match self.thrift {
                Some(thrift) if self.mover.budget().is_spent() => self.step_by_forecast(thrift)?,
                _ => self.step_exactly()?,
            };
        }
        Ok(())
    }

    /// Whether as much work again would fit in its budget. Without one, it always would.
    pub fn was_quick(&self) -> bool {
        !self.mover.budget().is_half_spent()
    }

    /// Returns whether another step may gain.
    fn step_exactly(&mut self) -> Result<bool> {
        self.score_the_best()?;
        match (self.mover).move_singles(&self.best.partition, &mut self.scores)? {
            Some(moved) => self.try_out(moved),
            None if !self.mover.budget().is_spent() => {
                self.regroup(self.thrift.map_or(TRIALS, |own| own.trials))
            }
            None => Ok(true),
        }
    }

    /// Returns whether another step may gain.
    fn step_by_forecast(&mut self, thrift: Thrift) -> Result<bool> {
        Ok(self.migrate()? || (thrift.regroups && self.regroup(TRIALS)?))
    }

    fn migrate(&mut self) -> Result<bool> {
        if self.rounds_left == 0 {
            return Ok(false);
        }
        self.rounds_left -= 1;
        self.score_the_best()?;
        let (partition, control) = (&self.best.partition, self.control);
        let migration = match &mut self.migration {
            Some(begun) => begun,
            none => none.insert(Migration::new(
                self.scores.gram(),
                partition.clusters(),
                control,
            )?),
        };
        let trials = migration.trials(partition, &self.scores, self.least_gain, control)?;
        self.try_in_turn(trials)
    }

    fn regroup(&mut self, trials: usize) -> Result<bool> {
        self.score_the_best()?;
        let trials = (self.regrouper).regroupings(&self.best.partition, &self.scores, trials)?;
        self.try_in_turn(trials.into_iter().map(Ok))
    }

    /// A trial that failed leaves its own scores, and so can a relocation on an indefinite matrix.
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
        let settled = self.scores.relocate(trial, TO_THE_END, self.control)?;
        let gains = settled.homogeneity > self.best.homogeneity + 0.5 * self.least_gain;
        if gains {
            (self.best.partition, self.best.homogeneity) = (settled.partition, settled.homogeneity);
        }
        Ok(gains)
    }
}

#[cfg(test)]
mod tests {
    use super::super::relocation::relocate;
    use super::*;
    use crate::data::Layout;
    use crate::linalg::Matrix;
    use crate::testing::{KINDS, Kind, Sample, every_sample, homogeneity_of};

    const THRIFT: Thrift = Thrift {
        starts: 1,
        trials: TRIALS,
        regroups: true,
    };
    const FRUGAL: Refinement = Refinement::Frugal(THRIFT);

    fn relocated(gram: &Gram, clusters: usize) -> Relocated {
        let start = Partition::new((0..gram.variables()).map(|j| j % clusters).collect());
        relocate(gram, start.unwrap(), TO_THE_END, &Control::default()).unwrap()
    }

    /// A start of so many `clusters` after relocation, and then after migration.
    fn migrated(gram: &Gram, clusters: usize) -> [Relocated; 2] {
        let (before, control) = (relocated(gram, clusters), Control::default());
        let mut refiner = Refiner::new(gram, before.clone(), FRUGAL, &control).unwrap();
        while refiner.migrate().unwrap() {}
        [before, refiner.best]
    }

    #[test]
    fn a_pause_changes_nothing() {
        let (gram, control) = (
            Sample::sized(Kind::Noise, 400, 400, 1).gram(),
            Control::default(),
        );
        let start = relocated(&gram, 3);
        let whole = refine(&gram, start.clone(), FRUGAL, &control).unwrap();
        let mark = 0.9 * start.homogeneity + 0.1 * whole.homogeneity;
        let mut refiner = Refiner::new(&gram, start, FRUGAL, &control).unwrap();
        assert!(refiner.passes(mark).unwrap());
        let mut refiner = refiner.spend_budget().unwrap();
        assert!(!refiner.was_quick() && refiner.homogeneity() < whole.homogeneity);
        assert!(!refiner.passes(whole.homogeneity).unwrap());
        assert_eq!(refiner.finish().unwrap(), whole);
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
    fn regroups_where_no_single_move_gains() {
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
    fn migration_never_loses_nor_empties_a_cluster() {
        for (kind, clusters) in KINDS
            .into_iter()
            .flat_map(|kind| [1, 3, 25].map(|k| (kind, k)))
        {
            let sample = Sample::sized(kind, 144, 40, 1);
            let gram = sample.gram();
            let [before, after] = migrated(&gram, clusters);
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
    fn on_noise_migration_leaves_exact_moves_little_to_gain() {
        // The second table is wide.
        for (rows, clusters) in [(150, 2), (150, 10), (150, 50), (45, 10), (45, 40)] {
            let gram = Sample::sized(Kind::Noise, rows, 200, 1).gram();
            let [before, after] = migrated(&gram, clusters);
            let exact = refine(&gram, after.clone(), Refinement::Exact, &Control::default());
            let gained = after.homogeneity - before.homogeneity;
            let left = exact.unwrap().homogeneity - after.homogeneity;
            assert!(left < 0.1 * gained, "{rows} {clusters}: {gained} {left}");
        }
    }
}
