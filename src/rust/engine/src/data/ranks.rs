//! Numbers as their places among the weighted values of their column.

use super::{Column, Table};
use crate::linalg::zeroed;
use crate::parallel;
use crate::{Control, Error, Result};

/// A rising, piecewise linear map from values to ranks between zero and one.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct RankScale {
    pub values: Vec<f64>,
    /// Per value, the share of the weight below it, and half of that on it.
    pub ranks: Vec<f64>,
}

impl RankScale {
    fn fit(values: &[f64], weights: &[f64]) -> Self {
        let cells = values.iter().copied().zip(weights.iter().copied());
        let mut cells: Vec<(f64, f64)> = cells.filter(|(x, w)| !x.is_nan() && *w > 0.0).collect();
        cells.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let total: f64 = cells.iter().map(|cell| cell.1).sum();
        let (mut scale, mut below) = (Self::default(), 0.0);
        for ties in cells.chunk_by(|a, b| a.0 == b.0) {
            let weight: f64 = ties.iter().map(|cell| cell.1).sum();
            scale.values.push(ties[0].0);
            scale.ranks.push((below + 0.5 * weight) / total);
            below += weight;
        }
        scale
    }

    /// A scale from which no row's value can be read: each point is the mean of some rows that
    /// are neighbours in rank.
    fn summary(values: &[f64], weights: &[f64]) -> Self {
        /// The usual least size of a group in microaggregation.
        const LEAST_ROWS: usize = 5;
        /// So many points give a rank to about three digits.
        const MOST_POINTS: usize = 2000;
        let exact = Self::fit(values, weights);
        let counted = values.iter().zip(weights);
        let mut sorted: Vec<f64> = counted
            .filter_map(|(&x, &w)| (!x.is_nan() && w > 0.0).then_some(x))
            .collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let (rows, mut scale) = (sorted.len(), Self::default());
        let points = (rows / LEAST_ROWS).clamp(2, MOST_POINTS).min(rows);
        for point in 0..points {
            let group = &sorted[point * rows / points..(point + 1) * rows / points];
            let mean = |of: &dyn Fn(f64) -> f64| {
                let (first, size) = (of(group[0]), group.len() as f64);
                first
                    + group
                        .iter()
                        .map(|&x| of(x) / size - first / size)
                        .sum::<f64>()
            };
            let value = mean(&|x| x);
            if scale.values.last().is_none_or(|&last| value > last) {
                scale.values.push(value);
                scale.ranks.push(mean(&|x| exact.place(x)));
            }
        }
        if let (&[lowest, .., highest], 2..) = (&exact.ranks[..], scale.values.len()) {
            scale.extend_to(lowest, highest);
        }
        scale
    }

    /// Moves the two end points outwards along their segments, to these ranks.
    fn extend_to(&mut self, lowest: f64, highest: f64) {
        let last = self.values.len() - 1;
        for (end, inner, rank) in [(0, 1, lowest), (last, last - 1, highest)] {
            let part = (rank - self.ranks[end]) / (self.ranks[end] - self.ranks[inner]);
            let value = self.values[end] + part * (self.values[end] - self.values[inner]);
            if value.is_finite() {
                (self.values[end], self.ranks[end]) = (value, rank);
            }
        }
    }

    /// A value beyond the known ones takes the rank of the nearest.
    fn place(&self, x: f64) -> f64 {
        if x.is_nan() || self.values.is_empty() {
            return if x.is_nan() { x } else { f64::NAN };
        }
        let after = self.values.partition_point(|&value| value <= x);
        if after == 0 || after == self.values.len() {
            return self.ranks[after.saturating_sub(1)];
        }
        let (low, high) = (self.values[after - 1], self.values[after]);
        // Halves, since the difference of two doubles can overflow.
        let part = if x == low {
            0.0
        } else {
            (0.5 * x - 0.5 * low) / (0.5 * high - 0.5 * low)
        };
        self.ranks[after - 1] + part * (self.ranks[after] - self.ranks[after - 1])
    }
}

/// Per column, its exact scale or a summary of it. That of a categorical column is empty.
pub fn scales(table: &Table<'_>, summarises: bool, control: &Control) -> Result<Vec<RankScale>> {
    let scale = |column: &Column<'_>| {
        control.check()?;
        Ok(match column {
            Column::Numeric(numbers) if summarises => {
                RankScale::summary(&numbers.all(), table.weights())
            }
            Column::Numeric(numbers) => {
                let (values, weights) = numbers.weighted(table.weights(), table.total_weight());
                RankScale::fit(&values, &weights)
            }
            Column::Categorical { .. } => RankScale::default(),
        })
    };
    parallel::map(table.columns(), scale)
}

/// The ranks of a column's [`super::Numbers::parts`]. A categorical column has none.
#[derive(Debug, Default)]
pub struct Ranks {
    pub stored: Vec<f64>,
    pub fill: Option<f64>,
}

/// Per column, its ranks on its scale.
pub fn place(table: &Table<'_>, scales: &[RankScale], control: &Control) -> Result<Vec<Ranks>> {
    let is_whole = |scale: &RankScale| scale.values.len() == scale.ranks.len();
    let fits = scales.len() == table.columns().len() && scales.iter().all(is_whole);
    Error::unless(fits, "the ranks do not match the variables")?;
    let ranks = |(column, scale): (&Column<'_>, &RankScale)| {
        control.check()?;
        let Column::Numeric(numbers) = *column else {
            return Ok(Ranks::default());
        };
        let (values, fill) = numbers.parts();
        let mut stored: Vec<f64> = zeroed(values.len())?;
        for (rank, &x) in stored.iter_mut().zip(values) {
            *rank = scale.place(x);
        }
        Ok(Ranks {
            stored,
            fill: fill.map(|x| scale.place(x)),
        })
    };
    parallel::map(table.columns().iter().zip(scales), ranks)
}

/// Per column, its ranks among its own values.
pub fn of(table: &Table<'_>, control: &Control) -> Result<Vec<Ranks>> {
    let cells = |column: &Column<'_>| match column {
        Column::Numeric(numbers) => numbers.parts().0.len() as f64,
        Column::Categorical { .. } => 0.0,
    };
    control.require(24.0 * table.columns().iter().map(cells).sum::<f64>())?;
    place(table, &scales(table, false, control)?, control)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, generator, uniforms};

    #[test]
    fn ties_share_their_weight_and_new_values_lie_between() {
        let scale = RankScale::fit(&[3.0, 1.0, f64::NAN, 3.0, 9.0], &[1.0, 2.0, 5.0, 1.0, 0.0]);
        let placed = [0.0, 1.0, 1.5, 3.0, 9.0].map(|x| scale.place(x));
        assert_close(&placed, &[0.25, 0.25, 0.375, 0.75, 0.75], 0.0);
        assert!(scale.place(f64::NAN).is_nan());
    }

    #[test]
    fn a_summary_is_close_and_holds_only_values_that_many_rows_share() {
        let spread = |x: &f64| if *x < 0.0 { 0.0 } else { (30.0 * x).exp() };
        let values = Vec::from_iter(uniforms(&mut generator(1), 5000).iter().map(spread));
        let weights = vec![1.0; values.len()];
        let exact = RankScale::fit(&values, &weights);
        let summary = RankScale::summary(&values, &weights);
        assert!(
            values
                .iter()
                .all(|&x| x == 0.0 || !summary.values.contains(&x))
        );
        assert_eq!(summary.place(0.0), exact.place(0.0));
        // The ranks jump after the zeros, which the group beside them cannot follow.
        let is_off = |&&x: &&f64| (summary.place(x) - exact.place(x)).abs() > 5.0 / 5000.0;
        assert!(values.iter().filter(is_off).count() <= 5);
    }

    #[test]
    fn a_summary_ranks_a_rare_binary_column_exactly() {
        let values = Vec::from_iter((0..100).map(|i| f64::from(i < 2)));
        let summary = RankScale::summary(&values, &[1.0; 100]);
        assert_close(&[0.0, 1.0].map(|x| summary.place(x)), &[0.49, 0.99], 1e-12);
    }
}
