//! Shortens the long tails of a column by an inverse hyperbolic sine, which keeps the order.

use super::distribution::{Distribution, sorting_bytes};
use crate::data::{Column, Recoded, Recoding, Table};
use crate::{Control, Result, parallel};

/// Four times the kurtosis of a normal column. Beyond it, a few rows carry the correlations.
const MOST_KURTOSIS: f64 = 12.0;
/// At most this share of the cases are wild.
const WILDEST: f64 = 0.02;
/// Where most cases are equal, at most this share of the others are.
const WILDEST_OF_OTHERS: f64 = 0.1;
/// A wild value is over so many times as far from the median as the farthest ordinary one.
const WILD: f64 = 3.0;
/// A change that keeps this correlation with the column is not worth making.
const UNCHANGED: f64 = 0.995;
/// The scale is found to within a factor of `1.001`, from a range of up to `1e12`.
const HALVINGS: usize = 15;
/// The search for the scale keeps so many values at each end, and pools the rest into as many.
const KEPT: usize = 500;

/// A value is held within the `bounds`, and then becomes
/// `centre + scale * asinh((value - centre) / scale)`. Each is infinite where it does nothing.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Tail {
    pub bounds: [f64; 2],
    pub centre: f64,
    pub scale: f64,
    /// The share of the column's variance that is left.
    pub variance_left: f64,
}

/// A distance from the median in units of the median distance, and its number of cases.
type Cell = (f64, f64);

fn mean(cells: &[Cell], of: impl Fn(usize) -> f64) -> f64 {
    let sum: f64 = cells
        .iter()
        .enumerate()
        .map(|(at, cell)| cell.1 * of(at))
        .sum();
    sum / cells.iter().map(|cell| cell.1).sum::<f64>()
}

/// What `change` makes of the cells' values, less their mean.
fn centred(cells: &[Cell], change: impl Fn(f64) -> f64) -> Vec<f64> {
    let values = Vec::from_iter(cells.iter().map(|cell| change(cell.0)));
    let centre = mean(cells, |at| values[at]);
    values.iter().map(|value| value - centre).collect()
}

fn kurtosis(cells: &[Cell], change: impl Fn(f64) -> f64) -> f64 {
    let values = centred(cells, change);
    // Fourth powers of the values themselves could overflow.
    let largest = values.iter().fold(0.0, |most, value| value.abs().max(most));
    let moment = |power| mean(cells, |at| (values[at] / largest).powi(power));
    moment(4) / moment(2).powi(2)
}

fn shorten(x: f64, scale: f64) -> f64 {
    if scale.is_finite() {
        scale * (x / scale).asinh()
    } else {
        x
    }
}

/// The distance within which the wild values are held, which is infinite if there are none.
fn wild_limit(cells: &[Cell]) -> f64 {
    let mut distances = Vec::from_iter(cells.iter().map(|&(x, cases)| (x.abs(), cases)));
    crate::order::sort_by(&mut distances, |cell| -cell.0);
    let all: f64 = cells.iter().map(|cell| cell.1).sum();
    let others = all * mean(cells, |at| f64::from(cells[at].0 != 0.0));
    let mut room = (WILDEST * all).min(WILDEST_OF_OTHERS * others) + 1e-9;
    let few = distances.windows(2).take_while(|pair| {
        room -= pair[0].1;
        room >= 0.0
    });
    // Nothing is bounded to less than the usual distance from the median.
    let gaps = few.filter(|pair| pair[1].0 >= 1.0 && pair[0].0 > WILD * pair[1].0);
    gaps.last().map_or(f64::INFINITY, |pair| WILD * pair[1].0)
}

/// The ascending `cells` with their middle pooled, which hardly changes their kurtosis.
fn pooled(cells: &[Cell]) -> Vec<Cell> {
    if cells.len() <= 3 * KEPT {
        return cells.to_vec();
    }
    let middle = &cells[KEPT..cells.len() - KEPT];
    let pool = |run: &[Cell]| {
        (
            mean(run, |at| run[at].0),
            run.iter().map(|cell| cell.1).sum(),
        )
    };
    let pools = Vec::from_iter(middle.chunks(middle.len().div_ceil(KEPT)).map(pool));
    [&cells[..KEPT], &pools, &cells[cells.len() - KEPT..]].concat()
}

/// The largest scale that brings the kurtosis down to the limit. Below 1, it would bend the
/// ordinary values too.
fn largest_scale(cells: &[Cell]) -> f64 {
    let is_short = |scale: f64| kurtosis(cells, |x| shorten(x, scale)) <= MOST_KURTOSIS;
    if is_short(f64::INFINITY) {
        return f64::INFINITY;
    }
    let (mut low, mut high) = (1.0_f64, 1e12);
    for _ in 0..HALVINGS {
        let middle = (low * high).sqrt();
        *(if is_short(middle) {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    low
}

fn tail_of(distribution: &Distribution) -> Option<Tail> {
    let (centre, unit) = (distribution.median(), distribution.median_deviation());
    let distances = distribution.values().iter();
    let cells = Vec::from_iter(distances.map(|&(x, cases)| ((x - centre) / unit, cases)));
    let (limit, cells) = (wild_limit(&cells), pooled(&cells));
    let held = Vec::from_iter(
        cells
            .iter()
            .map(|&(x, cases)| (x.clamp(-limit, limit), cases)),
    );
    let scale = largest_scale(&held);
    let (before, after) = (
        centred(&cells, |x| x),
        centred(&held, |x| shorten(x, scale)),
    );
    let product = |a: &[f64], b: &[f64]| mean(&cells, |at| a[at] * b[at]);
    let variances = [product(&before, &before), product(&after, &after)];
    let is_changed =
        product(&before, &after) < UNCHANGED * variances[0].sqrt() * variances[1].sqrt();
    let bound = |side: f64, farthest: f64| {
        let reach = if side * farthest > limit {
            limit
        } else {
            f64::INFINITY
        };
        centre + side * reach * unit
    };
    is_changed.then(|| Tail {
        bounds: [
            bound(-1.0, cells[0].0),
            bound(1.0, cells[cells.len() - 1].0),
        ],
        centre,
        scale: scale * unit,
        variance_left: variances[1] / variances[0],
    })
}

/// Whether the kurtosis is above the limit, which takes no sorting to see.
fn has_long_tails(table: &Table<'_>, column: Column<'_>, recoded: &Recoded) -> bool {
    let (Column::Numeric(numbers), Recoded::Numeric(standardiser)) = (column, recoded) else {
        return false;
    };
    let (values, weights) = numbers.weighted(table.weights(), table.total_weight());
    let cells = values
        .iter()
        .zip(weights.iter())
        .filter(|(_, weight)| **weight > 0.0);
    let fourths: f64 = cells
        .map(|(&x, weight)| weight * standardiser.apply(x).powi(4))
        .sum();
    fourths / table.total_weight() * standardiser.observed_share() > MOST_KURTOSIS
}

/// Per column of a table with so many `cases`, how its tails are shortened, if they are long.
pub fn find(table: &Table<'_>, cases: f64, control: &Control) -> Result<Vec<Option<Tail>>> {
    control.require(sorting_bytes(table))?;
    let recoding = Recoding::fit(table, control)?;
    let columns = table.columns().iter().zip(recoding.variables());
    parallel::map(columns, |(&column, recoded)| {
        control.check()?;
        let is_long = has_long_tails(table, column, recoded);
        let distribution = is_long.then(|| Distribution::of(table, column, cases));
        Ok(distribution.flatten().as_ref().and_then(tail_of))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tail_in(values: &[f64]) -> Option<Tail> {
        let table = Table::new(vec![Column::dense(values)], None).unwrap();
        find(&table, values.len() as f64, &Control::default()).unwrap()[0]
    }

    /// The quantiles of a Pareto law with this `power`.
    fn long_tailed(power: f64) -> Vec<f64> {
        Vec::from_iter((1..=4000).map(|i| (4001.0 / f64::from(i)).powf(power)))
    }

    #[test]
    fn a_long_tail_comes_down_to_the_limit_at_any_scale() {
        for unit in [1.0, 1e200, 1e-200] {
            let values = Vec::from_iter(long_tailed(0.5).iter().map(|x| x * unit));
            let tail = tail_in(&values).unwrap();
            assert_eq!(tail.bounds, [f64::NEG_INFINITY, f64::INFINITY]);
            let cells = Vec::from_iter(values.iter().map(|x| (x - tail.centre, 1.0)));
            let found = kurtosis(&cells, |x| shorten(x, tail.scale));
            assert!((found - MOST_KURTOSIS).abs() < 0.05, "{found}");
        }
    }

    #[test]
    fn only_a_value_far_beyond_the_others_is_bounded() {
        let mut values = Vec::from_iter((0..101).map(|i| f64::from(i % 5)));
        assert_eq!(tail_in(&values), None);
        values[7] = 1e6;
        assert_eq!(tail_in(&values).unwrap().bounds, [f64::NEG_INFINITY, 8.0]);
    }

    #[test]
    fn the_few_values_of_a_rare_marker_stay_as_they_are() {
        let mut values = vec![0.0; 1000];
        values[..4].copy_from_slice(&[2.5, 2.9, 3.1, 3.6]);
        assert_eq!(tail_in(&values), None);
    }
}
