//! One item as the thresholds at which a normal response is cut into its answers.

use std::f64::consts::{SQRT_2, TAU};

use crate::data::Column;

/// The longest usual rating scale runs from 0 to 10.
pub(super) const MOST_ANSWERS: usize = 11;

pub(super) struct Item {
    /// Per row, the place of its answer from the lowest, or `MOST_ANSWERS` if it has none.
    pub codes: Vec<u8>,
    /// Of each answer among those given, and of the weight that has an answer.
    pub shares: Vec<f64>,
    pub observed: f64,
    pub thresholds: Vec<f64>,
    /// The correlation of the answers' values with the response.
    pub attenuation: f64,
    /// The square of that correlation for the best values that the answers could have.
    pub information: f64,
}

fn density(x: f64) -> f64 {
    (-0.5 * x * x).exp() / TAU.sqrt()
}

/// Newton's method cannot overshoot from zero, since the distribution flattens away from there.
fn normal_quantile(share: f64) -> f64 {
    /// Enough for any share above `1e-16`.
    const STEPS: usize = 45;
    let tail = share.min(1.0 - share).max(1e-16);
    let closer = |x: f64, _| x + (0.5 * libm::erfc(x / SQRT_2) - tail) / density(x);
    (0..STEPS).fold(0.0, closer).copysign(share - 0.5)
}

impl Item {
    /// `None` unless the rows with weight have from two to `MOST_ANSWERS` different numbers.
    pub fn of(column: Column<'_>, weights: &[f64]) -> Option<Self> {
        let Column::Numeric(numbers) = column else {
            return None;
        };
        let (cells, mut answers) = (numbers.all(), Vec::<(f64, f64)>::new());
        for (&x, &weight) in cells.iter().zip(weights) {
            if x.is_nan() || weight == 0.0 {
                continue;
            }
            match answers.iter().position(|answer| answer.0 == x) {
                Some(at) => answers[at].1 += weight,
                None if answers.len() == MOST_ANSWERS => return None,
                None => answers.push((x, weight)),
            }
        }
        crate::order::sort_by(&mut answers, |answer| answer.0);
        let code = |x: &f64| answers.iter().position(|answer| answer.0 == *x);
        let codes = cells.iter().map(|x| code(x).unwrap_or(MOST_ANSWERS) as u8);
        (answers.len() > 1).then(|| Self::new(codes.collect(), &answers, weights.iter().sum()))
    }

    /// `answers` has each value with its part of the `total` weight.
    fn new(codes: Vec<u8>, answers: &[(f64, f64)], total: f64) -> Self {
        let seen: f64 = answers.iter().map(|answer| answer.1).sum();
        let shares = Vec::from_iter(answers.iter().map(|answer| answer.1 / seen));
        let below = |count: usize| normal_quantile(shares[..count].iter().sum());
        let thresholds = Vec::from_iter((1..shares.len()).map(below));
        let height = |edge: usize| {
            let threshold = edge.checked_sub(1).and_then(|at| thresholds.get(at));
            threshold.map_or(0.0, |&x| density(x))
        };
        // An answer's share times the mean response of those who give it.
        let moment = |at: usize| height(at) - height(at + 1);
        let sum = |term: &dyn Fn(usize) -> f64| (0..shares.len()).map(term).sum::<f64>();
        let (lowest, highest) = (answers[0].0, answers[shares.len() - 1].0);
        let value = |at: usize| (answers[at].0 - lowest) / (highest - lowest);
        let mean = sum(&|at| shares[at] * value(at));
        let variance = sum(&|at| shares[at] * (value(at) - mean).powi(2));
        Self {
            attenuation: sum(&|at| value(at) * moment(at)) / variance.sqrt(),
            information: sum(&|at| moment(at).powi(2) / shares[at]).min(1.0),
            observed: seen / total,
            codes,
            shares,
            thresholds,
        }
    }

    pub fn answers(&self) -> usize {
        self.shares.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_close;

    #[test]
    fn quantiles_are_those_of_the_tables() {
        let found = [0.5, 0.975, 1e-10].map(normal_quantile);
        assert_close(&found, &[0.0, 1.959963984540054, -6.361340902404056], 1e-12);
    }

    #[test]
    fn a_cut_at_the_median_keeps_two_parts_in_pi() {
        let item = Item::of(Column::dense(&[3.0, 7.0, f64::NAN]), &[1.0; 3]).unwrap();
        let kept = [item.information, item.attenuation.powi(2)];
        assert_close(&kept, &[std::f64::consts::FRAC_2_PI; 2], 1e-12);
    }
}
