//! Moves many variables at a time, chosen by an estimate of what each move gains.
//!
//! An exact gain takes two eigenproblems, and without clear clusters the bounds rule out few
//! moves. See "Approximate moves" in `docs/algorithms.md`.

use crate::data::Gram;
use crate::linalg::Matrix;
use crate::linalg::kernels::{largest, vectorised};
use crate::order::sort_by;
use crate::variables::Partition;
use crate::variables::bulk::Bulk;
use crate::variables::scores::{Fits, Scores, Solved, for_each_fit};
use crate::{Control, Result};

/// A cluster gains or loses at most one variable per this many members in a round. Each move shifts
/// its score, and so makes the estimates for the other moves less accurate.
const MEMBERS_PER_MOVE: usize = 8;
/// The estimate treats a cluster's lower eigenvalues as equal, which understates their effect. This
/// factor makes up for that. Without it, the last few moves that gain would be missed.
const SPREAD: f64 = 1.15;

pub struct ApproximateMoves<'g> {
    gram: &'g Gram,
    /// Per variable, the trace of its own block.
    traces: Vec<f64>,
    /// Per cluster and variable, the sum of the variable's squared cross-products with the members.
    overlaps: Matrix,
    /// Per variable, the cluster in whose `overlaps` it is counted at present.
    counted: Vec<Option<usize>>,
}

struct Move {
    variable: usize,
    target: usize,
    gain: f64,
}

/// A summary of a cluster's spectrum: its `top` eigenvalue, and a `bulk` value that stands for all
/// the others.
#[derive(Clone, Copy)]
struct Outline {
    top: f64,
    bulk: f64,
}

/// A variable's squared cross-products with a cluster: `along` its top eigenvector, and `beside`
/// that with all the other directions.
#[derive(Clone, Copy)]
struct Contact {
    variance: f64,
    along: f64,
    beside: f64,
}

impl Outline {
    /// An estimate of the homogeneity that the cluster loses if a `member` leaves. It is the root
    /// of an equation in `docs/algorithms.md`, found by bisection.
    fn loss(self, member: Contact) -> f64 {
        /// This gives seven digits, which is more than the estimate is good for.
        const HALVINGS: usize = 24;
        let gap = self.top - self.bulk;
        let (mut low, mut high) = (0.0, gap.min(member.variance));
        for _ in 0..HALVINGS {
            let loss = 0.5 * (low + high);
            let pull = (self.top - loss + member.variance) * (gap - loss) + member.beside;
            if member.along * (gap - loss) > loss * pull {
                low = loss;
            } else {
                high = loss;
            }
        }
        high
    }

    /// An estimate of what the cluster gains from a `stranger`, whose own cluster would suffer this
    /// `loss`. The same equation is taken one step from `loss`, which is enough to tell whether the
    /// gain is the larger.
    #[inline(always)]
    fn gain(self, stranger: Contact, loss: f64) -> f64 {
        let top = self.top + loss;
        let room = top - stranger.variance - stranger.beside / (top - self.bulk);
        (stranger.along / room.max(f64::MIN_POSITIVE)).min(stranger.variance)
    }
}

impl<'g> ApproximateMoves<'g> {
    /// Whether to use estimates at all. Their table for so many `clusters` must be no larger than
    /// the data. Signed clusters need none, since their exact gains are as cheap.
    pub fn are_worthwhile(gram: &Gram, clusters: usize) -> bool {
        clusters <= gram.stored().rows() && !gram.is_signed()
    }

    pub fn new(gram: &'g Gram, clusters: usize, control: &Control) -> Result<Self> {
        if gram.stored().dense().is_none() {
            control.require(8.0 * (clusters * gram.variables()) as f64)?;
        }
        let trace = |j: usize| gram.layout().block(j).map(|c| gram.entry(c, c)).sum();
        Ok(Self {
            traces: (0..gram.variables()).map(trace).collect(),
            overlaps: Matrix::zeros(clusters, gram.variables())?,
            counted: vec![None; gram.variables()],
            gram,
        })
    }

    /// Partitions to try in turn: the `partition` after all the likely moves, then after the best
    /// quarter of them, and so on down to one move. The `scores` are those of the `partition`.
    pub fn trials(
        &mut self,
        partition: &Partition,
        scores: &Scores<'g>,
        least_gain: f64,
        control: &Control,
    ) -> Result<impl Iterator<Item = Result<Partition>> + use<>> {
        self.count(partition, control)?;
        let moves = self.likely_moves(partition, scores, least_gain, control)?;
        let before = partition.labels().to_vec();
        let counts = std::iter::successors(Some(moves.len()), |count| Some((count + 2) / 4));
        Ok(counts.take_while(|&count| count > 0).map(move |count| {
            let mut labels = before.clone();
            (moves[..count].iter()).for_each(|one| labels[one.variable] = one.target);
            Partition::new(labels)
        }))
    }

    /// Brings the overlaps up to date.
    fn count(&mut self, partition: &Partition, control: &Control) -> Result<()> {
        /// The columns whose cross-products with all others are held at a time.
        const BATCH: usize = 32;
        let (gram, mut moved) = (self.gram, Vec::new());
        for (variable, &now) in partition.labels().iter().enumerate() {
            let before = self.counted[variable].replace(now);
            if before != Some(now) {
                moved.extend(gram.layout().block(variable).map(|c| (c, before, now)));
            }
        }
        for batch in moved.chunks(BATCH) {
            let columns = Vec::from_iter(batch.iter().map(|&(column, ..)| column));
            let squares = for_each_fit(
                gram,
                &gram.stored().expand(&columns)?,
                control,
                |fits, found| {
                    found.extend_from_slice(fits.values);
                    Ok(())
                },
            )?;
            for (sums, squares) in self.overlaps.columns_mut().zip(squares.chunks(batch.len())) {
                for (&(_, before, now), square) in batch.iter().zip(squares) {
                    sums[now] += square;
                    before.into_iter().for_each(|left| sums[left] -= square);
                }
            }
        }
        Ok(())
    }

    fn outlines(&self, partition: &Partition, scores: &Scores<'_>) -> Vec<Outline> {
        let mut sums = vec![[0.0; 2]; partition.clusters()];
        for (variable, &label) in partition.labels().iter().enumerate() {
            sums[label][0] += self.traces[variable];
            sums[label][1] += self.overlaps[(label, variable)];
        }
        let outline = |(cluster, [trace, squares]): (&Solved<'_>, [f64; 2])| {
            let top = cluster.score.value;
            // A cluster of one number has no other eigenvalue, so this is then rounding error. That
            // does no harm, since it only weighs `beside`, which is zero there.
            let bulk = Bulk::new(trace - top, squares - top * top, top).value;
            Outline { top, bulk }
        };
        scores.clusters().zip(sums).map(outline).collect()
    }

    /// The move of one variable that is likely to gain most.
    fn best_move(&self, fits: Fits<'_>, own: usize, outlines: &[Outline]) -> Move {
        let (variable, variance) = (fits.variable, self.gram.variance(fits.variable));
        // A score takes up only one of a factor's directions.
        let share = SPREAD * variance / self.traces[variable];
        let contact = |outline: &Outline, square: f64, overlap: f64| {
            let along = outline.top * square;
            Contact {
                variance,
                along,
                beside: share * (overlap - along).max(0.0),
            }
        };
        let (gains, overlaps) = (fits.values, self.overlaps.column(variable));
        let loss = outlines[own].loss(contact(&outlines[own], gains[own], overlaps[own]));
        vectorised(
            #[inline(always)]
            || {
                for (gain, (outline, &overlap)) in
                    gains.iter_mut().zip(outlines.iter().zip(overlaps))
                {
                    *gain = outline.gain(contact(outline, *gain, overlap), loss) - loss;
                }
            },
        );
        gains[own] = f64::NEG_INFINITY;
        let gain = largest(gains);
        let target = gains.iter().rposition(|&other| other == gain);
        Move {
            variable,
            target: target.unwrap_or(own),
            gain,
        }
    }

    /// The moves that are estimated to gain, from the best, as far as their clusters have room.
    fn likely_moves(
        &self,
        partition: &Partition,
        scores: &Scores<'_>,
        least_gain: f64,
        control: &Control,
    ) -> Result<Vec<Move>> {
        let (labels, outlines) = (partition.labels(), self.outlines(partition, scores));
        let sizes = Vec::from_iter(partition.members().iter().map(Vec::len));
        let mut moves = for_each_fit(self.gram, scores.axes(), control, |fits, found| {
            let own = labels[fits.variable];
            let best = (sizes[own] > 1).then(|| self.best_move(fits, own, &outlines));
            found.extend(best.filter(|best| best.gain > least_gain));
            Ok(())
        })?;
        sort_by(&mut moves, |one| -one.gain);
        let mut room = Vec::from_iter(sizes.iter().map(|size| size.div_ceil(MEMBERS_PER_MOVE)));
        moves.retain(|one| {
            let ends = [labels[one.variable], one.target];
            let fits = ends.iter().all(|&cluster| room[cluster] > 0);
            (ends.iter()).for_each(|&cluster| room[cluster] -= usize::from(fits));
            fits
        });
        Ok(moves)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn forecasts_a_pair_exactly() {
        for r in [0.05_f64, 0.4, 0.95] {
            let (top, bulk) = (1.0 + r, 1.0 - r);
            let (along, beside) = (0.5 * top * top, 0.5 * bulk * bulk);
            let loss = Outline { top, bulk }.loss(Contact {
                variance: 1.0,
                along,
                beside,
            });
            assert!((loss - r).abs() < 1e-6, "{r}: {loss}");
            let lone = Outline {
                top: 1.0,
                bulk: 0.0,
            };
            let stranger = Contact {
                variance: 1.0,
                along: r * r,
                beside: 0.0,
            };
            assert!(
                lone.gain(stranger, 0.99 * r) > r && lone.gain(stranger, 1.01 * r) < r,
                "{r}"
            );
        }
    }
}
