//! Moves that relocation cannot see.
//!
//! Relocation holds the scores fixed while it moves a variable, so a variable's
//! own pull on its score keeps it in place. Here a move is judged by its whole
//! change in homogeneity, and clusters are merged and split.
//!
//! See "Refinement" in `docs/algorithms.md`.

use super::budget::Budget;
use super::migration::Migration;
use super::mover::Mover;
use super::regrouping::Regrouper;
use super::relocation::{Relocated, Scores, TO_THE_END};
use super::spectra::Spectra;
use crate::data::Gram;
use crate::{Control, Result};

/// The least gain that counts, per variable.
const LEAST_GAIN: f64 = 1e-11;

/// How the moves of single variables are judged.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Refinement {
    Exact,
    /// Exactly for about the work of a tree, and from then on by a forecast.
    Frugal,
}

/// Improves the result of a relocation until no move helps.
pub fn refine(
    gram: &Gram,
    relocated: Relocated,
    refinement: Refinement,
    control: &Control,
) -> Result<Relocated> {
    let (control, least_gain) = (&control.quiet(), LEAST_GAIN * gram.variables() as f64);
    let clusters = relocated.partition.clusters();
    let budget = match refinement {
        Refinement::Frugal if Migration::fits(gram, clusters) => Budget::frugal(gram),
        _ => Budget::UNLIMITED,
    };
    let mut migration = None;
    let mut mover = Mover::new(gram, least_gain, budget, control);
    let mut regrouper = Regrouper::new(gram, least_gain, control);
    let mut scores = Scores::new(gram, clusters, control)?;
    let mut best = scores.relocate(relocated.partition, TO_THE_END, control)?;
    let mut spectra = Spectra::blank(gram, clusters, control)?;
    'improving: loop {
        let is_exact = !mover.budget.is_spent();
        if !is_exact {
            let migration = match &mut migration {
                Some(begun) => begun,
                none => none.insert(Migration::new(gram, clusters, control)?),
            };
            best = migration.run(best, &mut scores, least_gain, control)?;
        }
        spectra.follow(gram, &best.partition, Some(&scores), control)?;
        let trials = match mover.move_singles(&best.partition, &spectra, &mut scores)? {
            Some(moved) => vec![moved],
            None if is_exact && mover.budget.is_spent() => continue,
            // That would split the whole table, as the search's rotated start has done.
            None if !is_exact && clusters == 2 => Vec::new(),
            None => regrouper.regroupings(&best.partition, &spectra)?,
        };
        for trial in trials {
            let settled = scores.relocate(trial, TO_THE_END, control)?;
            if settled.homogeneity > best.homogeneity + 0.5 * least_gain {
                best = settled;
                continue 'improving;
            }
        }
        return Ok(Relocated {
            passes: relocated.passes,
            ..best
        });
    }
}

#[cfg(test)]
mod tests {
    use super::super::Partition;
    use super::super::relocation::relocate;
    use super::*;
    use crate::data::Layout;
    use crate::linalg::Matrix;
    use crate::testing::{every_sample, homogeneity_of};

    #[test]
    fn never_loses_and_leaves_no_single_move_that_gains() {
        let control = Control::default();
        for (case, sample) in every_sample(8) {
            let (gram, plain) = (sample.gram(), sample.plain_products());
            let start = Partition::new((0..gram.variables()).map(|j| j % 4).collect()).unwrap();
            let relocated = relocate(&gram, start, 150, &control).unwrap();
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
}
