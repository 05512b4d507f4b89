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

    /// Keeps at most `2 / step + 2` values, and moves no rank by more than `step`.
    fn thinned(self, step: f64) -> Self {
        let mut kept = Self::default();
        for (at, (&value, &rank)) in self.values.iter().zip(&self.ranks).enumerate() {
            let around = kept.ranks.last().zip(self.ranks.get(at + 1));
            if around.is_none_or(|(last, next)| next - last > step) {
                kept.values.push(value);
                kept.ranks.push(rank);
            }
        }
        kept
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

/// Per column, its scale to within `step`. That of a categorical column is empty.
pub fn scales(table: &Table<'_>, step: f64, control: &Control) -> Result<Vec<RankScale>> {
    let scale = |column: &Column<'_>| {
        control.check()?;
        Ok(match column {
            Column::Numeric(numbers) => {
                let (values, weights) = numbers.weighted(table.weights(), table.total_weight());
                RankScale::fit(&values, &weights).thinned(step)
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
    place(table, &scales(table, 0.0, control)?, control)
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
    fn a_thinned_scale_is_small_and_close() {
        let spread = |x: &f64| if *x < 0.0 { 0.0 } else { (30.0 * x).exp() };
        let values: Vec<f64> = uniforms(&mut generator(1), 5000)
            .iter()
            .map(spread)
            .collect();
        let exact = RankScale::fit(&values, &vec![1.0; values.len()]);
        let thin = exact.clone().thinned(0.01);
        assert!(thin.values.len() <= 202);
        assert!(
            values
                .iter()
                .all(|&x| (thin.place(x) - exact.place(x)).abs() <= 0.01)
        );
    }
}
