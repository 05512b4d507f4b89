//! What the coefficients of reliability need of a scale's correlations.
//!
//! See "Reliability" in `docs/algorithms.md`.

use crate::data::Gram;
use crate::linalg::kernels::{dot, squared_norm};
use crate::{Control, Error, Result};

/// Some numeric variables, each as a standardised one times a weight.
pub struct Scale<'a> {
    pub items: Vec<usize>,
    /// The item's standard deviation, with a minus sign if it is reversed.
    pub weights: &'a [f64],
}

pub struct Reliability {
    /// Per item, its covariance with the sum of all, the reversed ones being turned.
    pub with_sum: Vec<f64>,
    /// The variance of that sum if the items are standardised.
    pub standard_variance: f64,
    /// McDonald's omega of the standardised items. NaN for under three, which do not fix a factor.
    pub omega: f64,
}

impl Scale<'_> {
    pub fn reliability(&self, gram: &Gram, control: &Control) -> Result<Reliability> {
        let is_number = |&j: &usize| j < gram.variables() && !gram.is_categorical(j);
        let fits = self.items.iter().all(is_number) && self.items.len() == self.weights.len();
        Error::unless(fits, "the items do not match the variables")?;
        let columns = gram.layout().columns_of(&self.items);
        let turn = |(&j, weight): (&usize, &f64)| weight.signum() / gram.variance(j).sqrt();
        let turns = Vec::from_iter(self.items.iter().zip(self.weights).map(turn));
        let correlations_times =
            |x: &[f64]| product(&turns, &gram.times(&columns, &product(&turns, x)));
        let spreads = Vec::from_iter(self.weights.iter().map(|weight| weight.abs()));
        let standard_variance = correlations_times(&vec![1.0; spreads.len()]).iter().sum();
        let count = spreads.len();
        let omega = if count > 2 {
            1.0 - (count as f64 - squared_norm(&one_factor(correlations_times, count, control)?))
                / standard_variance
        } else {
            f64::NAN
        };
        Ok(Reliability {
            with_sum: product(&spreads, &correlations_times(&spreads)),
            standard_variance,
            omega,
        })
    }
}

fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// The loadings whose products are nearest to the correlations, by least squares. Each step takes
/// every loading halfway to its best value given the others, since a whole step would overshoot.
fn one_factor(
    correlations_times: impl Fn(&[f64]) -> Vec<f64>,
    count: usize,
    control: &Control,
) -> Result<Vec<f64>> {
    /// Only items without a common factor take so many, and their omega is near zero at any step.
    const MOST_STEPS: usize = 1000;
    const SETTLED: f64 = 1e-10;
    let mut loadings = vec![0.5; count];
    for _ in 0..MOST_STEPS {
        control.check()?;
        let (products, squares) = (correlations_times(&loadings), dot(&loadings, &loadings));
        let mut largest_change = 0.0_f64;
        for (loading, product) in loadings.iter_mut().zip(products) {
            let others = (squares - *loading * *loading).max(f64::MIN_POSITIVE);
            let change = 0.5 * (((product - *loading) / others).clamp(-1.0, 1.0) - *loading);
            (*loading, largest_change) = (*loading + change, largest_change.max(change.abs()));
        }
        if largest_change < SETTLED {
            break;
        }
    }
    Ok(loadings)
}
