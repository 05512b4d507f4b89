//! Linear combinations of a table's variables, row by row.

use std::ops::Range;

use super::recoding::inverse_root;
use super::table::level;
use super::{Column, Layout, Recoded, Recoding, Standardiser, Table};
use crate::linalg::Matrix;
use crate::linalg::kernels::{add_scaled, scale};
use crate::parallel;
use crate::{Control, Error, Result};

/// What one variable adds to a score.
#[derive(Debug, Clone)]
enum Term {
    Numeric(Standardiser, f64),
    /// The amount for each category, then for a missing value.
    Categorical(Vec<f64>),
}

impl Term {
    /// `coefficients` multiply the centred indicators.
    fn categorical(coefficients: &[f64], shares: &[f64]) -> Self {
        let mean: f64 = coefficients.iter().zip(shares).map(|(c, g)| c * g).sum();
        Self::Categorical(
            coefficients
                .iter()
                .chain(&[0.0])
                .map(|c| c - mean)
                .collect(),
        )
    }
}

/// A centred linear combination of some variables.
#[derive(Debug, Clone)]
pub struct LinearScore {
    terms: Vec<(usize, Term)>,
    /// Per term, its share of their summed standard deviations. Empty unless it is prorated.
    shares: Vec<f64>,
    /// Per row, what the covariates account for of the terms that are no residuals. Or empty.
    offsets: Vec<f64>,
}

impl LinearScore {
    /// `Z direction`, over the recoded columns of `variables`.
    pub fn of_recoded(recoding: &Recoding, variables: &[usize], direction: &[f64]) -> Result<Self> {
        let mut entries = direction.iter();
        let mut term = |j: usize| match recoding.variables().get(j)? {
            Recoded::Numeric(standardiser) => Some(Term::Numeric(*standardiser, *entries.next()?)),
            Recoded::Categorical(shares) => {
                let coefficient = |&share: &f64| Some(entries.next()? * inverse_root(share));
                let coefficients: Option<Vec<f64>> = shares.iter().map(coefficient).collect();
                Some(Term::categorical(&coefficients?, shares))
            }
            Recoded::Unusable(_) => None,
        };
        let terms: Option<_> = variables.iter().map(|&j| Some((j, term(j)?))).collect();
        let unusable = || Error::Invalid("a variable is constant, empty or infinite".into());
        Ok(Self {
            terms: terms.ok_or_else(unusable)?,
            shares: Vec::new(),
            offsets: Vec::new(),
        })
    }

    /// `coefficients` times the raw columns and indicators of `variables`, less their `means`.
    pub fn of_raw(
        table: &Table<'_>,
        variables: &[usize],
        coefficients: &[f64],
        means: &[f64],
    ) -> Result<Self> {
        let columns = table.columns();
        let width = |&j: &usize| columns.get(j).map(Column::width);
        let total: Option<usize> = variables.iter().map(width).sum();
        let fits = total == Some(coefficients.len()) && total == Some(means.len());
        Error::unless(fits, "the coefficients do not match the variables")?;
        let mut end = 0;
        let term = |&j: &usize| {
            let block = end..end + columns[j].width();
            end = block.end;
            let (coefficients, means) = (&coefficients[block.clone()], &means[block]);
            match columns[j] {
                Column::Numeric(_) => (
                    j,
                    Term::Numeric(Standardiser::centring(means[0]), coefficients[0]),
                ),
                Column::Categorical { .. } => (j, Term::categorical(coefficients, means)),
            }
        };
        Ok(Self {
            terms: variables.iter().map(term).collect(),
            shares: Vec::new(),
            offsets: Vec::new(),
        })
    }

    /// The score less an offset for each row of the `table`.
    pub fn less(self, offsets: &[f64], table: &Table<'_>) -> Result<Self> {
        Error::unless(offsets.len() == table.rows(), "each row needs an offset")?;
        Ok(Self {
            offsets: offsets.to_vec(),
            ..self
        })
    }

    /// The score that a row with gaps gets from the variables it has, scaled up by the share of
    /// the whole that they are. It is NaN without any. `direction` is over the recoded columns.
    pub fn prorated(mut self, direction: &[f64]) -> Result<Self> {
        let width = |(_, term): &(usize, Term)| match term {
            Term::Numeric(..) => 1,
            Term::Categorical(amounts) => amounts.len() - 1,
        };
        let layout = Layout::from_widths(self.terms.iter().map(width));
        let fits = layout.columns() == direction.len();
        Error::unless(fits, "the coefficients do not match the variables")?;
        self.shares = layout.block_squares(direction).map(f64::sqrt).collect();
        let total: f64 = self.shares.iter().sum();
        scale(&mut self.shares, 1.0 / total);
        Ok(self)
    }

    fn prorate(&self, target: &mut [f64], table: &Table<'_>, rows: Range<usize>) {
        /// A share below this is what rounding left of none.
        const NOTHING: f64 = 1e-9;
        let mut observed = vec![1.0; rows.len()];
        for (&(j, _), share) in self.terms.iter().zip(&self.shares) {
            for (observed, row) in observed.iter_mut().zip(rows.clone()) {
                *observed -= share * f64::from(table.columns()[j].is_missing(row));
            }
        }
        for (score, observed) in target.iter_mut().zip(observed) {
            *score /= if observed > NOTHING {
                observed
            } else {
                f64::NAN
            };
        }
    }

    fn add_to(&self, target: &mut [f64], table: &Table<'_>, rows: Range<usize>) {
        if let Some(offsets) = self.offsets.get(rows.clone()) {
            add_scaled(target, -1.0, offsets);
        }
        for (j, term) in &self.terms {
            match (table.columns()[*j], term) {
                (Column::Numeric(numbers), Term::Numeric(standardiser, coefficient)) => {
                    for (score, &x) in target.iter_mut().zip(&*numbers.region(rows.clone())) {
                        *score += coefficient * standardiser.apply(x);
                    }
                }
                (Column::Categorical { codes, levels }, Term::Categorical(amounts)) => {
                    for (score, &code) in target.iter_mut().zip(&codes[rows.clone()]) {
                        *score += amounts[level(code, levels)];
                    }
                }
                _ => unreachable!("a score is built from the columns it is applied to"),
            }
        }
    }
}

/// One column per score, with a row for each row of the table.
pub fn scores(table: &Table<'_>, scores: &[LinearScore], control: &Control) -> Result<Matrix> {
    const ROWS_PER_TASK: usize = 2048;
    // The scores are copied on their way to the caller, who also holds the rows' weights.
    control.require(table.rows() as f64 * (16.0 * scores.len() as f64 + 24.0))?;
    let mut matrix = Matrix::zeros(table.rows(), scores.len())?;
    parallel::map(matrix.columns_mut().zip(scores), |(column, score)| {
        let chunks = column.chunks_mut(ROWS_PER_TASK).enumerate();
        parallel::map(chunks, |(task, chunk)| {
            let first = task * ROWS_PER_TASK;
            let rows = first..first + chunk.len();
            score.add_to(chunk, table, rows.clone());
            if !score.shares.is_empty() {
                score.prorate(chunk, table, rows);
            }
            control.check()
        })
        .map(drop)
    })?;
    Ok(matrix)
}

/// The standard deviation of `score` over the rows where `variable` is not missing.
pub fn observed_spread(table: &Table<'_>, variable: usize, score: &[f64]) -> f64 {
    let column = table.columns()[variable];
    let observed = || {
        let rows = (0..table.rows()).filter(|&i| !column.is_missing(i));
        rows.map(|i| (table.weights()[i], score[i]))
    };
    let weight: f64 = observed().map(|(w, _)| w).sum();
    let mean = observed().map(|(w, f)| w * f).sum::<f64>() / weight;
    (observed().map(|(w, f)| w * (f - mean).powi(2)).sum::<f64>() / weight).sqrt()
}

/// Each row's squared distance from the centre, in the recoded table.
pub fn squared_distances(
    table: &Table<'_>,
    recoding: &Recoding,
    control: &Control,
) -> Result<Vec<f64>> {
    let rows: Vec<usize> = (0..table.rows()).collect();
    let (mut sums, mut lengths) = (vec![0.0; rows.len()], vec![0.0; rows.len()]);
    for variable in 0..table.columns().len() {
        control.check()?;
        recoding.write_squared_lengths(&mut lengths, table, variable, &rows);
        add_scaled(&mut sums, 1.0, &lengths);
    }
    Ok(sums)
}
