//! Nadaraya and Watson's estimate of the response, with a Gaussian kernel on the indices.

use super::clouds::Clouds;
use super::estimate::Response;
use super::grid::{Grid, Row};
use crate::linalg::kernels::{add_scaled, squared_norm};
use crate::linalg::{Matrix, exact_scale, first_largest};
use crate::parallel;
use crate::{Control, Error, Result};

/// In standard deviations of an index. Each next bandwidth is `1 / √2` of the last, so
/// that its weights are the squares of the last.
const WIDEST: f64 = 2.0;
const BANDWIDTHS: usize = 16;
/// Cross-validation leaves out at most so many rows, evenly spaced.
const MOST_LEFT_OUT: usize = 1000;
/// Up to so many rows, a point that no grid serves is compared with each.
const FEW_ROWS: usize = 20_000;
/// With more indices than this a grid is too large, and a point opens only so many clouds.
const FEW_INDICES: usize = 3;
const MOST_OPENED: usize = 2000;
/// Beyond these, places in bandwidths would lose digits that their differences need.
const NARROW: f64 = 1e-3;
const FAR: f64 = 1e4;

pub struct Smoother<'a> {
    /// Centred.
    indices: &'a Matrix,
    inverse_spreads: Vec<f64>,
    response: Response<'a>,
}

impl<'a> Smoother<'a> {
    pub fn new(indices: &'a Matrix, response: Response<'a>) -> Result<Self> {
        response.check(indices.rows())?;
        let inverse_spread = |index: &[f64]| {
            let unit = exact_scale(index.iter().fold(0.0, |most, x| x.abs().max(most)));
            unit / (index.iter().map(|x| (x * unit).powi(2)).sum::<f64>() / index.len() as f64)
                .sqrt()
        };
        let inverse_spreads: Vec<f64> = indices.columns().map(inverse_spread).collect();
        Error::unless(
            inverse_spreads.iter().all(|x| x.is_finite()),
            "an index is constant",
        )?;
        Ok(Self {
            indices,
            inverse_spreads,
            response,
        })
    }

    /// A number is one output, and a class one probability per class.
    fn outputs(&self) -> usize {
        self.response.classes.max(1)
    }

    /// The one output of a row that is not zero.
    fn output(&self, row: usize) -> (usize, f64) {
        let value = self.response.values[row];
        if self.response.classes == 0 {
            (0, value)
        } else {
            (value as usize, 1.0)
        }
    }

    /// The outputs at row `at` of `points`, for `count` bandwidths from `widest` down.
    fn estimates(
        &self,
        (points, at): (&Matrix, usize),
        left_out: Option<usize>,
        widest: f64,
        count: usize,
    ) -> Vec<f64> {
        let mut distances = vec![0.0; self.indices.rows()];
        for ((index, point), factor) in self
            .indices
            .columns()
            .zip(points.columns())
            .zip(&self.inverse_spreads)
        {
            for (distance, x) in distances.iter_mut().zip(index) {
                *distance += ((x - point[at]) * factor).powi(2).min(1e300);
            }
        }
        left_out
            .into_iter()
            .for_each(|row| distances[row] = f64::INFINITY);
        // Relative to the nearest row, so that far from all rows the weights do not vanish.
        let nearest = distances.iter().copied().fold(f64::INFINITY, f64::min);
        let (mut sums, mut totals) = (vec![0.0; count * self.outputs()], vec![0.0; count]);
        for (row, distance) in distances.into_iter().enumerate() {
            let (output, value) = self.output(row);
            let mut weight = (-0.5 * (distance - nearest) / widest / widest).exp();
            for (sum, total) in sums.chunks_exact_mut(self.outputs()).zip(&mut totals) {
                if weight < 1e-30 {
                    break;
                }
                sum[output] += weight * self.response.weights[row] * value;
                *total += weight * self.response.weights[row];
                weight *= weight;
            }
        }
        for (sum, total) in sums.chunks_exact_mut(self.outputs()).zip(totals) {
            sum.iter_mut().for_each(|sum| *sum /= total);
        }
        sums
    }

    /// The bandwidth with the least mean squared error on rows left out in turn, and that error.
    pub fn cross_validate(&self, control: &Control) -> Result<(f64, f64)> {
        let rows = self.indices.rows();
        let count = rows.min(MOST_LEFT_OUT);
        let errors_at = |position: usize| {
            control.check()?;
            let row = position * rows / count;
            let (output, value) = self.output(row);
            let mut estimates = self.estimates((self.indices, row), Some(row), WIDEST, BANDWIDTHS);
            let error = |estimate: &mut [f64]| {
                estimate[output] -= value;
                self.response.weights[row] * squared_norm(estimate)
            };
            Ok(Vec::from_iter(
                estimates.chunks_exact_mut(self.outputs()).map(error),
            ))
        };
        let mut errors = vec![0.0; BANDWIDTHS];
        for own in parallel::map(0..count, errors_at)? {
            add_scaled(&mut errors, 1.0 / count as f64, &own);
        }
        let best = first_largest(errors.iter().map(|error| -error), 0.0);
        Ok((WIDEST * 0.5_f64.powf(0.5 * best as f64), errors[best]))
    }

    /// Row `at` of `points`, in bandwidths.
    fn place(&self, points: &Matrix, at: usize, bandwidth: f64) -> Vec<f64> {
        let indices = points.columns().zip(&self.inverse_spreads);
        indices
            .map(|(index, factor)| index[at] * factor / bandwidth)
            .collect()
    }

    /// The places of the rows, a column each, and what they weigh and say.
    fn placed_rows(&self, bandwidth: f64) -> Result<(Matrix, Vec<Row>)> {
        let mut places = Matrix::zeros(self.indices.cols(), self.indices.rows())?;
        for (row, target) in places.columns_mut().enumerate() {
            target.copy_from_slice(&self.place(self.indices, row, bandwidth));
        }
        let rows = (0..places.cols()).map(|i| (self.response.weights[i], self.output(i)));
        Ok((places, rows.collect()))
    }

    /// A column per row of `points`. Unless it `is_exact`, many rows on many indices are
    /// summed closely, and not one by one.
    pub fn predict(
        &self,
        points: &Matrix,
        bandwidth: f64,
        is_exact: bool,
        control: &Control,
    ) -> Result<Matrix> {
        /// Fewer points do not repay the clouds.
        const MANY_POINTS: usize = 200;
        let (rows, indices) = (self.indices.rows(), self.indices.cols());
        Error::unless(points.cols() == indices, "the indices do not match")?;
        control.begin("Smoothing", points.rows());
        let mut predictions = Matrix::zeros(self.outputs(), points.rows())?;
        let mut left = Vec::from_iter(predictions.columns_mut().enumerate());
        let place = |row: usize| self.place(points, row, bandwidth);
        let is_close = !is_exact && indices > FEW_INDICES && rows > FEW_ROWS;
        if bandwidth >= NARROW
            && !is_close
            && Grid::pays(rows, points.rows(), indices, self.outputs())
        {
            let (places, rows) = self.placed_rows(bandwidth)?;
            if let Some(grid) = Grid::new(&places, &rows, self.outputs(), control)? {
                left = answer(left, &|row| grid.means(&place(row)), control)?;
            }
        }
        let is_due =
            is_close || (indices <= FEW_INDICES && rows > FEW_ROWS && left.len() >= MANY_POINTS);
        if bandwidth >= NARROW && is_due {
            let (places, rows) = self.placed_rows(bandwidth)?;
            let clouds = Clouds::new(places, rows, self.outputs(), control)?;
            let most_opened = if is_close { MOST_OPENED } else { usize::MAX };
            let by_clouds = |row: usize| {
                let place = Some(place(row)).filter(|place| place.iter().all(|x| x.abs() < FAR))?;
                Some(self.within_range(clouds.means(&place, most_opened)))
            };
            left = answer(left, &by_clouds, control)?;
        }
        answer(
            left,
            &|row| Some(self.estimates((points, row), None, bandwidth, 1)),
            control,
        )?;
        Ok(predictions)
    }

    /// A linear guess can take a probability just below zero.
    fn within_range(&self, mut means: Vec<f64>) -> Vec<f64> {
        if self.response.classes > 0 {
            let total: f64 = means.iter().map(|mean| mean.max(0.0)).sum();
            means
                .iter_mut()
                .for_each(|mean| *mean = mean.max(0.0) / total);
        }
        means
    }
}

/// A point's row, and the place for its outputs.
type Open<'a> = (usize, &'a mut [f64]);

/// Fills in the points that `means` has an answer for, and returns the others.
fn answer<'a>(
    points: Vec<Open<'a>>,
    means: &(dyn Fn(usize) -> Option<Vec<f64>> + Sync),
    control: &Control,
) -> Result<Vec<Open<'a>>> {
    let left = parallel::map(points, |(row, target)| match means(row) {
        Some(found) => {
            target.copy_from_slice(&found);
            control.advance(1).map(|()| None)
        }
        None => control.check().map(|()| Some((row, target))),
    })?;
    Ok(left.into_iter().flatten().collect())
}
