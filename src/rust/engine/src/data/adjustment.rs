//! Takes the linear effect of some covariates out of numeric columns.

use super::{Column, Table};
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
struct Basis {
    roots: Vec<f64>,
    /// Each vector with its coefficients. A covariate that adds nothing to the others has none.
    vectors: Vec<(Vec<f64>, Vec<f64>)>,
    terms: usize,
}

impl Basis {
    fn new(covariates: &Matrix, weights: impl Iterator<Item = f64>) -> Self {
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
        basis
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

/// Of each column of the `table` on the `covariates`, which have no gaps.
pub fn regress(
    table: &Table<'_>,
    covariates: &Matrix,
    control: &Control,
) -> Result<Vec<Regression>> {
    Error::unless(
        covariates.rows() == table.rows(),
        "the covariates do not match the rows",
    )?;
    // The residuals are copied on their way to the caller.
    control.require(16.0 * table.rows() as f64 * table.columns().len() as f64)?;
    let complete = Basis::new(covariates, table.weights().iter().copied());
    parallel::map(table.columns(), |column| {
        control.check()?;
        let Column::Numeric(numbers) = column else {
            return Err(Error::Invalid("only numbers can be adjusted".into()));
        };
        let mut residuals = numbers.all().into_owned();
        let observed = residuals.iter().zip(table.weights());
        let own = residuals.iter().any(|x| x.is_nan()).then(|| {
            Basis::new(
                covariates,
                observed.map(|(x, &w)| if x.is_nan() { 0.0 } else { w }),
            )
        });
        let (coefficients, rest) = own.as_ref().unwrap_or(&complete).project(&residuals);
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
    })
}
