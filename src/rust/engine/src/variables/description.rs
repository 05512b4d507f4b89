//! What a partition of variables looks like to the user.

use rayon::prelude::*;

use super::scores::Solved;
use super::{Criterion, Partition, TIE_TOLERANCE};
use crate::components::{Accuracy, Component};
use crate::data::{self, Gram, LinearScore, Recoded, Recoding, Table, observed_spread};
use crate::linalg::Matrix;
use crate::linalg::kernels::scale;
use crate::{Control, Result, parallel};

#[derive(Debug, Clone)]
pub struct Description {
    /// Per cluster, its score over the columns of its variables in ascending order. A signed
    /// cluster's has the variance 1.
    pub components: Vec<Component>,
    pub homogeneities: Vec<f64>,
    /// Per variable, r² or η² with its cluster's score.
    pub squared_loadings: Vec<f64>,
    /// Per variable, the correlation with its cluster's score; NaN if it is categorical.
    pub correlations: Vec<f64>,
    /// The share of the way from the homogeneity of one cluster to that of singletons.
    pub cohesion: f64,
}

/// Per member of a cluster, its relation to the score.
pub struct Loadings {
    /// r² or η².
    pub squares: Vec<f64>,
    /// NaN for a categorical variable.
    pub correlations: Vec<f64>,
}

impl Loadings {
    pub(super) fn of(cluster: &Solved<'_>) -> Self {
        let (gram, loadings) = (cluster.submatrix.gram(), cluster.loadings());
        let layout = gram.layout().select(&cluster.members);
        let of_member = |(position, (&j, square)): (usize, (&usize, f64))| {
            let square = (square / gram.variance(j)).min(1.0);
            let correlation = square
                .sqrt()
                .copysign(loadings[layout.block(position).start]);
            (
                square,
                if gram.is_categorical(j) {
                    f64::NAN
                } else {
                    correlation
                },
            )
        };
        let members = cluster.members.iter().zip(layout.block_squares(&loadings));
        let (squares, correlations) = members.enumerate().map(of_member).unzip();
        Self {
            squares,
            correlations,
        }
    }
}

/// The score of some `members` as it is reported: to full accuracy, and by the rule for its sign.
pub(super) fn cluster_score<'g>(
    gram: &'g Gram,
    members: &[usize],
    control: &Control,
) -> Result<Solved<'g>> {
    let mut solved = Solved::new(gram, members.to_vec(), Accuracy::Vector, control)?;
    solved.score.make_cluster_score(gram, members);
    Ok(solved)
}

pub fn describe(gram: &Gram, partition: &Partition, control: &Control) -> Result<Description> {
    partition.must_cover(gram.variables())?;
    let (members, criterion) = (partition.members(), Criterion::of(gram));
    control.begin("Scores", members.len());
    let solve = |variables: &Vec<usize>| {
        let solved = cluster_score(gram, variables, control)?;
        control
            .advance(1)
            .map(|()| (solved.homogeneity(), Loadings::of(&solved), solved.score))
    };
    let (clusters, range) = rayon::join(
        || parallel::map(&members, solve),
        || (members.len() > 1).then(|| Cohesion::new(gram, control)),
    );
    let (clusters, range) = (clusters?, range.transpose()?);

    let mut squared_loadings = vec![0.0; gram.variables()];
    let mut correlations = vec![f64::NAN; gram.variables()];
    for (variables, (_, loadings, _)) in members.iter().zip(&clusters) {
        for (position, &j) in variables.iter().enumerate() {
            squared_loadings[j] = loadings.squares[position];
            correlations[j] = loadings.correlations[position];
        }
    }
    let homogeneities = clusters.iter().map(|(homogeneity, ..)| *homogeneity);
    let unit = criterion.alone(gram.unit());
    Ok(Description {
        cohesion: range.map_or(0.0, |range| range.of(homogeneities.clone().sum())),
        homogeneities: homogeneities
            .map(|homogeneity| homogeneity * unit)
            .collect(),
        components: clusters
            .into_iter()
            .map(|(.., score)| in_final_units(score, gram))
            .collect(),
        squared_loadings,
        correlations,
    })
}

fn in_final_units(mut score: Component, gram: &Gram) -> Component {
    // The members of a signed cluster can cancel, and leave only rounding to standardise.
    let varies = score.value > TIE_TOLERANCE;
    score.value *= gram.unit();
    if gram.is_signed() {
        scale(
            &mut score.direction,
            if varies {
                1.0 / score.value.sqrt()
            } else {
                0.0
            },
        );
        score.value = 1.0;
    }
    score
}

/// The scale from the homogeneity of one cluster to that of singletons.
struct Cohesion {
    least: f64,
    most: f64,
}

impl Cohesion {
    fn new(gram: &Gram, control: &Control) -> Result<Self> {
        let alone = |j: usize| Criterion::of(gram).alone(gram.variance(j));
        Ok(Self {
            least: Solved::whole(gram, Accuracy::Vector, control)?.homogeneity(),
            most: (0..gram.variables()).map(alone).sum(),
        })
    }

    fn of(&self, homogeneity: f64) -> f64 {
        if self.most - self.least <= TIE_TOLERANCE * self.most {
            // All variables are copies of one, so every partition loses nothing.
            1.0
        } else {
            ((homogeneity - self.least) / (self.most - self.least)).min(1.0)
        }
    }
}

impl Description {
    /// The score of each row on the first `count` clusters. With the rows at hand, each correlation
    /// is also restricted to those where its variable is not missing.
    pub fn score_rows(
        &mut self,
        table: &Table<'_>,
        recoding: &Recoding,
        (partition, count): (&Partition, usize),
        control: &Control,
    ) -> Result<Matrix> {
        let score = |(variables, component): (&Vec<usize>, &Component)| {
            let score = LinearScore::of_recoded(recoding, variables, &component.direction)?;
            if recoding.skips_gaps() {
                score.prorated(&component.direction)
            } else {
                Ok(score)
            }
        };
        let members = partition.members();
        let combinations: Result<Vec<_>> = members
            .iter()
            .zip(&self.components)
            .take(count)
            .map(score)
            .collect();
        let scores = data::scores(table, &combinations?, control)?;
        if !recoding.skips_gaps() {
            self.skip_missing_rows(table, recoding, partition, &scores);
        }
        Ok(scores)
    }

    fn skip_missing_rows(
        &mut self,
        table: &Table<'_>,
        recoding: &Recoding,
        partition: &Partition,
        scores: &Matrix,
    ) {
        let variables = recoding.variables().par_iter().zip(partition.labels());
        let correlations = self.correlations.par_iter_mut().zip(variables).enumerate();
        correlations.for_each(|(j, (correlation, (recoded, &cluster)))| {
            let Recoded::Numeric(standardiser) = recoded else {
                return;
            };
            let observed = standardiser.observed_share();
            if observed < 1.0 && cluster < scores.cols() {
                // Missing rows add nothing to the covariance, so only the spreads change.
                let spread = observed_spread(table, j, scores.column(cluster));
                let covariance = *correlation * self.components[cluster].value.sqrt();
                *correlation = (covariance / (observed.sqrt() * spread)).clamp(-1.0, 1.0);
            }
        });
    }
}
