//! How many rows questions can tell apart.

use rayon::prelude::*;

use super::points::Points;
use super::question::answer;
use crate::data::Table;
use crate::parallel;
use crate::{Control, Result};

/// Enough cells to repay handing them to another thread.
const CELLS_PER_TASK: usize = 1 << 15;

/// The number of `rows` that differ in some answer.
pub(super) fn count_distinct(
    table: &Table<'_>,
    points: &Points,
    typical: &[f64],
    rows: &[u32],
    control: &Control,
) -> Result<usize> {
    let load_answers = |answers: &mut Vec<f64>, row: u32| {
        points.records.fetch(answers, std::iter::once(row));
        // The weight is no answer.
        answers[0] = 0.0;
        let of_category = |&j: &usize| answer(table.columns()[j], row as usize, typical[j]);
        answers.extend(points.categorical.iter().map(of_category));
    };
    // Adding zero turns -0 into 0.
    let mix = |hash: u64, x: &f64| {
        (hash ^ (x + 0.0).to_bits())
            .wrapping_mul(0x9E37_79B9_7F4A_7C15)
            .rotate_left(29)
    };
    let with_hashes = |rows: &[u32]| {
        let mut answers = Vec::new();
        let with_hash = |&row: &u32| {
            load_answers(&mut answers, row);
            (answers.iter().fold(0, mix), row)
        };
        control
            .check()
            .map(|()| Vec::from_iter(rows.iter().map(with_hash)))
    };
    let batches = rows.chunks(CELLS_PER_TASK.div_ceil(table.columns().len()));
    let mut keyed = parallel::map(batches, with_hashes)?.concat();
    keyed.par_sort_unstable();
    let (mut count, mut answers) = (0, Vec::new());
    for run in keyed.chunk_by(|a, b| a.0 == b.0) {
        let mut kinds = Vec::new();
        for &(_, row) in run.iter().filter(|_| run.len() > 1) {
            control.check()?;
            load_answers(&mut answers, row);
            if !kinds.contains(&answers) {
                kinds.push(answers.clone());
            }
        }
        count += kinds.len().max(1);
    }
    Ok(count)
}
