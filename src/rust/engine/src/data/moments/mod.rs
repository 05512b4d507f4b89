//! Summaries of chunks of rows that merge into the cross-products of the whole.
//!
//! A missing number must take the mean of the whole table, which no chunk knows. So
//! a chunk fills in its own mean, and keeps an indicator of where it did. Moving to
//! another mean then subtracts a multiple of that indicator, which is linear.
//!
//! See "Moments of chunks" in `docs/algorithms.md`.

mod axis;
mod merging;
mod squares;

pub use axis::Axis;
pub use merging::Part;
pub use squares::Squares;

use super::cross_products::cross_products;
use super::recoding::{Standardiser, category_shares, is_constant};
use super::{Column, Defect, MISSING_CODE, Recoded, Recoding, Table};
use crate::linalg::Matrix;
use crate::{Control, Error, Result};

/// The columns are those of the recoded table, then an indicator of missingness for
/// each numeric column in `gaps`.
#[derive(Debug, Clone, PartialEq)]
pub struct Moments {
    pub axes: Vec<Axis>,
    pub gaps: Vec<usize>,
    /// Of the columns in their axes' units, with divisor the total weight.
    pub covariances: Matrix,
    /// Summaries of formats 1 and 2 lack these.
    pub squares: Option<Squares>,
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
            let Column::Numeric(numbers) = *column else {
                let shares = category_shares(*column, weights, total);
                axes.extend(shares.iter().copied().map(Axis::indicator));
                recoded.push(Recoded::Categorical(shares));
                continue;
            };
            let summary = table.summary(numbers);
            let [low, high] = summary.range;
            let mut axis = Axis {
                low,
                high,
                ..Axis::VACANT
            };
            if low.is_finite() && high.is_finite() {
                let centring = Standardiser::in_own_units(&summary).0;
                (axis.centre, axis.remainder) = centring.centre_parts();
                axis.observed = centring.observed_share();
                recoded.push(Recoded::Numeric(centring));
            } else {
                recoded.push(Recoded::Unusable(Defect::AllMissing));
            }
            if axis.observed > 0.0 && axis.observed < 1.0 {
                gaps.push(axes.len());
                missing.push(Vec::from_iter(
                    numbers
                        .all()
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
        control.require(24.0 * (axes.len() as f64).powi(2) + 40.0 * table.rows() as f64)?;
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
            squares: Some(Squares::of(
                &table,
                &recoding,
                axes.len() - gaps.len(),
                control,
            )?),
            axes,
            gaps,
            covariances,
        })
    }

    /// The columns but for the indicators of missingness.
    pub(super) fn width(&self) -> usize {
        self.axes.len() - self.gaps.len()
    }

    pub fn check(&self) -> Result<()> {
        let size = self.axes.len();
        let is_square = [self.covariances.rows(), self.covariances.cols()] == [size; 2];
        let fits =
            is_square && self.gaps.len() <= size && self.gaps.iter().all(|&gap| gap < self.width());
        let has_shape = |own: &Squares| {
            [own.means.rows(), own.means.cols()] == [own.indicators.len(), self.width()]
        };
        Error::unless(
            fits && self.squares.iter().all(has_shape),
            "the moments do not match their columns",
        )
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

fn scale_both_sides(matrix: &mut Matrix, factors: &[f64]) {
    for (column, right) in matrix.columns_mut().zip(factors) {
        column
            .iter_mut()
            .zip(factors)
            .for_each(|(entry, left)| *entry = *entry * left * right);
    }
}
