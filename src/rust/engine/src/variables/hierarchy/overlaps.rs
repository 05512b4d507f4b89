//! The squared Frobenius norm of the cross-products of every two clusters.

use std::ops::Range;

use faer::MatRef;
use rayon::prelude::*;

use crate::data::Gram;
use crate::linalg::{Matrix, Symmetric, products, zeroed};
use crate::{Control, Result};

pub(super) const BYTES_PER_PAIR: f64 = size_of::<f32>() as f64;
/// The side of a tile of cross-products.
const TILE: usize = 192;

/// A lower triangle in single precision, rounded up so that bounds stay bounds.
/// The norms add up over merges.
#[derive(Debug)]
pub(super) struct Overlaps {
    triangle: Vec<f32>,
}

#[inline]
fn row_start(i: usize) -> usize {
    i * i.saturating_sub(1) / 2
}

#[inline]
fn position(a: usize, b: usize) -> usize {
    row_start(a.max(b)) + a.min(b)
}

/// The next number above a finite `value` that is not negative.
#[inline]
fn step_up(value: f32) -> f32 {
    f32::from_bits(value.to_bits() + 1)
}

impl Overlaps {
    pub fn new(gram: &Gram, control: &Control) -> Result<Self> {
        let count = gram.variables();
        let mut triangle: Vec<f32> = zeroed(row_start(count))?;
        // Large groups of wide data: `‖C_AB‖² = <Z_A Z_A', Z_B Z_B'>` is less work.
        let mean_width = gram.layout().columns() / count;
        match gram.rows().filter(|z| z.rows() <= 4 * mean_width) {
            Some(z) => fill_from_outers(&mut triangle, gram, z, control)?,
            None => fill_from_tiles(&mut triangle, gram, control)?,
        }
        Ok(Self { triangle })
    }

    #[inline]
    pub fn get(&self, a: usize, b: usize) -> f64 {
        f64::from(self.triangle[position(a, b)])
    }

    /// The overlaps of `owner` with `others`. A loop that only loads keeps many
    /// cache misses in flight.
    pub fn gather(&self, owner: usize, others: &[u32]) -> Vec<f32> {
        let overlap = |&other: &u32| self.triangle[position(owner, other as usize)];
        others.iter().map(overlap).collect()
    }

    /// Adds the overlaps of `high` to those of `low`, for the clusters `alive`.
    pub fn merge(&mut self, low: usize, high: usize, alive: &[u32]) {
        for (&other, added) in alive.iter().zip(self.gather(high, alive)) {
            if other as usize != low {
                let sum = &mut self.triangle[position(low, other as usize)];
                *sum = step_up(*sum + added);
            }
        }
    }
}

fn fill_from_tiles(triangle: &mut [f32], gram: &Gram, control: &Control) -> Result<()> {
    let runs = gram.layout().runs(TILE);
    control.begin("Comparing variables", triangle.len());
    let mut rest = triangle;
    let mut stripes = Vec::with_capacity(runs.len());
    for (index, run) in runs.iter().enumerate().rev() {
        let (before, stripe) = rest.split_at_mut(row_start(run.start));
        stripes.push((index, stripe));
        rest = before;
    }
    let fill_stripe = |(index, stripe): (usize, &mut [f32])| {
        let run = &runs[index];
        let (mut buffer, mut sums) = (Vec::new(), Vec::new());
        for earlier in &runs[..=index] {
            sum_squares(&mut sums, gram, earlier, run, &mut buffer, control)?;
            for (i, sums) in run.clone().zip(sums.chunks(earlier.len())) {
                let row = row_start(i) - row_start(run.start);
                let targets = &mut stripe[row + earlier.start..row + earlier.end.min(i)];
                for (target, &sum) in targets.iter_mut().zip(sums) {
                    *target = step_up(sum as f32);
                }
            }
        }
        control.advance(stripe.len())
    };
    if stripes.len() == 1 {
        return stripes.into_iter().try_for_each(fill_stripe);
    }
    stripes.into_iter().par_bridge().try_for_each(fill_stripe)
}

/// The column-major matrix of the overlaps of the variables `rows` with `columns`.
fn sum_squares(
    sums: &mut Vec<f64>,
    gram: &Gram,
    rows: &Range<usize>,
    columns: &Range<usize>,
    buffer: &mut Vec<f64>,
    control: &Control,
) -> Result<()> {
    sums.clear();
    sums.resize(rows.len() * columns.len(), 0.0);
    let owners = |run: &Range<usize>| -> Vec<usize> {
        let widths = run.clone().map(|j| gram.layout().block(j).len());
        widths
            .enumerate()
            .flat_map(|(owner, width)| std::iter::repeat_n(owner, width))
            .collect()
    };
    let (row_owners, column_owners) = (owners(rows), owners(columns));
    let (top, left) = (
        gram.layout().span(rows).start,
        gram.layout().span(columns).start,
    );
    // Only a single variable can be wider than a tile.
    for (left, column_owners) in (left..).step_by(TILE).zip(column_owners.chunks(TILE)) {
        for (top, row_owners) in (top..).step_by(TILE).zip(row_owners.chunks(TILE)) {
            control.check()?;
            let tile = gram.tile(
                top..top + row_owners.len(),
                left..left + column_owners.len(),
                buffer,
            );
            for (j, &owner) in column_owners.iter().enumerate() {
                add_squares(
                    &mut sums[owner * rows.len()..][..rows.len()],
                    row_owners,
                    column(tile, j),
                );
            }
        }
    }
    Ok(())
}

fn column(tile: MatRef<'_, f64>, j: usize) -> &[f64] {
    let contiguous = tile.col(j).try_as_col_major();
    contiguous.expect("tiles are column-major").as_slice()
}

fn add_squares(sums: &mut [f64], owners: &[usize], entries: &[f64]) {
    if sums.len() == entries.len() {
        sums.iter_mut()
            .zip(entries)
            .for_each(|(sum, entry)| *sum += entry * entry);
    } else {
        owners
            .iter()
            .zip(entries)
            .for_each(|(&owner, entry)| sums[owner] += entry * entry);
    }
}

fn fill_from_outers(
    triangle: &mut [f32],
    gram: &Gram,
    z: &Matrix,
    control: &Control,
) -> Result<()> {
    let count = gram.variables();
    let mut flattened = Matrix::zeros(row_start(z.rows() + 1), count)?;
    flattened
        .par_columns_mut()
        .enumerate()
        .try_for_each(|(j, flat)| {
            let outer = Symmetric::outer_product(z, &gram.layout().columns_of(&[j]), control)?;
            for i in 0..z.rows() {
                let row = &mut flat[row_start(i + 1)..][..=i];
                row.copy_from_slice(outer.row(i));
                // An entry off the diagonal stands for two.
                crate::linalg::kernels::scale(&mut row[..i], std::f64::consts::SQRT_2);
            }
            Ok(())
        })?;
    let mut inner = Matrix::zeros(count, count)?;
    products::add_upper_gram(inner.view_mut(), flattened.view(), control)?;
    for i in 0..count {
        for j in 0..i {
            // These sums have terms of both signs, so their rounding is not relative.
            let rounding = 1e-13 * (inner[(i, i)] * inner[(j, j)]).sqrt();
            triangle[position(i, j)] = step_up((inner[(j, i)].max(0.0) + rounding) as f32);
        }
    }
    Ok(())
}
