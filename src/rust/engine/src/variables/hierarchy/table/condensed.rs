//! The lower triangle of a table, stored row after row without its diagonal.
//!
//! Its entries are in single precision, rounded up so that bounds stay bounds.

use std::ops::Range;

pub const BYTES_PER_PAIR: f64 = size_of::<f32>() as f64;

#[inline]
pub fn row_start(i: usize) -> usize {
    i * i.saturating_sub(1) / 2
}

#[inline]
pub fn position(a: usize, b: usize) -> usize {
    row_start(a.max(b)) + a.min(b)
}

/// The next number above a finite `value` that is not negative.
#[inline]
pub fn step_up(value: f32) -> f32 {
    f32::from_bits(value.to_bits() + 1)
}

/// Each of the `runs` that cover the rows of a `triangle`, with its entries. The longest come first.
pub fn bands<'t>(
    mut triangle: &'t mut [f32],
    runs: &'t [Range<usize>],
) -> impl Iterator<Item = (&'t Range<usize>, &'t mut [f32])> {
    runs.iter().rev().map(move |run| {
        let (before, band) = std::mem::take(&mut triangle).split_at_mut(row_start(run.start));
        triangle = before;
        (run, band)
    })
}
