//! Summaries of chunks of rows that merge into the cross-products of the whole.
//!
//! A missing number must take the mean of the whole table, which no chunk knows. So
//! a chunk fills in its own mean, and keeps an indicator of where it did. Moving to
//! another mean then subtracts a multiple of that indicator, which is linear.

use super::cross_products::cross_products;
use super::recoding::{Standardiser, category_shares, is_constant};
use super::{Column, Defect, MISSING_CODE, Recoded, Recoding, Table};
use crate::linalg::kernels::{add_scaled, range};
use crate::linalg::{Matrix, exact_scale};
use crate::{Control, Error, Result};

/// One column of a summary: a numeric variable, or an indicator.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
    /// The mean in the units of [`Self::scale`], in two parts for a large offset.
    pub centre: f64,
    pub remainder: f64,
    /// The share of the weight on rows that have a value.
    pub observed: f64,
}

impl Axis {
    const VACANT: Self = Self {
        low: f64::INFINITY,
        high: f64::NEG_INFINITY,
        centre: 0.0,
        remainder: 0.0,
        observed: 0.0,
    };

    fn indicator(share: f64) -> Self {
        Self {
            low: 0.0,
            high: 1.0,
            centre: share,
            remainder: 0.0,
            observed: 1.0,
        }
    }

    /// A power of two that brings the values near one.
    fn scale(&self) -> f64 {
        if self.low <= self.high {
            exact_scale(self.low.abs().max(self.high.abs()))
        } else {
            1.0
        }
    }

    /// The axis of all the `parts`, which come with their shares of the weight.
    fn pooled(parts: impl Iterator<Item = (Self, f64)> + Clone) -> Self {
        let parts = parts.filter(|(axis, _)| axis.observed > 0.0);
        let mut pooled = Self::VACANT;
        for (axis, share) in parts.clone() {
            (pooled.low, pooled.high) = (pooled.low.min(axis.low), pooled.high.max(axis.high));
            pooled.observed += share * axis.observed;
        }
        if pooled.low > 0.0 || pooled.high < 0.0 {
            pooled.centre = parts
                .clone()
                .next()
                .map_or(0.0, |(first, _)| pooled.distance_to(&first));
        }
        let pull = |(axis, share): (Self, f64)| {
            share * axis.observed / pooled.observed * pooled.distance_to(&axis)
        };
        pooled.remainder = parts.map(pull).sum();
        pooled
    }

    /// From this mean to that of `part`, in this axis's units.
    fn distance_to(&self, part: &Self) -> f64 {
        let convert = |x: f64| x / part.scale() * self.scale();
        (convert(part.centre) - self.centre) + (convert(part.remainder) - self.remainder)
    }
}

/// The columns are those of the recoded table, then an indicator of missingness for
/// each numeric column in `gaps`.
#[derive(Debug, Clone, PartialEq)]
pub struct Moments {
    pub axes: Vec<Axis>,
    pub gaps: Vec<usize>,
    /// Of the columns in their axes' units, with divisor the total weight.
    pub covariances: Matrix,
}

/// A summary on its way into a larger one.
pub struct Part {
    pub moments: Moments,
    pub weight: f64,
    /// Per column but the indicators of missingness, its place in the larger summary.
    pub places: Vec<Option<usize>>,
}

/// What a recoded table is made from, per column.
pub struct Standardised {
    pub products: Matrix,
    pub means: Vec<f64>,
    pub spreads: Vec<f64>,
    pub defects: Vec<Option<Defect>>,
}

impl Moments {
    pub fn of(table: &Table<'_>, control: &Control) -> Result<Self> {
        let (weights, total) = (table.weights(), table.total_weight());
        let (mut axes, mut recoded, mut gaps, mut missing) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for column in table.columns() {
            control.check()?;
            let Column::Numeric(values) = *column else {
                let shares = category_shares(*column, weights, total);
                axes.extend(shares.iter().copied().map(Axis::indicator));
                recoded.push(Recoded::Categorical(shares));
                continue;
            };
            let [low, high] = range(values, weights);
            let mut axis = Axis {
                low,
                high,
                ..Axis::VACANT
            };
            if low.is_finite() && high.is_finite() {
                let centring = Standardiser::in_own_units(values, weights, [low, high]).0;
                (axis.centre, axis.remainder) = centring.centre_parts();
                axis.observed = centring.observed_share();
                recoded.push(Recoded::Numeric(centring));
            } else {
                recoded.push(Recoded::Unusable(Defect::AllMissing));
            }
            if axis.observed > 0.0 && axis.observed < 1.0 {
                gaps.push(axes.len());
                missing.push(Vec::from_iter(
                    values
                        .iter()
                        .map(|x| if x.is_nan() { 1 } else { MISSING_CODE }),
                ));
            }
            axes.push(axis);
        }
        let mut columns = table.columns().to_vec();
        for codes in &missing {
            columns.push(Column::Categorical { codes, levels: 1 });
            let shares = category_shares(columns[columns.len() - 1], weights, total);
            axes.push(Axis::indicator(shares[0]));
            recoded.push(Recoded::Categorical(shares));
        }
        control.require(16.0 * (axes.len() as f64).powi(2))?;
        let (table, recoding) = (
            Table::new(columns, Some(weights))?,
            Recoding::from_parts(recoded),
        );
        let mut covariances = cross_products(&table, &recoding, control)?;
        let unscale = |&share: &f64| if share > 0.0 { share.sqrt() } else { 1.0 };
        scale_both_sides(
            &mut covariances,
            &Vec::from_iter(recoding.shares(&table).iter().map(unscale)),
        );
        Ok(Self {
            axes,
            gaps,
            covariances,
        })
    }

    /// The columns but for the indicators of missingness.
    fn width(&self) -> usize {
        self.axes.len() - self.gaps.len()
    }

    pub fn check(&self) -> Result<()> {
        let size = self.axes.len();
        let is_square = [self.covariances.rows(), self.covariances.cols()] == [size; 2];
        let fits =
            is_square && self.gaps.len() <= size && self.gaps.iter().all(|&gap| gap < self.width());
        Error::unless(fits, "the moments do not match their columns")
    }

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
        control.require(24.0 * (axes.len() as f64).powi(2))?;
        let mut merged = Self {
            covariances: Matrix::zeros(axes.len(), axes.len())?,
            axes,
            gaps,
        };
        for ((part, own), share) in parts.iter().zip(&placed).zip(shares()) {
            control.check()?;
            let about_whole = merged.second_moments(part, own)?;
            add_scaled(merged.covariances.values_mut(), share, about_whole.values());
        }
        Ok(merged)
    }

    /// The second moments of a part about this summary's means. `own` are its placed axes.
    fn second_moments(&self, part: &Part, own: &[Axis]) -> Result<Matrix> {
        let (size, width) = (self.axes.len(), self.width());
        let gap_place =
            |column: usize| Some(width + self.gaps.binary_search(&part.places[column]?).ok()?);
        let places: Vec<_> = part
            .places
            .iter()
            .copied()
            .chain(part.moments.gaps.iter().map(|&gap| gap_place(gap)))
            .collect();
        let mut moments = Matrix::zeros(size, size)?;
        for (column, &j) in part.moments.covariances.columns().zip(&places) {
            for (&value, &i) in column.iter().zip(&places) {
                if let Some(at) = i.zip(j) {
                    moments[at] = value;
                }
            }
        }
        // A constant column has no variance to convert, and may have any scale.
        let ratio = |j: usize| {
            if j < width && own[j].low < own[j].high {
                self.axes[j].scale() / own[j].scale()
            } else {
                1.0
            }
        };
        scale_both_sides(&mut moments, &Vec::from_iter((0..size).map(ratio)));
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

    pub fn standardise(&self, is_numeric: &[bool]) -> Result<Standardised> {
        self.check()?;
        Error::unless(
            is_numeric.len() == self.width(),
            "the moments do not match their columns",
        )?;
        let mut result = Standardised {
            products: self
                .covariances
                .select_square(&Vec::from_iter(0..self.width()))?,
            means: Vec::new(),
            spreads: Vec::new(),
            defects: Vec::new(),
        };
        let mut factors = Vec::new();
        for (j, (axis, &is_numeric)) in self.axes.iter().zip(is_numeric).enumerate() {
            let mean = axis.centre + axis.remainder;
            let spread = if is_numeric {
                self.covariances[(j, j)]
            } else {
                mean
            }
            .sqrt();
            let defect = match axis {
                _ if axis.observed == 0.0 => Some(Defect::AllMissing),
                _ if is_constant(axis.low, axis.high) || !spread.is_normal() => {
                    Some(Defect::Constant)
                }
                _ => None,
            };
            factors.push(if defect.is_none() { 1.0 / spread } else { 0.0 });
            result.means.push(mean / axis.scale());
            result.spreads.push(spread / axis.scale());
            result.defects.push(defect);
        }
        scale_both_sides(&mut result.products, &factors);
        result.products.mirror_upper();
        Ok(result)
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

fn scale_both_sides(matrix: &mut Matrix, factors: &[f64]) {
    for (column, right) in matrix.columns_mut().zip(factors) {
        column
            .iter_mut()
            .zip(factors)
            .for_each(|(entry, left)| *entry = *entry * left * right);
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
