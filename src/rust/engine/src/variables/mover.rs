//! Sweeps over the moves of single variables, each judged by its exact gain.

use std::collections::HashSet;

use super::Partition;
use super::budget::Budget;
use super::fits::{News, for_each_new_fit};
use super::moves::{Changing, Margins};
use super::relocation::Scores;
use super::spectra::Spectra;
use crate::data::Gram;
use crate::linalg::Lanczos;
use crate::order::sort_by;
use crate::{Control, Result};

/// The moves of each of so many `variables` that are held at a time. On noise the margins rule out
/// none, and all of them would take several times the memory of the data.
fn page_size(variables: usize) -> usize {
    const IN_ALL: usize = 400_000;
    (IN_ALL / variables.max(1)).max(16)
}

/// The most memory that a sweep's moves take, which exist twice while they are gathered and sorted.
pub(super) fn bytes_of_moves(variables: usize, clusters: usize) -> f64 {
    (2 * size_of::<Prospect>() * variables * clusters.min(page_size(variables))) as f64
}

/// A move that the margins do not rule out.
struct Prospect {
    variable: usize,
    target: usize,
    most_gained: f64,
    least_lost: f64,
}

impl Prospect {
    fn hope(&self) -> f64 {
        self.most_gained - self.least_lost
    }
}

pub(super) struct Mover<'g> {
    gram: &'g Gram,
    control: &'g Control,
    least_gain: f64,
    lanczos: Lanczos,
    /// The clusters that a whole sweep left as they were. No move between two of them gains.
    settled: HashSet<Vec<usize>>,
    page_size: usize,
    pub budget: Budget,
}

impl<'g> Mover<'g> {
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

    /// One `page` of each variable's, the most promising first, and whether another may follow.
    fn prospects(
        &self,
        partition: &Partition,
        spectra: &Spectra<'_>,
        page: usize,
    ) -> Result<(Vec<Prospect>, bool)> {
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
                let (variable, start) = (fits.variable, found.len());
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
                if page > 0 || found.len() - start > self.page_size {
                    let mut own = found.split_off(start);
                    sort_by(&mut own, |prospect| -prospect.hope());
                    found.extend(
                        own.into_iter()
                            .skip(page * self.page_size)
                            .take(self.page_size),
                    );
                }
                Ok(())
            })?;
        let has_more = prospects
            .chunk_by(|a, b| a.variable == b.variable)
            .any(|own| own.len() == self.page_size);
        sort_by(&mut prospects, |prospect| -prospect.hope());
        Ok((prospects, has_more))
    }

    fn toggled<'s>(
        &mut self,
        cluster: &Changing<'s, 'g>,
        variable: usize,
    ) -> Result<Changing<'s, 'g>> {
        self.budget.pay_for_first(cluster.submatrix());
        cluster.toggled(variable, &mut self.lanczos, self.control)
    }

    /// Makes those of the moves that gain, while the budget lasts.
    fn try_each(
        &mut self,
        prospects: Vec<Prospect>,
        clusters: &mut [Changing<'_, 'g>],
        labels: &mut [usize],
    ) -> Result<()> {
        let (before, mut known_losses) = (labels.to_vec(), vec![0.0; labels.len()]);
        for Prospect {
            variable,
            target,
            most_gained,
            least_lost,
        } in prospects
        {
            if self.budget.is_spent() {
                break;
            }
            let own = before[variable];
            let is_free = labels[variable] == own && clusters[own].members.len() > 1;
            if !is_free || most_gained <= known_losses[variable] {
                continue;
            }
            self.budget.pay_for_look(clusters[target].submatrix());
            let may_gain = clusters[target].gain_test(variable);
            if !may_gain(least_lost.max(known_losses[variable]) + self.least_gain) {
                continue;
            }
            let left = self.toggled(&clusters[own], variable)?;
            let lost = clusters[own].first.value - left.first.value;
            known_losses[variable] = lost;
            if most_gained <= lost || !may_gain(lost + self.least_gain) {
                continue;
            }
            let joined = self.toggled(&clusters[target], variable)?;
            if joined.first.value - clusters[target].first.value > lost + self.least_gain {
                (clusters[own], clusters[target], labels[variable]) = (left, joined, target);
            }
        }
        Ok(())
    }

    /// Makes each single move that gains, while the budget lasts. Earlier moves outdate the margins,
    /// but a whole sweep that moves nothing has proved that no single move gains. The `scores` get
    /// the clusters that change.
    pub fn move_singles(
        &mut self,
        partition: &Partition,
        spectra: &Spectra<'g>,
        scores: &mut Scores<'g>,
    ) -> Result<Option<Partition>> {
        if self.budget.is_spent() {
            return Ok(None);
        }
        let changing = |cluster| Changing::new(self.gram, cluster);
        let mut clusters: Vec<Changing<'_, 'g>> = spectra.clusters.iter().map(changing).collect();
        let mut labels = partition.labels().to_vec();
        let mut page = 0;
        let is_whole = loop {
            let (prospects, has_more) = self.prospects(partition, spectra, page)?;
            self.try_each(prospects, &mut clusters, &mut labels)?;
            if !has_more || labels != partition.labels() || self.budget.is_spent() {
                break !has_more;
            }
            page += 1;
        };
        let settled_before = std::mem::take(&mut self.settled);
        for (index, (now, before)) in clusters.into_iter().zip(&spectra.clusters).enumerate() {
            if now.members != before.members {
                self.budget.pay_for_second(now.submatrix());
                scores.adopt(index, now.into_solved());
            } else if is_whole || settled_before.contains(&now.members) {
                self.settled.insert(now.members);
            }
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
        let mut mover = Mover {
            page_size: 2,
            ..Mover::new(&gram, 1e-9, Budget::UNLIMITED, &control)
        };
        loop {
            let spectra = Spectra::new(&gram, &partition, &control).unwrap();
            match mover
                .move_singles(&partition, &spectra, &mut scores)
                .unwrap()
            {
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
