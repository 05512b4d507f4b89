//! Slicing the response, and the moments of the predictors within the slices.

use super::Predictors;
use crate::linalg::dense::Spectrum;
use crate::linalg::kernels::{add_scaled, scale};
use crate::linalg::{Matrix, products};
use crate::{Control, Error, Result};

#[derive(Debug, Clone, Copy)]
pub struct Response<'a> {
    /// Numbers, or classes counted from zero.
    pub values: &'a [f64],
    /// The number of classes, or zero for numbers.
    pub classes: usize,
    /// Per row, positive.
    pub weights: &'a [f64],
}

#[derive(Debug, Clone)]
pub struct Problem<'a> {
    pub(super) predictors: Predictors<'a>,
    pub(super) response: Response<'a>,
    slices: usize,
    pub(super) dimensions: usize,
}

/// Plain SIR on all the rows.
#[derive(Debug, Clone)]
pub struct Estimate {
    pub directions: Matrix,
    pub eigenvalues: Vec<f64>,
    /// Per row.
    pub slices: Vec<usize>,
    pub(super) covariances: Matrix,
    /// Their inverse root.
    pub(super) whitening: Matrix,
}

/// Some ascending rows, each with its weight times the number of times it was drawn.
pub(super) struct Sample {
    pub rows: Vec<usize>,
    pub counts: Vec<f64>,
}

impl Sample {
    pub fn once(rows: Vec<usize>, weights: &[f64]) -> Self {
        Self {
            counts: rows.iter().map(|&row| weights[row]).collect(),
            rows,
        }
    }
}

impl<'a> Problem<'a> {
    pub fn new(
        predictors: Predictors<'a>,
        response: Response<'a>,
        slices: usize,
        dimensions: usize,
    ) -> Result<Self> {
        response.check(predictors.rows())?;
        let possible = slices > 1 && (1..=predictors.cols()).contains(&dimensions);
        Error::unless(possible, "there are too few slices or predictors")?;
        Ok(Self {
            predictors,
            response,
            slices: slices.max(response.classes),
            dimensions,
        })
    }

    pub fn estimate(&self, control: &Control) -> Result<Estimate> {
        let all = Sample::once((0..self.predictors.rows()).collect(), self.response.weights);
        let covariances = self.covariances(&all, control)?;
        let spectrum = Spectrum::interruptible(&covariances, control)?;
        if !spectrum.is_regular() {
            return Err(Error::Singular);
        }
        let whitening = spectrum.power(-0.5, control)?;
        let between = Spectrum::interruptible(
            &sandwich(&whitening, &self.between(&all, control)?, control)?,
            control,
        )?;
        Ok(Estimate {
            directions: products::multiply(whitening.view(), between.leading(self.dimensions))?,
            eigenvalues: between.values.iter().map(|value| value.max(0.0)).collect(),
            slices: self.slice(&all),
            covariances,
            whitening,
        })
    }

    /// Per row of the sample, its slice. Slices are as equal as ties allow, and few
    /// distinct responses get one each.
    fn slice(&self, sample: &Sample) -> Vec<usize> {
        let value = |position: usize| self.response.values[sample.rows[position]];
        let mut order: Vec<usize> = (0..sample.rows.len()).collect();
        order.sort_unstable_by(|&a, &b| value(a).total_cmp(&value(b)));
        let ties = || order.chunk_by(|&a, &b| value(a) == value(b));
        let are_few = ties().nth(self.slices).is_none();
        let total: f64 = sample.counts.iter().sum();
        let mut slices = vec![0; order.len()];
        let (mut before, mut last, mut opened) = (0.0, None, 0);
        for tie in ties() {
            let count: f64 = tie.iter().map(|&position| sample.counts[position]).sum();
            let quantile = ((before + 0.5 * count) * self.slices as f64 / total) as usize;
            opened += usize::from(are_few || last != Some(quantile));
            tie.iter()
                .for_each(|&position| slices[position] = opened - 1);
            (before, last) = (before + count, Some(quantile));
        }
        slices
    }

    /// The covariances of the slices' means.
    pub(super) fn between(&self, sample: &Sample, control: &Control) -> Result<Matrix> {
        let slices = self.slice(sample);
        let mut counts = vec![0.0; slices.iter().max().map_or(0, |last| last + 1)];
        slices
            .iter()
            .zip(&sample.counts)
            .for_each(|(&slice, count)| counts[slice] += count);
        let total: f64 = counts.iter().sum();
        let mut means = Matrix::zeros(counts.len(), self.predictors.cols())?;
        for (sums, column) in means.columns_mut().zip(self.predictors.columns()) {
            control.check()?;
            for ((&row, count), &slice) in sample.rows.iter().zip(&sample.counts).zip(&slices) {
                sums[slice] += count * column[row];
            }
            add_scaled(sums, -sums.iter().sum::<f64>() / total, &counts);
            sums.iter_mut()
                .zip(&counts)
                .for_each(|(sum, count)| *sum /= (count * total).sqrt());
        }
        products::multiply(means.view().transpose(), means.view())
    }

    fn covariances(&self, sample: &Sample, control: &Control) -> Result<Matrix> {
        const BATCH: usize = 512;
        let (size, total) = (self.predictors.cols(), sample.counts.iter().sum::<f64>());
        let mut means = Vec::with_capacity(size);
        for column in self.predictors.columns() {
            control.check()?;
            let terms = sample.rows.iter().zip(&sample.counts);
            means.push(terms.map(|(&row, count)| count * column[row]).sum::<f64>() / total);
        }
        let mut sums = Matrix::zeros(size, size)?;
        for (rows, counts) in sample.rows.chunks(BATCH).zip(sample.counts.chunks(BATCH)) {
            let roots: Vec<f64> = counts.iter().map(|count| count.sqrt()).collect();
            let mut centred = self.predictors.select_rows(rows, control)?;
            for (column, mean) in centred.columns_mut().zip(&means) {
                for (entry, root) in column.iter_mut().zip(&roots) {
                    *entry = root * (*entry - mean);
                }
            }
            products::add_upper_gram(sums.view_mut(), centred.view(), control)?;
        }
        scale(sums.values_mut(), 1.0 / total);
        sums.mirror_upper();
        Ok(sums)
    }

    /// The sample's whitening, and its whitened covariances between slices. A direction
    /// in which the sample does not vary is left out.
    pub(super) fn whitened(&self, sample: &Sample, control: &Control) -> Result<(Matrix, Matrix)> {
        let whitening = Spectrum::interruptible(&self.covariances(sample, control)?, control)?
            .power(-0.5, control)?;
        let between = sandwich(&whitening, &self.between(sample, control)?, control)?;
        Ok((whitening, between))
    }

    /// The leading eigenvectors of `between`, without those that explain nothing.
    pub(super) fn leading(&self, between: &Matrix, control: &Control) -> Result<Matrix> {
        let spectrum = Spectrum::interruptible(between, control)?;
        Matrix::from_view(
            spectrum.leading(
                spectrum.values[..self.dimensions].partition_point(|&value| value > 1e-12),
            ),
        )
    }

    /// SIR on some of the rows.
    pub(super) fn directions(&self, sample: &Sample, control: &Control) -> Result<Matrix> {
        let (whitening, between) = self.whitened(sample, control)?;
        products::multiply(whitening.view(), self.leading(&between, control)?.view())
    }
}

impl Response<'_> {
    pub(super) fn check(&self, rows: usize) -> Result<()> {
        let is_valid = |&value: &f64| {
            value.is_finite() && (self.classes == 0 || (0.0..self.classes as f64).contains(&value))
        };
        let fits = [self.values.len(), self.weights.len()] == [rows; 2]
            && rows > 1
            && self.values.iter().all(is_valid);
        Error::unless(fits, "the response does not match the predictors")
    }
}

/// `outer * inner * outer`.
pub(super) fn sandwich(outer: &Matrix, inner: &Matrix, control: &Control) -> Result<Matrix> {
    let half = products::multiply_in_bands(outer.view(), inner.view(), control)?;
    products::multiply_in_bands(half.view(), outer.view(), control)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slices_are_equal_but_keep_ties_together() {
        let values = [8.0, 1.0, 2.0, 3.0, 3.0, 5.0, 6.0, 7.0, 9.0];
        let response = Response {
            values: &values,
            classes: 0,
            weights: &[1.0; 9],
        };
        let problem = Problem::new(
            Predictors::Held(Matrix::zeros(9, 1).unwrap()),
            response,
            3,
            1,
        )
        .unwrap();
        assert_eq!(
            problem.slice(&Sample::once((0..9).collect(), response.weights)),
            [2, 0, 0, 1, 1, 1, 1, 2, 2]
        );
    }
}
