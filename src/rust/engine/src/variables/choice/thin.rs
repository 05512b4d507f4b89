//! Variables that few rows have. Their correlations are mostly noise, which would pull the scores
//! and the partial correlations of all the others.

use super::chance::{Chance, normal_deviate, tail_of_largest};
use crate::data::Gram;
use crate::variables::similarity::overlap;
use crate::{Control, Result, parallel};

/// A variable is thin with less than this share of the rows of the fullest one.
const THIN: f64 = 0.5;
/// A variable with less than this share of those rows, and fewer than [`FEW_ROWS`], is left out
/// even if it is related. Its correlations are off by a tenth or more, while those of the others
/// are precise.
const VERY_THIN: f64 = 0.1;
/// On this many rows, a correlation has a standard error of a tenth.
const FEW_ROWS: f64 = 100.0;
/// The chance that an unrelated thin variable is taken for a related one.
pub(super) const RISK: f64 = 1e-3;

/// The thin variables that are very thin, or not clearly related to any other, in ascending
/// order. The others are clustered without them.
pub(super) fn unsupported(gram: &Gram, size: f64, control: &Control) -> Result<Vec<usize>> {
    let (chance, count) = (Chance::new(gram, size), gram.variables());
    let own_rows = |j: usize| chance.rows(j, j);
    let fullest = (0..count).map(own_rows).fold(0.0, f64::max);
    let are_related = |a: usize, b: usize| {
        let freedoms = [a, b].map(|j| chance.freedom(j));
        let statistic = Chance::chi_squared(overlap(gram, a, b), freedoms, chance.rows(a, b));
        let deviate = normal_deviate(statistic, freedoms[0] * freedoms[1]);
        a != b && tail_of_largest(deviate, count - 1) < RISK
    };
    let is_unsupported = |a: usize| {
        own_rows(a) < FEW_ROWS.min(VERY_THIN * fullest) || !(0..count).any(|b| are_related(a, b))
    };
    let is_thin = |&a: &usize| own_rows(a) < THIN * fullest;
    let verdicts = parallel::map((0..count).filter(is_thin), |a| {
        control.check().map(|()| is_unsupported(a).then_some(a))
    })?;
    Ok(verdicts.into_iter().flatten().collect())
}
