//! Drops numeric variables until no variance inflation factor is too high. Those factors are the
//! diagonal of the inverse of the correlations.

use crate::data::Gram;
use crate::linalg::kernels::{add_scaled, dot, squared_norm};
use crate::linalg::{Matrix, dense, first_largest};
use crate::{Control, Result};

/// A variable with less than this share of its variance to itself is a combination of others.
const NOTHING_LEFT: f64 = 1e-7;
/// Factors this close, for their size, are equal. The variable that is wanted least then goes.
const TIE: f64 = 1e-9;

pub(super) struct Reduction {
    /// Each with its factor at the time.
    pub dropped: Vec<(usize, f64)>,
    /// Forced variables that other forced ones inflate.
    pub too_high: Vec<usize>,
}

/// Chooses which of the `numbers` to drop so that no factor is above the `limit`. They are in order
/// of preference, the most wanted first.
pub(super) fn reduce(
    gram: &Gram,
    numbers: &[usize],
    is_forced: &[bool],
    limit: f64,
    control: &Control,
) -> Result<Reduction> {
    let (mut kept, dependent) = independent(gram, numbers, control)?;
    let (mut too_high, free): (Vec<usize>, Vec<usize>) =
        dependent.iter().partition(|&&j| is_forced[j]);
    let mut dropped = Vec::from_iter(free.into_iter().map(|j| (j, f64::INFINITY)));
    // No dropping can help the forced variables that inflate each other.
    let forced = Vec::from_iter(kept.iter().copied().filter(|&j| is_forced[j]));
    let among_forced = inverse_of(gram, &forced, control)?;
    too_high.extend(
        (0..forced.len())
            .filter(|&at| among_forced[(at, at)] > limit)
            .map(|at| forced[at]),
    );
    kept.reverse();
    // Each update of the inverse loses digits, so the verdict is that of a fresh one.
    loop {
        let (mut inverse, before) = (inverse_of(gram, &kept, control)?, dropped.len());
        let is_hopeless = Vec::from_iter(kept.iter().map(|j| too_high.contains(j)));
        let is_free = Vec::from_iter(kept.iter().map(|&j| !is_forced[j]));
        while let Some(at) = next_to_drop(&inverse, &is_free, &is_hopeless, limit) {
            control.check()?;
            dropped.push((kept[at], inverse[(at, at)]));
            take_out(&mut inverse, at);
        }
        if dropped.len() == before {
            return Ok(Reduction { dropped, too_high });
        }
        kept = (0..kept.len())
            .filter(|&at| inverse[(at, at)] > 0.0)
            .map(|at| kept[at])
            .collect();
    }
}

fn inverse_of(gram: &Gram, numbers: &[usize], control: &Control) -> Result<Matrix> {
    let (columns, count) = (gram.layout().columns_of(numbers), numbers.len());
    control.require(32.0 * (count as f64).powi(2))?;
    dense::inverse_of_positive(&Matrix::from_fn(count, count, |a, b| {
        gram.entry(columns[a], columns[b])
    })?)
}

/// Those of the `numbers` that are no combination of earlier ones, and the others. The Cholesky
/// factor grows by a row for each of the first kind, of which there are no more than rows of data.
fn independent(
    gram: &Gram,
    numbers: &[usize],
    control: &Control,
) -> Result<(Vec<usize>, Vec<usize>)> {
    let (mut kept, mut dependent, mut columns) = (Vec::new(), Vec::new(), Vec::new());
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for &j in numbers {
        control.check()?;
        let (column, mut row) = (gram.layout().block(j).start, vec![0.0; kept.len()]);
        gram.fill(&mut row, &columns, column);
        for (at, earlier) in factor.iter().enumerate() {
            row[at] = (row[at] - dot(&row[..at], &earlier[..at])) / earlier[at];
        }
        let left = 1.0 - squared_norm(&row);
        if left > NOTHING_LEFT {
            row.push(left.sqrt());
            factor.push(row);
            kept.push(j);
            columns.push(column);
        } else {
            dependent.push(j);
        }
    }
    Ok((kept, dependent))
}

/// The free variable with the highest factor. If only forced ones are above the `limit`, it is the
/// free one that inflates one of those most. The `hopeless` forced ones are passed over.
fn next_to_drop(
    inverse: &Matrix,
    is_free: &[bool],
    is_hopeless: &[bool],
    limit: f64,
) -> Option<usize> {
    let best = |values: &dyn Fn(usize) -> f64, least: f64| {
        let values = (0..is_free.len()).map(|at| {
            if is_free[at] && inverse[(at, at)] > 0.0 {
                values(at)
            } else {
                0.0
            }
        });
        let values = Vec::from_iter(values);
        let at = first_largest(values.iter().map(|value| value.ln()), TIE);
        values
            .get(at)
            .is_some_and(|&value| value > least)
            .then_some(at)
    };
    best(&|at| inverse[(at, at)], limit).or_else(|| {
        let forced =
            (0..is_free.len()).find(|&at| inverse[(at, at)] > limit && !is_hopeless[at])?;
        best(&|at| inverse[(at, forced)].powi(2) / inverse[(at, at)], 0.0)
    })
}

/// Makes it the inverse without one variable, whose row and column become zero.
fn take_out(inverse: &mut Matrix, at: usize) {
    let own = inverse.column(at).to_vec();
    for (column, entry) in inverse.columns_mut().zip(&own) {
        add_scaled(column, -entry / own[at], &own);
        column[at] = 0.0;
    }
    inverse.column_mut(at).fill(0.0);
}
