//! What chance alone does to squared correlations.

use crate::data::Gram;

/// The number of rows behind the correlations, and each variable's degrees of freedom.
#[derive(Debug, Clone)]
pub(super) struct Chance {
    /// Infinite when it is not known, so that nothing is put down to chance.
    size: f64,
    freedoms: Vec<f64>,
}

impl Chance {
    pub fn new(gram: &Gram, size: f64) -> Self {
        let freedom = |width: usize| (width.max(2) - 1) as f64;
        Self {
            size,
            freedoms: gram.layout().widths().map(freedom).collect(),
        }
    }

    pub fn freedom(&self, variable: usize) -> f64 {
        self.freedoms[variable]
    }

    /// A squared correlation, less its mean among unrelated variables.
    #[inline]
    pub fn corrected(&self, square: f64, freedom: f64) -> f64 {
        (square - freedom / self.size).max(0.0)
    }

    /// Of what a score leaves of so many `variables` that have nothing else in common: the edge of
    /// the Marchenko-Pastur law. The mean and the score each take a row.
    pub fn top_eigenvalue(&self, variables: f64) -> f64 {
        /// A matrix that comes without its number of rows is still that of a sample.
        const USUAL_STUDY: f64 = 400.0;
        let size = if self.size.is_finite() {
            self.size
        } else {
            USUAL_STUDY
        };
        (1.0 + (variables / (size - 2.0).max(1.0)).sqrt()).powi(2)
    }

    /// For the squared canonical correlations of two variables, summed. With one degree of
    /// freedom on a side this is Bartlett's likelihood ratio, and else Pearson's statistic.
    pub fn chi_squared(&self, square: f64, [a, b]: [f64; 2]) -> f64 {
        if square <= 0.0 {
            0.0
        } else if a.min(b) > 1.0 {
            self.size * square
        } else {
            (self.size - 1.0 - 0.5 * (a + b + 1.0)).max(0.0) * -(1.0 - square.min(1.0 - 1e-12)).ln()
        }
    }
}

/// Wilson and Hilferty's normal deviate for a chi-squared statistic.
pub(super) fn normal_deviate(statistic: f64, freedom: f64) -> f64 {
    let variance = 2.0 / (9.0 * freedom);
    ((statistic / freedom).cbrt() - 1.0 + variance) / variance.sqrt()
}

/// The chance that the largest of so many normal deviates exceeds `deviate`.
pub(super) fn tail_of_largest(deviate: f64, count: usize) -> f64 {
    let one = 0.5 * libm::erfc(deviate / std::f64::consts::SQRT_2);
    -(count as f64 * (-one).ln_1p()).exp_m1()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tails_are_near_those_of_the_tables() {
        for (statistic, freedom) in [(3.841, 1.0), (7.815, 3.0), (124.34, 100.0)] {
            let deviate = normal_deviate(statistic, freedom);
            assert!((tail_of_largest(deviate, 1) - 0.05).abs() < 0.003);
            assert!((tail_of_largest(deviate, 2) - 0.0975).abs() < 0.006);
        }
    }
}
