//! Takes the linear effect of some covariates out of numeric columns.

use super::correction::is_corrected;
use super::{Column, Numbers, Table};
use crate::linalg::Matrix;
use crate::linalg::kernels::{add_scaled, dot, scale, squared_norm};
use crate::{Control, Error, Result, parallel};

/// A column with less than this share of its variance left is explained by the covariates.
const NOTHING_LEFT: f64 = 1e-14;

/// The weighted least squares fit of one column, on the rows that have it.
pub struct Regression {
    /// The constant, then a slope per covariate.
    pub coefficients: Vec<f64>,
    /// All zero where they are only rounding. A gap stays a gap.
    pub residuals: Vec<f64>,
}

/// The constant and the covariates, made orthonormal under some weights of the rows.
pub(super) struct Basis {
    pub roots: Vec<f64>,
    /// Each vector with its coefficients. A covariate that adds nothing to the others has none.
    pub vectors: Vec<(Vec<f64>, Vec<f64>)>,
    pub terms: usize,
}

impl Basis {
    /// The `covariates` must have as many `rows` as there are `weights`.
    pub fn new(
        covariates: &Matrix,
        weights: impl Iterator<Item = f64>,
        rows: usize,
    ) -> Result<Self> {
        Error::unless(
            covariates.rows() == rows,
            "the covariates do not match the rows",
        )?;
        let ones = vec![1.0; covariates.rows()];
        let mut basis = Self {
            roots: weights.map(f64::sqrt).collect(),
            vectors: Vec::new(),
            terms: covariates.cols() + 1,
        };
        for (term, column) in std::iter::once(&ones[..])
            .chain(covariates.columns())
            .enumerate()
        {
            if let (mut coefficients, Some(mut rest)) = basis.project(column) {
                let length = squared_norm(&rest).sqrt();
                coefficients[term] = -1.0;
                scale(&mut coefficients, -1.0 / length);
                scale(&mut rest, 1.0 / length);
                basis.vectors.push((rest, coefficients));
            }
        }
        Ok(basis)
    }

    /// Weighted by the `roots`, unless nothing is left.
    pub fn residuals(&self, values: &[f64]) -> Option<Vec<f64>> {
        let first = self.roots.iter().position(|&root| root > 0.0)?;
        // Without this shift, a constant would leave its rounding errors.
        let shifted = Vec::from_iter(values.iter().map(|x| x - values[first]));
        self.project(&shifted).1
    }

    /// The coefficients of `values`, and their weighted residuals unless nothing is left.
    fn project(&self, values: &[f64]) -> (Vec<f64>, Option<Vec<f64>>) {
        let weigh = |(&value, &root): (&f64, &f64)| if root > 0.0 { value * root } else { 0.0 };
        let mut rest = Vec::from_iter(values.iter().zip(&self.roots).map(weigh));
        let (mut coefficients, mut variance) = (vec![0.0; self.terms], None);
        // A second pass takes out what rounding left in the first.
        for (vector, own) in self.vectors.iter().chain(&self.vectors) {
            let along = dot(vector, &rest);
            add_scaled(&mut rest, -along, vector);
            add_scaled(&mut coefficients, along, own);
            variance.get_or_insert_with(|| squared_norm(&rest));
        }
        let is_left = squared_norm(&rest) > NOTHING_LEFT * variance.unwrap_or(0.0);
        (coefficients, is_left.then_some(rest))
    }
}

impl Basis {
    /// Of a column on the `covariates` that this is a basis of, on the rows of the `table`.
    fn regress(
        &self,
        numbers: Numbers<'_>,
        covariates: &Matrix,
        table: &Table<'_>,
    ) -> Result<Regression> {
        let mut residuals = numbers.all().into_owned();
        let observed = residuals.iter().zip(table.weights());
        let weights = observed.map(|(x, &w)| if x.is_nan() { 0.0 } else { w });
        let has_gaps = residuals.iter().any(|x| x.is_nan());
        let own = has_gaps
            .then(|| Self::new(covariates, weights, table.rows()))
            .transpose()?;
        let (coefficients, rest) = own.as_ref().unwrap_or(self).project(&residuals);
        residuals.iter_mut().for_each(|x| *x -= coefficients[0]);
        for (covariate, slope) in covariates.columns().zip(&coefficients[1..]) {
            add_scaled(&mut residuals, -slope, covariate);
        }
        if rest.is_none() {
            scale(&mut residuals, 0.0);
        }
        Ok(Regression {
            coefficients,
            residuals,
        })
    }
}

/// Of each column of the `table` on the `covariates`, which have no gaps in the rows that count.
/// A column that [`is_corrected`] has none.
pub fn regress(
    table: &Table<'_>,
    covariates: &Matrix,
    control: &Control,
) -> Result<Vec<Option<Regression>>> {
    let replaced = table
        .columns()
        .iter()
        .filter(|column| !is_corrected(column));
    // The residuals are copied on their way to the caller.
    control.require(16.0 * table.rows() as f64 * replaced.count() as f64)?;
    let basis = Basis::new(covariates, table.weights().iter().copied(), table.rows())?;
    parallel::map(table.columns(), |column| {
        control.check()?;
        match *column {
            Column::Numeric(numbers) if !is_corrected(column) => {
                basis.regress(numbers, covariates, table).map(Some)
            }
            _ => Ok(None),
        }
    })
}

/// The factor by which the variance of a correlation between independent residuals exceeds that
/// among so many even rows. It is above 1 where the covariates change the spread of many columns
/// alike, as a batch does for counts: rows with a wide spread then outweigh the others.
pub fn design_effect(table: &Table<'_>, covariates: &Matrix, control: &Control) -> Result<f64> {
    /// The effect is a mean over pairs of columns, which so many columns give well enough.
    const MOST_COLUMNS: usize = 100;
    let numbers = Vec::from_iter(table.columns().iter().filter_map(|column| match column {
        Column::Numeric(numbers) => Some(*numbers),
        Column::Categorical { .. } => None,
    }));
    let count = numbers.len().min(MOST_COLUMNS);
    let shares = Vec::from_iter(table.weights().iter().map(|w| w / table.total_weight()));
    let basis = Basis::new(covariates, shares.iter().copied(), table.rows())?;
    // How the squared standard residuals of a column follow each vector of the basis.
    let profile = |at: usize| {
        control.check()?;
        let fit = basis.regress(numbers[at * numbers.len() / count], covariates, table)?;
        let cells = || fit.residuals.iter().zip(&shares);
        let counted = || cells().filter(|&(x, &share)| !x.is_nan() && share > 0.0);
        let variance = counted().map(|(x, share)| x * x * share).sum::<f64>()
            / counted().map(|(_, share)| share).sum::<f64>();
        let excess = |(x, share): (&f64, &f64)| share.sqrt() * (x * x / variance - 1.0);
        let excess = Vec::from_iter(
            cells()
                .map(excess)
                .map(|x| if x.is_finite() { x } else { 0.0 }),
        );
        Ok(Vec::from_iter(
            basis.vectors.iter().map(|(vector, _)| dot(vector, &excess)),
        ))
    };
    let (mut total, mut pairs) = (vec![0.0; basis.vectors.len()], 0.0);
    for own in parallel::map(0..count, profile)? {
        pairs += dot(&total, &own);
        add_scaled(&mut total, 1.0, &own);
    }
    Ok(1.0 + (2.0 * pairs / (count * count.saturating_sub(1)) as f64).max(0.0))
}
