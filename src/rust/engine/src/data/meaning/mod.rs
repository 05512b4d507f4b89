//! What the values of a table show about the meaning of its numeric columns: which values are
//! codes for a missing answer, and which columns are items on a common rating scale.
//!
//! Both are judged over the whole table. A row's weight here is the number of cases that it
//! stands for. See "What the values show" in `docs/algorithms.md`.

mod batteries;
mod codes;
mod tally;

use self::tally::Tally;
use super::Table;
use crate::{Control, Error, Result, parallel};

/// The chance that a table without any code or battery is found to have one.
const SIGNIFICANCE: f64 = 1e-3;

/// What was found of one column.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Meaning {
    /// The values that stand for a missing one.
    pub codes: Vec<f64>,
    /// The values that may be codes, but may as well be answers.
    pub doubts: Vec<f64>,
    /// The ends of the rating scale that it shares with other columns.
    pub ends: Option<[f64; 2]>,
    /// The range of its answers, without the codes and without stray answers.
    pub usual: Option<[f64; 2]>,
    /// Whether so many chose the highest usual answer that a higher one would have been seen.
    pub has_sharp_top: bool,
}

/// What is known of the columns beside their values.
#[derive(Debug, Clone, Copy)]
pub struct Context<'a> {
    /// The number of cases that the rows stand for.
    pub cases: f64,
    /// Per column, a number that is the same for names with the same stem, such as `q1` and `q2`.
    pub stems: &'a [usize],
    /// The number of columns in the whole table, of which these may be only some.
    pub columns: usize,
}

/// The meaning of each column of the `table`.
pub fn infer(table: &Table<'_>, context: Context<'_>, control: &Control) -> Result<Vec<Meaning>> {
    let has_stems = context.stems.len() == table.columns().len();
    Error::unless(has_stems, "each column needs a stem")?;
    let mut tallies = parallel::map_in_batches(16, table.columns(), |&column| {
        control.check()?;
        Ok(Tally::of(table, column, context.cases))
    })?;
    let findings = codes::take_out(&mut tallies);
    control.check()?;
    Ok(batteries::assign(&tallies, findings, context))
}

/// Minus the logarithm of the chance that it takes to believe a pattern in `chosen` of so many
/// `columns`. It grows with the number of ways in which those could have been picked.
fn needed_evidence(columns: usize, chosen: usize) -> f64 {
    let ways = (0..chosen.min(columns.saturating_sub(chosen)))
        .map(|i| ((columns - i) as f64 / (i + 1) as f64).ln());
    ways.sum::<f64>() - SIGNIFICANCE.ln()
}

#[cfg(test)]
mod tests;
