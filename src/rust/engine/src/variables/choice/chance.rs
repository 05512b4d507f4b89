//! What chance alone does to squared correlations.

use crate::data::{Gram, Overlaps};

/// The typical number of common rows in a group is estimated from at most this many of its
/// variables.
const MOST_SAMPLED: usize = 40;

/// The number of rows behind each correlation, and each variable's degrees of freedom.
#[derive(Debug, Clone)]
pub(super) struct Chance<'g> {
    /// Of the whole table. Infinite when it is not known, so that nothing is put down to chance.
    size: f64,
    overlaps: Option<&'g Overlaps>,
    freedoms: Vec<f64>,
}

fn evenly_spaced(variables: &[usize]) -> impl Iterator<Item = usize> + Clone {
    variables
        .iter()
        .copied()
        .step_by(variables.len().div_ceil(MOST_SAMPLED).max(1))
}

impl<'g> Chance<'g> {
    pub fn new(gram: &'g Gram, size: f64) -> Self {
        let freedom = |width: usize| (width.max(2) - 1) as f64;
        Self {
            size,
            overlaps: gram.overlaps().filter(|_| size.is_finite()),
            freedoms: gram.layout().widths().map(freedom).collect(),
        }
    }

    pub fn freedom(&self, variable: usize) -> f64 {
        self.freedoms[variable]
    }

    /// The rows that two variables have in common.
    #[inline]
    pub fn rows(&self, a: usize, b: usize) -> f64 {
        self.overlaps
            .map_or(self.size, |overlaps| self.size * overlaps.share(a, b))
    }

    /// The mean of the rows that some `pairs` have in common.
    fn mean_rows(&self, pairs: impl Iterator<Item = (usize, usize)>) -> f64 {
        if self.overlaps.is_none() {
            return self.size;
        }
        let add = |(sum, count): (f64, f64), (a, b)| (sum + self.rows(a, b), count + 1.0);
        let (sum, count) = pairs.filter(|(a, b)| a != b).fold((0.0, 0.0), add);
        sum / count.max(1.0)
    }

    /// The rows behind the correlation of a `variable` with the score of some `members`.
    pub fn rows_with(&self, variable: usize, members: &[usize]) -> f64 {
        self.mean_rows(evenly_spaced(members).map(|member| (variable, member)))
    }

    /// The typical number of common rows among some `members`. It is the harmonic mean over their
    /// pairs, because the variance of a correlation goes with one over its rows.
    pub fn rows_among(&self, members: &[usize]) -> f64 {
        /// A pair with fewer rows has no correlation, and so no variance.
        const FEWEST: f64 = 3.0;
        let pairs =
            evenly_spaced(members).flat_map(|a| evenly_spaced(members).map(move |b| (a, b)));
        let rows = pairs
            .filter(|(a, b)| a < b && self.overlaps.is_some())
            .map(|(a, b)| self.rows(a, b));
        let inverses = Vec::from_iter(rows.filter(|&rows| rows >= FEWEST).map(f64::recip));
        match inverses.len() {
            0 => self.size,
            count => count as f64 / inverses.iter().sum::<f64>(),
        }
    }

    /// A squared correlation on so many `rows`, less the value that unrelated variables have on
    /// average.
    #[inline]
    pub fn corrected(square: f64, freedom: f64, rows: f64) -> f64 {
        (square - freedom / rows).max(0.0)
    }

    /// The largest eigenvalue that chance gives the correlations of so many unrelated `variables`,
    /// which is the edge of the Marchenko-Pastur law. They are residuals from a mean and a score,
    /// and each of those uses up one of the `rows`.
    pub fn top_eigenvalue(variables: f64, rows: f64) -> f64 {
        /// A matrix that comes without its number of rows is still that of a sample, so it is taken
        /// to be from a study of usual size.
        const USUAL_STUDY: f64 = 400.0;
        let rows = if rows.is_finite() { rows } else { USUAL_STUDY };
        (1.0 + (variables / (rows - 2.0).max(1.0)).sqrt()).powi(2)
    }

    /// The statistic for a test that two variables are unrelated. `square` is the sum of their
    /// squared canonical correlations, and `a` and `b` are their degrees of freedom. If either is 1
    /// this is Bartlett's likelihood ratio, and else Pearson's statistic.
    pub fn chi_squared(square: f64, [a, b]: [f64; 2], rows: f64) -> f64 {
        if square <= 0.0 {
            0.0
        } else if a.min(b) > 1.0 {
            rows * square
        } else {
            (rows - 1.0 - 0.5 * (a + b + 1.0)).max(0.0) * -(1.0 - square.min(1.0 - 1e-12)).ln()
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
