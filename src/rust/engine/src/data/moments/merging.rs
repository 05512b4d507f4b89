//! Merging summaries, each moved to the means of the whole.

use super::{Axis, Moments, Squares, scale_both_sides};
use crate::linalg::Matrix;
use crate::linalg::kernels::add_scaled;
use crate::{Control, Error, Result};

/// A summary on its way into a larger one.
pub struct Part {
    pub moments: Moments,
    pub weight: f64,
    /// Per column but the indicators of missingness, its place in the larger summary.
    pub places: Vec<Option<usize>>,
}

impl Moments {
    /// Merges `parts` into a summary whose columns are numeric or indicators.
    pub fn merge(parts: &[Part], is_numeric: &[bool], control: &Control) -> Result<Self> {
        let width = is_numeric.len();
        let total: f64 = parts.iter().map(|part| part.weight).sum();
        let placed: Vec<Vec<Axis>> = parts
            .iter()
            .map(|part| part.placed_axes(is_numeric))
            .collect::<Result<_>>()?;
        let shares = || parts.iter().map(|part| part.weight / total);
        let column = |j: usize| placed.iter().map(move |axes| axes[j]).zip(shares());
        let mut axes: Vec<Axis> = (0..width).map(|j| Axis::pooled(column(j))).collect();
        let gaps: Vec<usize> = (0..width)
            .filter(|&j| axes[j].observed > 0.0 && column(j).any(|(axis, _)| axis.observed < 1.0))
            .collect();
        for (j, axis) in axes
            .iter_mut()
            .enumerate()
            .filter(|(_, axis)| axis.observed > 0.0)
        {
            // The shares of the parts add up to one only within rounding.
            axis.observed = if gaps.binary_search(&j).is_ok() {
                axis.observed.min(1.0 - f64::EPSILON)
            } else {
                1.0
            };
        }
        axes.extend(Vec::from_iter(
            gaps.iter()
                .map(|&j| Axis::indicator(1.0 - axes[j].observed)),
        ));
        control.require(32.0 * (axes.len() as f64).powi(2))?;
        let mut merged = Self {
            covariances: Matrix::zeros(axes.len(), axes.len())?,
            axes,
            gaps,
            squares: None,
        };
        for ((part, own), share) in parts.iter().zip(&placed).zip(shares()) {
            control.check()?;
            let about_whole = merged.second_moments(part, own)?;
            add_scaled(merged.covariances.values_mut(), share, about_whole.values());
        }
        merged.squares =
            Squares::merge(&merged, is_numeric, parts.iter().zip(&placed).zip(shares()))?;
        Ok(merged)
    }

    /// Where each column of a `part` is in this summary.
    pub(super) fn places_of(&self, part: &Part) -> Vec<Option<usize>> {
        let gaps = part
            .moments
            .gaps
            .iter()
            .map(|&gap| self.gap_of(part.places[gap]?));
        part.places.iter().copied().chain(gaps).collect()
    }

    /// From a part's units of column `j` to this summary's. `own` are its placed axes.
    pub(super) fn ratio(&self, j: usize, own: &[Axis]) -> f64 {
        // A constant column has no variance to convert, and may have any scale.
        if j < self.width() && own[j].low < own[j].high {
            self.axes[j].scale() / own[j].scale()
        } else {
            1.0
        }
    }

    /// The second moments of a part about this summary's means. `own` are its placed axes.
    fn second_moments(&self, part: &Part, own: &[Axis]) -> Result<Matrix> {
        let (size, width) = (self.axes.len(), self.width());
        let places = self.places_of(part);
        let mut moments = Matrix::zeros(size, size)?;
        for (column, &j) in part.moments.covariances.columns().zip(&places) {
            for (&value, &i) in column.iter().zip(&places) {
                if let Some(at) = i.zip(j) {
                    moments[at] = value;
                }
            }
        }
        scale_both_sides(
            &mut moments,
            &Vec::from_iter((0..size).map(|j| self.ratio(j, own))),
        );
        let mut means: Vec<f64> = (0..width)
            .map(|j| own[j].observed * self.axes[j].distance_to(&own[j]))
            .collect();
        for (gap, &j) in (width..).zip(&self.gaps) {
            let shift = self.axes[j].distance_to(&own[j]);
            (0..size).for_each(|i| moments[(i, j)] -= shift * moments[(i, gap)]);
            (0..size).for_each(|i| moments[(j, i)] -= shift * moments[(gap, i)]);
            means.push(self.axes[j].observed - own[j].observed);
        }
        for (column, &mean) in moments.columns_mut().zip(&means) {
            add_scaled(column, mean, &means);
        }
        Ok(moments)
    }
}

impl Part {
    /// Its axis at each place. A category that it lacks has the share zero.
    fn placed_axes(&self, is_numeric: &[bool]) -> Result<Vec<Axis>> {
        self.moments.check()?;
        let fits = self.places.len() == self.moments.width()
            && self
                .places
                .iter()
                .flatten()
                .all(|&place| place < is_numeric.len());
        Error::unless(
            fits && self.weight > 0.0,
            "the moments do not match their columns",
        )?;
        let absent = |&is_numeric: &bool| {
            if is_numeric {
                Axis::VACANT
            } else {
                Axis::indicator(0.0)
            }
        };
        let mut axes: Vec<Axis> = is_numeric.iter().map(absent).collect();
        for (&axis, place) in self.moments.axes.iter().zip(&self.places) {
            if let Some(place) = *place {
                axes[place] = axis;
            }
        }
        Ok(axes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Sample, assert_close, every_sample};

    /// The rows of a chunk keep their weights, and the others get none.
    fn chunk(sample: &Sample, rows: std::ops::Range<usize>) -> Option<Part> {
        let mut sample = sample.clone();
        for (row, weight) in sample.weights.iter_mut().enumerate() {
            *weight *= f64::from(rows.contains(&row));
        }
        let weight: f64 = sample.weights.iter().sum();
        let moments =
            (weight > 0.0).then(|| Moments::of(&sample.table(), &Control::default()).unwrap())?;
        Some(Part {
            places: (0..moments.width()).map(Some).collect(),
            moments,
            weight,
        })
    }

    #[test]
    fn merged_chunks_give_the_products_of_the_whole() {
        for (case, sample) in every_sample(10) {
            let table = sample.table();
            let is_numeric: Vec<bool> = table
                .columns()
                .iter()
                .flat_map(|column| vec![column.width() == 1; column.width()])
                .collect();
            let merge =
                |parts: &[Part]| Moments::merge(parts, &is_numeric, &Control::default()).unwrap();
            // Chunks of one to three rows, each merged into all those before it.
            let size = 1 + case.len() % 3;
            let chunks = (0..table.rows())
                .step_by(size)
                .filter_map(|first| chunk(&sample, first..first + size));
            let whole = chunks.reduce(|sum, next| {
                let (weight, places) = (sum.weight + next.weight, next.places.clone());
                Part {
                    moments: merge(&[sum, next]),
                    weight,
                    places,
                }
            });
            let products = whole
                .unwrap()
                .moments
                .standardise(&is_numeric)
                .unwrap()
                .products;
            assert_close(products.values(), sample.plain_products().values(), 1e-12);
        }
    }
}
