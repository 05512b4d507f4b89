//! Moves that relocation cannot see.
//!
//! Relocation holds the scores fixed while it moves a variable, so a variable's
//! own pull on its score keeps it in place. Here a move is judged by its exact
//! change in homogeneity, and whole clusters are merged and split.
//!
//! See "Refinement" in `docs/algorithms.md`.

use std::collections::{HashMap, HashSet};

use super::Partition;
use super::allocation::for_each_fit;
use super::moves::{Changing, Margins};
use super::relocation::{Relocated, TO_THE_END, relocate};
use super::spectra::{Scored, Spectra};
use super::splitting::{Split, Splitter};
use crate::data::Gram;
use crate::linalg::{Lanczos, top_of_two};
use crate::order::sort_by;
use crate::{Control, Result};

/// The least gain that counts, per variable.
const LEAST_GAIN: f64 = 1e-11;
/// The merge-and-split moves that get a relocation before they are given up.
const TRIALS: usize = 4;
/// Beyond so many clusters, a relocation after every such move would take most of the time.
const MANY_CLUSTERS: usize = 50;

/// Improves the result of a relocation until no move helps.
pub fn refine(gram: &Gram, relocated: Relocated, control: &Control) -> Result<Relocated> {
    let mut refiner = Refiner {
        gram,
        control: control.quiet(),
        least_gain: LEAST_GAIN * gram.variables() as f64,
        lanczos: Lanczos::default(),
        splits: HashMap::new(),
        settled: HashSet::new(),
    };
    let mut best = refiner.settle(relocated.partition)?;
    while let Some(better) = refiner.improve(&best)? {
        best = better;
    }
    Ok(Relocated {
        passes: relocated.passes,
        ..best
    })
}

/// A move that the margins do not rule out.
struct Prospect {
    variable: usize,
    target: usize,
    most_gained: f64,
    least_lost: f64,
}

struct Refiner<'g> {
    gram: &'g Gram,
    control: Control,
    least_gain: f64,
    lanczos: Lanczos,
    /// The splits of the clusters and unions last looked at.
    splits: HashMap<Vec<usize>, Option<Split>>,
    /// The clusters that the last sweep left as they were. No move between two of them gains.
    settled: HashSet<Vec<usize>>,
}

impl<'g> Refiner<'g> {
    fn settle(&self, partition: Partition) -> Result<Relocated> {
        relocate(self.gram, partition, TO_THE_END, &self.control)
    }

    fn improve(&mut self, current: &Relocated) -> Result<Option<Relocated>> {
        let spectra = Spectra::new(self.gram, &current.partition, &self.control)?;
        let trials = match self.move_singles(&current.partition, &spectra)? {
            Some(moved) => vec![moved],
            None => self.regroupings(&current.partition, &spectra)?,
        };
        for trial in trials {
            let settled = self.settle(trial)?;
            if settled.homogeneity > current.homogeneity + 0.5 * self.least_gain {
                return Ok(Some(settled));
            }
        }
        Ok(None)
    }

    /// The most promising first.
    fn prospects(&self, partition: &Partition, spectra: &Spectra<'_>) -> Result<Vec<Prospect>> {
        let (gram, least_gain) = (self.gram, self.least_gain);
        let margins: Vec<Margins> = spectra.clusters.iter().map(Margins::of).collect();
        let is_settled = |cluster: &Scored<'_>| self.settled.contains(&cluster.members);
        let settled: Vec<bool> = spectra.clusters.iter().map(is_settled).collect();
        let mut prospects = for_each_fit(gram, &spectra.axes, &self.control, |fits, found| {
            let variable = fits.variable;
            let (own, variance) = (partition.labels()[variable], gram.variance(variable));
            let least_lost = margins[own].least_lost(variance, fits.squares[own]);
            for (target, margin) in margins
                .iter()
                .enumerate()
                .filter(|&(target, _)| target != own && !(settled[own] && settled[target]))
            {
                let most_gained = margin.most_gained(variance, fits.squares[target]);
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
    /// sweep that moves nothing has proved that no single move gains.
    fn move_singles(
        &mut self,
        partition: &Partition,
        spectra: &Spectra<'g>,
    ) -> Result<Option<Partition>> {
        let changing = |cluster| Changing::new(self.gram, cluster);
        let mut clusters: Vec<Changing<'g>> = spectra.clusters.iter().map(changing).collect();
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
            let left = clusters[own].toggled(variable, &mut self.lanczos, &self.control)?;
            let lost = clusters[own].first.value - left.first.value;
            known_losses[variable] = lost;
            if most_gained <= lost || !may_gain(lost + self.least_gain) {
                continue;
            }
            let joined = clusters[target].toggled(variable, &mut self.lanczos, &self.control)?;
            if joined.first.value - clusters[target].first.value > lost + self.least_gain {
                (clusters[own], clusters[target], labels[variable]) = (left, joined, target);
            }
        }
        let pairs = clusters.into_iter().zip(&spectra.clusters);
        self.settled = pairs
            .filter_map(|(now, before)| (now.members == before.members).then_some(now.members))
            .collect();
        (labels != partition.labels())
            .then(|| Partition::new(labels))
            .transpose()
    }

    /// Each cluster with the one that its score would merge with most cheaply.
    fn neighbours(&self, spectra: &Spectra<'_>) -> Result<Vec<(usize, usize)>> {
        let count = spectra.clusters.len();
        let loss = |a: usize, b: usize| {
            let [x, y] = [a, b].map(|cluster| spectra.clusters[cluster].first.value);
            x + y - top_of_two(x, y, x * y * spectra.correlation(self.gram, a, b).powi(2))
        };
        let mut pairs = Vec::new();
        for a in 0..count {
            self.control.check()?;
            let others = (0..count).filter(|&b| b != a).map(|b| (loss(a, b), b));
            let nearest = others.min_by(|x, y| x.0.total_cmp(&y.0));
            pairs.extend(nearest.map(|(_, b)| (a.min(b), a.max(b))));
        }
        pairs.sort_unstable();
        pairs.dedup();
        Ok(pairs)
    }

    /// The best few ways to merge two neighbours, then split their union or another cluster.
    fn regroupings(
        &mut self,
        partition: &Partition,
        spectra: &Spectra<'_>,
    ) -> Result<Vec<Partition>> {
        let (clusters, pairs) = (&spectra.clusters, self.neighbours(spectra)?);
        let union = |&(a, b): &(usize, usize)| {
            let mut members = [&clusters[a].members[..], &clusters[b].members].concat();
            members.sort_unstable();
            members
        };
        let own = clusters.iter().map(|cluster| cluster.members.clone());
        let splits = self.split_all(own.chain(pairs.iter().map(union)).collect())?;
        let (own_splits, union_splits) = splits.split_at(clusters.len());
        let mut moves: Vec<(f64, usize, usize, &Split)> = Vec::new();
        for (&(a, b), again) in pairs.iter().zip(union_splits.iter().flatten()) {
            let loss = clusters[a].first.value + clusters[b].first.value - again.first.value;
            let others = own_splits
                .iter()
                .enumerate()
                .filter(|&(c, _)| c != a && c != b);
            let is_new = !again.parts.contains(&clusters[a].members);
            let options = others
                .filter_map(|(_, split)| split.as_ref())
                .chain(is_new.then_some(again));
            moves.extend(options.map(|split| (split.gain - loss, a, b, split)));
        }
        sort_by(&mut moves, |(gain, ..)| -gain);
        // The gains of moves that share no cluster add up, so those are made together.
        let gaining = moves.partition_point(|(gain, ..)| *gain > self.least_gain);
        let together = (clusters.len() > MANY_CLUSTERS && gaining > 1).then(|| &moves[..gaining]);
        let apply = |moves: &[(f64, usize, usize, &Split)]| {
            let mut labels = partition.labels().to_vec();
            let mut is_free = vec![true; clusters.len()];
            for &(_, a, b, split) in moves {
                let touched = [a, b, partition.labels()[split.parts[0][0]]];
                if touched.iter().all(|&c| is_free[c]) {
                    touched.iter().for_each(|&c| is_free[c] = false);
                    clusters[b].members.iter().for_each(|&j| labels[j] = a);
                    split.parts[1].iter().for_each(|&j| labels[j] = b);
                }
            }
            Partition::new(labels)
        };
        let singly = moves.chunks(1).take(TRIALS);
        together.into_iter().chain(singly).map(apply).collect()
    }

    fn split_all(&mut self, sets: Vec<Vec<usize>>) -> Result<Vec<Option<Split>>> {
        let split = |members: &Vec<usize>| match self.splits.get(members) {
            Some(known) => Ok(known.clone()),
            None => Splitter::Rotated.split(self.gram, members, &self.control),
        };
        let splits: Vec<Option<Split>> = sets.iter().map(split).collect::<Result<_>>()?;
        self.splits = sets.into_iter().zip(splits.clone()).collect();
        Ok(splits)
    }
}

#[cfg(test)]
mod tests {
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
