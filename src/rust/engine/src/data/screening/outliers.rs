//! The few cases that carry much of a column's variance, and bounds that hold them.

use super::distribution::{Distribution, sorting_bytes};
use crate::data::{Column, Table};
use crate::linalg::exact_scale;
use crate::{Control, Result, parallel};

/// A case dominates a column with this share of its variance. With two such columns it makes a
/// correlation of 0.2 on its own, which is enough to join a cluster.
const DOMINANT_SHARE: f64 = 0.2;
/// Several cases do so together with this share.
const JOINT_SHARE: f64 = 0.5;
/// Cases are few up to this share of them all, or up to a handful that is at most an eighth.
const FEW: f64 = 0.02;
const HANDFUL: f64 = 4.0;
/// The chance that a table of normal columns has an outlier anywhere.
const SIGNIFICANCE: f64 = 0.01;
/// Where all the other cases are equal, the few must be rarer than this.
const RARE: f64 = 1.0 / 16.0;
/// The bounds are four standard deviations from the median, as the median deviation gives them
/// for normal values. Those hardly ever pass them.
const REACH: f64 = 4.0 * 1.4826;

#[derive(Debug, Clone, PartialEq)]
pub struct Outliers {
    pub bounds: [f64; 2],
    /// The rows in which one case dominates the column.
    pub dominant_rows: Vec<usize>,
    /// Those of them in which it still does once it is held within the bounds.
    pub still_dominant: Vec<usize>,
}

/// Weighted sums for a mean and a sum of squares.
#[derive(Debug, Clone, Copy, Default)]
struct Spread {
    cases: f64,
    mean: f64,
    squares: f64,
}

impl Spread {
    /// Welford's update, which keeps its digits when the next value is far out.
    fn with(self, (x, cases): (f64, f64)) -> Self {
        let (all, distance) = (self.cases + cases, x - self.mean);
        Self {
            cases: all,
            mean: self.mean + distance * cases / all,
            squares: self.squares + distance * distance * self.cases * cases / all,
        }
    }

    /// Whether the cases that `self` has beyond `rest` are few, carry much of its variance, and
    /// more than the farthest of normal values would in any of so many `columns`.
    fn has_outliers_beside(self, rest: Self, columns: f64) -> bool {
        let (all, few) = (self.cases, (self.cases - rest.cases).round());
        let left = rest.squares / self.squares;
        let least = if few > 1.0 {
            JOINT_SHARE
        } else {
            DOMINANT_SHARE
        };
        // For one choice of the few, a share this large has about the chance below.
        let log_chance = 0.5 * (all - few - 1.0) * left.ln();
        few <= (FEW * all).max(HANDFUL.min(all / 8.0)).max(1.0) + 1e-9
            && 1.0 - left >= least
            && (left > 0.0 || few < RARE * all)
            && log_chance + few * all.ln() + columns.ln() < SIGNIFICANCE.ln()
    }
}

fn in_column(
    table: &Table<'_>,
    column: Column<'_>,
    (cases, columns): (f64, f64),
) -> Option<Outliers> {
    let distribution = Distribution::of(table, column, cases)?;
    let (median, mut values) = (distribution.median(), distribution.values().to_vec());
    // Squares of the raw values could overflow.
    let scale = exact_scale(values[0].0.abs().max(values[values.len() - 1].0.abs()));
    let centred = |x: f64| x * scale - median * scale;
    values.sort_by(|a, b| centred(a.0).abs().total_cmp(&centred(b.0).abs()));
    let nearest = values
        .iter()
        .scan(Spread::default(), |spread, &(x, cases)| {
            *spread = spread.with((centred(x), cases));
            Some(*spread)
        });
    let nearest = Vec::from_iter(nearest);
    let (all, rests) = nearest.split_last()?;
    let last_usual = (rests.iter()).position(|&rest| all.has_outliers_beside(rest, columns))?;
    let reach = REACH * distribution.median_deviation();
    let bounds = [median - reach, median + reach];
    let rows_dominating = |hold: &dyn Fn(f64) -> f64| {
        let add = |spread: Spread, &(x, cases): &(f64, f64)| spread.with((centred(hold(x)), cases));
        let all = values.iter().fold(Spread::default(), add);
        let dominates =
            |x: &f64| (centred(hold(*x)) - all.mean).powi(2) >= DOMINANT_SHARE * all.squares;
        let outlying = values[last_usual + 1..].iter().map(|cell| cell.0);
        let (dominant, mut rows) = (Vec::from_iter(outlying.filter(dominates)), Vec::new());
        if let (Column::Numeric(numbers), false) = (column, dominant.is_empty()) {
            rows = table.counted_rows();
            rows.retain(|&row| dominant.contains(&numbers.get(row)));
        }
        rows
    };
    Some(Outliers {
        bounds,
        dominant_rows: rows_dominating(&|x| x),
        still_dominant: rows_dominating(&|x| x.max(bounds[0]).min(bounds[1])),
    })
}

/// Per column, its outliers if it has any. These columns are among so many `columns` of a table
/// with so many `cases`.
pub fn find(
    table: &Table<'_>,
    (cases, columns): (f64, f64),
    control: &Control,
) -> Result<Vec<Option<Outliers>>> {
    control.require(sorting_bytes(table))?;
    parallel::map(table.columns(), |&column| {
        control.check()?;
        Ok(in_column(table, column, (cases, columns)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outliers_of(values: &[f64]) -> Option<Outliers> {
        let table = Table::new(vec![Column::dense(values)], None).unwrap();
        in_column(&table, table.columns()[0], (values.len() as f64, 10.0))
    }

    #[test]
    fn one_far_value_dominates_at_any_scale() {
        for scale in [1.0, 1e200, 1e-200] {
            let mut values = Vec::from_iter((0..101).map(|i| f64::from(i % 5) * scale));
            assert_eq!(outliers_of(&values), None);
            values[7] = 30.0 * scale;
            let found = outliers_of(&values).unwrap();
            assert_eq!(
                (found.dominant_rows, found.still_dominant),
                (vec![7], vec![7])
            );
            assert!((found.bounds[1] / scale - (2.0 + 2.0 * REACH)).abs() < 1e-9);
        }
    }

    #[test]
    fn a_small_sample_may_have_a_large_share_by_chance() {
        assert_eq!(outliers_of(&[1., 2., 3., 4., 5., 6., 7., 20.]), None);
        assert_eq!(outliers_of(&[0., 0., 0., 0., 0., 0., 0., 1.]), None);
        assert!(outliers_of(&[1., 2., 3., 4., 5., 6., 7., 200.]).is_some());
    }

    #[test]
    fn many_far_values_are_no_outliers() {
        let far_every =
            |step| (0..500).map(move |i| f64::from(i % 7 + 900 * i32::from(i % step == 0)));
        assert!(outliers_of(&Vec::from_iter(far_every(60))).is_some());
        assert_eq!(outliers_of(&Vec::from_iter(far_every(10))), None);
    }
}
