//! What a partition of variables looks like to the user.

use rayon::prelude::*;

use super::Partition;
use crate::components::{Accuracy, Component, Submatrix, first_of_all};
use crate::data::{self, Gram, LinearScore, Recoded, Recoding, Table, observed_spread};
use crate::linalg::{Lanczos, Matrix};
use crate::{Control, Result};

#[derive(Debug, Clone)]
pub struct Description {
    /// Per cluster, over the columns of its variables in ascending order.
    pub components: Vec<Component>,
    /// Per variable, r² or η² with its cluster's score.
    pub squared_loadings: Vec<f64>,
    /// Per variable, the correlation with its cluster's score; NaN if it is categorical.
    pub correlations: Vec<f64>,
    /// The share of the way from the homogeneity of one cluster to that of singletons.
    pub cohesion: f64,
}

pub fn describe(gram: &Gram, partition: &Partition, control: &Control) -> Result<Description> {
    partition.must_cover(gram.variables())?;
    let members = partition.members();
    control.begin("Scores", members.len());
    let first_component = |lanczos: &mut Lanczos, variables: &[usize]| {
        let submatrix = Submatrix::new(gram, variables, control)?;
        let mut component = submatrix.first(None, Accuracy::Vector, lanczos, control)?;
        component.make_cluster_score(gram, variables);
        control.advance(1).map(|()| component)
    };
    let (components, scale) = rayon::join(
        || {
            let clusters = members.par_iter().map(Vec::as_slice);
            clusters
                .map_init(Lanczos::default, first_component)
                .collect::<Result<Vec<_>>>()
        },
        || (members.len() > 1).then(|| Cohesion::new(gram, control)),
    );
    let (mut components, scale) = (components?, scale.transpose()?);

    let variances: Vec<f64> = (0..gram.variables()).map(|j| gram.variance(j)).collect();
    let mut squared_loadings = vec![0.0; gram.variables()];
    let mut correlations = vec![f64::NAN; gram.variables()];
    for (variables, component) in members.iter().zip(&components) {
        let layout = gram.layout().select(variables);
        let shares = layout.block_squares(&component.direction);
        for (position, (&j, share)) in variables.iter().zip(shares).enumerate() {
            squared_loadings[j] = (component.value * share / variances[j]).min(1.0);
            if !gram.is_categorical(j) {
                let entry = component.direction[layout.block(position).start];
                correlations[j] = squared_loadings[j].sqrt().copysign(entry);
            }
        }
    }
    let homogeneity: f64 = components.iter().map(|component| component.value).sum();
    let cohesion = scale.map_or(0.0, |scale| scale.of(homogeneity));
    components
        .iter_mut()
        .for_each(|component| component.value *= gram.unit());
    Ok(Description {
        components,
        squared_loadings,
        correlations,
        cohesion,
    })
}

/// The scale from the homogeneity of one cluster to that of singletons.
struct Cohesion {
    least: f64,
    most: f64,
}

impl Cohesion {
    pub fn new(gram: &Gram, control: &Control) -> Result<Self> {
        Ok(Self {
            least: first_of_all(gram, control)?.value,
            most: (0..gram.variables()).map(|j| gram.variance(j)).sum(),
        })
    }

    pub fn of(&self, homogeneity: f64) -> f64 {
        if self.most - self.least <= super::TIE_TOLERANCE * self.most {
            // All variables are copies of one, so every partition loses nothing.
            1.0
        } else {
            ((homogeneity - self.least) / (self.most - self.least)).min(1.0)
        }
    }
}

impl Description {
    /// The score of each row on each cluster. With the rows at hand, each correlation
    /// is also restricted to those where its variable is not missing.
    pub fn score_rows(
        &mut self,
        table: &Table<'_>,
        recoding: &Recoding,
        partition: &Partition,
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
        let combinations: Result<Vec<_>> =
            members.iter().zip(&self.components).map(score).collect();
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
            if observed < 1.0 {
                // Missing rows add nothing to the covariance, so only the spreads change.
                let spread = observed_spread(table, j, scores.column(cluster));
                let covariance = *correlation * self.components[cluster].value.sqrt();
                *correlation = (covariance / (observed.sqrt() * spread)).clamp(-1.0, 1.0);
            }
        });
    }
}
