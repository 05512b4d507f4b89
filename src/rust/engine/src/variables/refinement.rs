//! Moves that relocation cannot see.
//!
//! Relocation holds the scores fixed while it moves a variable, so a variable's
//! own pull on its score keeps it in place. Here a move is judged by its exact
//! change in homogeneity, and whole clusters are merged and split.
//!
//! See "Refinement" in `docs/algorithms.md`.

use std::collections::HashSet;

use super::Partition;
use super::fits::{News, for_each_new_fit};
use super::moves::{Changing, Margins};
use super::regrouping::Regrouper;
use super::relocation::{Relocated, Scores, TO_THE_END};
use super::spectra::Spectra;
use crate::data::Gram;
use crate::linalg::Lanczos;
use crate::order::sort_by;
use crate::{Control, Result};

/// The least gain that counts, per variable.
const LEAST_GAIN: f64 = 1e-11;

/// Improves the result of a relocation until no move helps.
pub fn refine(gram: &Gram, relocated: Relocated, control: &Control) -> Result<Relocated> {
    let (control, least_gain) = (&control.quiet(), LEAST_GAIN * gram.variables() as f64);
    let mut mover = Mover {
        gram,
        control,
        least_gain,
        lanczos: Lanczos::default(),
        settled: HashSet::new(),
    };
    let mut regrouper = Regrouper::new(gram, least_gain, control);
    let mut scores = Scores::new(gram, relocated.partition.clusters(), control)?;
    let mut best = scores.relocate(relocated.partition, TO_THE_END, control)?;
    let mut spectra = Spectra::blank(gram, best.partition.clusters(), control)?;
    'improving: loop {
        spectra.follow(gram, &best.partition, Some(&scores), control)?;
        let trials = match mover.move_singles(&best.partition, &spectra, &mut scores)? {
            Some(moved) => vec![moved],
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

/// A move that the margins do not rule out.
struct Prospect {
    variable: usize,
    target: usize,
    most_gained: f64,
    least_lost: f64,
}

struct Mover<'g> {
    gram: &'g Gram,
    control: &'g Control,
    least_gain: f64,
    lanczos: Lanczos,
    /// The clusters that the last sweep left as they were. No move between two of them gains.
    settled: HashSet<Vec<usize>>,
}

impl<'g> Mover<'g> {
    /// The most promising first.
    fn prospects(&self, partition: &Partition, spectra: &Spectra<'_>) -> Result<Vec<Prospect>> {
        let (gram, least_gain) = (self.gram, self.least_gain);
        let margins: Vec<Margins> = spectra.clusters.iter().map(Margins::of).collect();
        let clusters = spectra.clusters.iter();
        let is_new =
            Vec::from_iter(clusters.map(|cluster| !self.settled.contains(&cluster.members)));
        let news = Some(News {
            labels: partition.labels(),
            is_new: &is_new,
        });
        let mut prospects =
            for_each_new_fit(gram, &spectra.axes, news, self.control, |fits, found| {
                let variable = fits.variable;
                let (own, variance) = (partition.labels()[variable], gram.variance(variable));
                let least_lost =
                    margins[own].least_lost(variance, fits.squares[fits.place_of(own)]);
                for (&target, &fit) in fits.scores.iter().zip(&*fits.squares) {
                    if target == own || !(is_new[own] || is_new[target]) {
                        continue;
                    }
                    let most_gained = margins[target].most_gained(variance, fit);
                    if most_gained > least_lost + least_gain {
                        found.push(Prospect {
                            variable,
                            target,
                            most_gained,
                            least_lost,
                        });
                    }
                }
                Ok(())
            })?;
        let hope = |prospect: &Prospect| prospect.most_gained - prospect.least_lost;
        sort_by(&mut prospects, |prospect| -hope(prospect));
        Ok(prospects)
    }

    /// Makes each single move that gains. Earlier moves outdate the margins, but a
    /// sweep that moves nothing has proved that no single move gains. The `scores` get the
    /// clusters that change.
    fn move_singles(
        &mut self,
        partition: &Partition,
        spectra: &Spectra<'g>,
        scores: &mut Scores<'g>,
    ) -> Result<Option<Partition>> {
        let changing = |cluster| Changing::new(self.gram, cluster);
        let mut clusters: Vec<Changing<'_, 'g>> = spectra.clusters.iter().map(changing).collect();
        let mut labels = partition.labels().to_vec();
        let mut known_losses = vec![0.0; labels.len()];
        for Prospect {
            variable,
            target,
            most_gained,
            least_lost,
        } in self.prospects(partition, spectra)?
        {
            let own = partition.labels()[variable];
            let is_free = labels[variable] == own && clusters[own].members.len() > 1;
            if !is_free || most_gained <= known_losses[variable] {
                continue;
            }
            let may_gain = clusters[target].gain_test(variable);
            if !may_gain(least_lost.max(known_losses[variable]) + self.least_gain) {
                continue;
            }
            let left = clusters[own].toggled(variable, &mut self.lanczos, self.control)?;
            let lost = clusters[own].first.value - left.first.value;
            known_losses[variable] = lost;
            if most_gained <= lost || !may_gain(lost + self.least_gain) {
                continue;
            }
            let joined = clusters[target].toggled(variable, &mut self.lanczos, self.control)?;
            if joined.first.value - clusters[target].first.value > lost + self.least_gain {
                (clusters[own], clusters[target], labels[variable]) = (left, joined, target);
            }
        }
        self.settled.clear();
        for (index, (now, before)) in clusters.into_iter().zip(&spectra.clusters).enumerate() {
            if now.members == before.members {
                self.settled.insert(now.members);
            } else {
                scores.adopt(index, now.into_solved());
            }
        }
        (labels != partition.labels())
            .then(|| Partition::new(labels))
            .transpose()
    }
}

#[cfg(test)]
mod tests {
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
            let refined = refine(&gram, relocated.clone(), &control).unwrap();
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
            &control,
        )
        .unwrap();
        let found = Partition::by_first_appearance(refined.partition.labels());
        assert_eq!(found.labels(), Vec::from_iter((0..18).map(|j| j / 6)));
    }
}
