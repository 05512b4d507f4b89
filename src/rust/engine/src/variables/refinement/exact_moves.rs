//! Moves single variables between clusters, wherever the exact change in homogeneity is a gain.

use std::borrow::Cow;
use std::collections::HashSet;

use super::budget::Budget;
use super::move_bounds::{Changing, MoveBounds};
use crate::data::Gram;
use crate::linalg::{Lanczos, Matrix};
use crate::order::sort_by;
use crate::variables::scores::{News, Scores, for_each_new_fit};
use crate::variables::{Criterion, Partition};
use crate::{Control, Result};

/// How many possible moves of one variable are held in memory at a time, given the number of
/// `variables`. On noise the bounds rule out no move, and all of them together would take several
/// times the memory of the data.
fn page_size(variables: usize) -> usize {
    /// This many moves take about 25 MB.
    const IN_ALL: usize = 400_000;
    /// Each page takes a pass over the data, which is not worthwhile for fewer moves than this.
    const LEAST: usize = 16;
    (IN_ALL / variables.max(1)).max(LEAST)
}

/// The most memory that a round's moves take, which exist twice while they are gathered and sorted.
pub fn bytes_of_moves(variables: usize, clusters: usize) -> f64 {
    (2 * size_of::<PossibleMove>() * variables * clusters.min(page_size(variables))) as f64
}

/// A move that the bounds do not rule out.
struct PossibleMove {
    variable: usize,
    target: usize,
    most_gained: f64,
    least_lost: f64,
}

impl PossibleMove {
    fn most_gain(&self) -> f64 {
        self.most_gained - self.least_lost
    }
}

pub struct ExactMoves<'g> {
    gram: &'g Gram,
    control: &'g Control,
    least_gain: f64,
    lanczos: Lanczos,
    /// The clusters that a whole round left as they were. No move between two of them gains.
    settled: HashSet<Vec<usize>>,
    page_size: usize,
    budget: Budget,
}

impl<'g> ExactMoves<'g> {
    pub fn new(gram: &'g Gram, least_gain: f64, budget: Budget, control: &'g Control) -> Self {
        Self {
            gram,
            control,
            least_gain,
            lanczos: Lanczos::default(),
            settled: HashSet::new(),
            page_size: page_size(gram.variables()),
            budget,
        }
    }

    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// The moves that the bounds allow, the most promising first. Only one `page` of each
    /// variable's moves is returned, with a flag that says whether a further page may have more.
    fn possible_moves(
        &self,
        partition: &Partition,
        clusters: &[Changing<'_, 'g>],
        axes: &Matrix,
        page: usize,
    ) -> Result<(Vec<PossibleMove>, bool)> {
        let (gram, least_gain) = (self.gram, self.least_gain);
        let bounds: Vec<MoveBounds> = clusters.iter().map(Changing::bounds).collect();
        let is_new = |cluster: &Changing<'_, 'g>| !self.settled.contains(&cluster.solved.members);
        let is_new = Vec::from_iter(clusters.iter().map(is_new));
        let news = Some(News {
            labels: partition.labels(),
            is_new: &is_new,
        });
        let mut possible_moves =
            for_each_new_fit(gram, axes, news, self.control, |fits, found| {
                let (variable, start) = (fits.variable, found.len());
                let (own, variance) = (partition.labels()[variable], gram.variance(variable));
                let least_lost = bounds[own].least_lost(variance, fits.values[fits.place_of(own)]);
                for (&target, &fit) in fits.scores.iter().zip(&*fits.values) {
                    if target == own || !(is_new[own] || is_new[target]) {
                        continue;
                    }
                    if bounds[target].may_gain(variance, fit, least_lost + least_gain) {
                        found.push(PossibleMove {
                            variable,
                            target,
                            most_gained: bounds[target].most_gained(variance, fit),
                            least_lost,
                        });
                    }
                }
                if page > 0 || found.len() - start > self.page_size {
                    let mut own = found.split_off(start);
                    sort_by(&mut own, |one| -one.most_gain());
                    found.extend(
                        own.into_iter()
                            .skip(page * self.page_size)
                            .take(self.page_size),
                    );
                }
                Ok(())
            })?;
        let has_more = possible_moves
            .chunk_by(|a, b| a.variable == b.variable)
            .any(|own| own.len() == self.page_size);
        sort_by(&mut possible_moves, |one| -one.most_gain());
        Ok((possible_moves, has_more))
    }

    fn toggled<'s>(
        &mut self,
        cluster: &Changing<'s, 'g>,
        variable: usize,
    ) -> Result<Changing<'s, 'g>> {
        self.budget.pay_for_first(&cluster.solved.submatrix);
        cluster.toggled(variable, &mut self.lanczos, self.control)
    }

    /// Makes those of the moves from `partition` that gain, while the budget lasts. Returns the
    /// new labels.
    fn try_each(
        &mut self,
        possible_moves: Vec<PossibleMove>,
        clusters: &mut [Changing<'_, 'g>],
        partition: &Partition,
    ) -> Result<Vec<usize>> {
        let before = partition.labels();
        let (mut labels, mut known_losses) = (before.to_vec(), vec![f64::MIN; before.len()]);
        for PossibleMove {
            variable,
            target,
            most_gained,
            least_lost,
        } in possible_moves
        {
            if self.budget.is_spent() {
                break;
            }
            let own = before[variable];
            let is_free = labels[variable] == own && clusters[own].solved.members.len() > 1;
            if !is_free || most_gained <= known_losses[variable] {
                continue;
            }
            self.budget.pay_for_look(&clusters[target].solved.submatrix);
            let may_gain = clusters[target].gain_test(variable);
            if !may_gain(least_lost.max(known_losses[variable]) + self.least_gain) {
                continue;
            }
            let left = self.toggled(&clusters[own], variable)?;
            let lost = clusters[own].homogeneity() - left.homogeneity();
            known_losses[variable] = lost;
            if most_gained <= lost || !may_gain(lost + self.least_gain) {
                continue;
            }
            let joined = self.toggled(&clusters[target], variable)?;
            if joined.homogeneity() - clusters[target].homogeneity() > lost + self.least_gain {
                (clusters[own], clusters[target], labels[variable]) = (left, joined, target);
            }
        }
        Ok(labels)
    }

    /// Makes each single move that gains, while the budget lasts. After a move the bounds are out
    /// of date and may hide others, so only a round that moves nothing proves that no move gains.
    /// The `scores` are those of the `partition`, and are updated for the clusters that change.
    pub fn move_singles(
        &mut self,
        partition: &Partition,
        scores: &mut Scores<'g>,
    ) -> Result<Option<Partition>> {
        self.budget.begin_round();
        let seconds = match Criterion::of(self.gram) {
            Criterion::Squared => scores.seconds(self.control)?,
            Criterion::Signed => Vec::new(),
        };
        let changing = |(at, solved)| Changing::new(self.gram, solved, seconds.get(at).copied());
        let mut clusters = Vec::from_iter(scores.clusters().enumerate().map(changing));
        let mut page = 0;
        let (labels, is_whole) = loop {
            let (possible_moves, has_more) =
                self.possible_moves(partition, &clusters, scores.axes(), page)?;
            let labels = self.try_each(possible_moves, &mut clusters, partition)?;
            if !has_more || labels != partition.labels() || self.budget.is_spent() {
                break (labels, !has_more);
            }
            page += 1;
        };
        let (settled_before, mut changed) = (std::mem::take(&mut self.settled), Vec::new());
        for (index, cluster) in clusters.into_iter().enumerate() {
            match cluster.solved {
                Cow::Owned(solved) => changed.push((index, solved)),
                Cow::Borrowed(same) if is_whole || settled_before.contains(&same.members) => {
                    self.settled.insert(same.members.clone());
                }
                Cow::Borrowed(_) => {}
            }
        }
        for (index, solved) in changed {
            self.budget.pay_for_second(&solved.submatrix);
            scores.adopt(index, solved);
        }
        (labels != partition.labels())
            .then(|| Partition::new(labels))
            .transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dense;
    use crate::testing::{Kind, Sample};

    #[test]
    fn leaves_no_single_move_among_more_clusters_than_a_page_of_them() {
        let (control, sample) = (Control::default(), Sample::sized(Kind::Noise, 400, 200, 1));
        let (gram, plain) = (sample.gram(), sample.plain_products());
        let mut partition = Partition::new((0..200).map(|j| j % 40).collect()).unwrap();
        let mut scores = Scores::new(&gram, 40, &control).unwrap();
        let mut exact = ExactMoves {
            page_size: 2,
            ..ExactMoves::new(&gram, 1e-9, Budget::UNLIMITED, &control)
        };
        loop {
            scores.follow(&partition, None, &control).unwrap();
            match exact.move_singles(&partition, &mut scores).unwrap() {
                Some(moved) => partition = moved,
                None => break,
            }
        }
        let members = partition.members();
        let value = |own: &[usize]| {
            dense::eigenvalues(plain.select_square(own).unwrap().view()).unwrap()[0]
        };
        for (j, &label) in partition.labels().iter().enumerate() {
            let left = Vec::from_iter(members[label].iter().copied().filter(|&i| i != j));
            let lost = value(&members[label]) - if left.is_empty() { 0.0 } else { value(&left) };
            for other in members.iter().filter(|other| !other.contains(&j)) {
                let gained = value(&[other, &[j][..]].concat()) - value(other);
                assert!(gained < lost + 1e-8, "{j}: {gained} {lost}");
            }
        }
    }
}
