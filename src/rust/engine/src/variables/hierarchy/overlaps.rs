//! The squared Frobenius norm of the cross-products of every two clusters.
//!
//! It is held in single precision, rounded up so that bounds stay bounds.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use super::tiles::{CANCELLATION, Tiles};
use crate::data::Gram;
use crate::linalg::kernels::{dot, squared_norm};
use crate::linalg::{Columns, Matrix, Symmetric, zeroed};
use crate::parallel;
use crate::{Control, Result};

pub(super) const BYTES_PER_PAIR: f64 = size_of::<f32>() as f64;
/// In a merge each row is a cache miss, and so many are worth another thread.
pub(super) const SHARED_ROWS: usize = 1024;

#[derive(Debug)]
pub(super) enum Overlaps<'g> {
    /// A lower triangle. The norms add up over merges.
    Table(&'g mut [f32]),
    /// Far slower, but needs no memory. Holds `Z`, and the columns in each slot.
    Computed(&'g Columns, Vec<Vec<usize>>, &'g Control),
}

#[inline]
pub(super) fn row_start(i: usize) -> usize {
    i * i.saturating_sub(1) / 2
}

#[inline]
fn position(a: usize, b: usize) -> usize {
    row_start(a.max(b)) + a.min(b)
}

/// The next number above a finite `value` that is not negative.
#[inline]
pub(super) fn step_up(value: f32) -> f32 {
    f32::from_bits(value.to_bits() + 1)
}

/// Each of the `runs` that cover the rows of a `triangle`, with its entries. The longest come first.
pub(super) fn stripes<'t>(
    mut triangle: &'t mut [f32],
    runs: &'t [Range<usize>],
) -> impl Iterator<Item = (&'t Range<usize>, &'t mut [f32])> {
    runs.iter().rev().map(move |run| {
        let (before, stripe) = std::mem::take(&mut triangle).split_at_mut(row_start(run.start));
        triangle = before;
        (run, stripe)
    })
}

impl<'g> Overlaps<'g> {
    /// Its entries go into the `room`.
    pub fn table(gram: &Gram, room: &'g mut Vec<f32>, control: &Control) -> Result<Self> {
        Self::of_tiles(&Tiles::new(gram, control)?.rough_if(true)?, room, control)
    }

    pub fn of_tiles(tiles: &Tiles<'_>, room: &'g mut Vec<f32>, control: &Control) -> Result<Self> {
        *room = zeroed(row_start(tiles.runs.last().map_or(0, |run| run.end)))?;
        control.begin("Comparing variables", room.len());
        let fill_stripe = |(run, stripe): (&Range<usize>, &mut [f32])| {
            let first = row_start(run.start);
            tiles.for_each_row(run, control, |variable, others, sums| {
                let targets = &mut stripe[row_start(variable) - first..][others];
                for (target, &sum) in targets.iter_mut().zip(sums) {
                    *target = step_up(sum as f32);
                }
            })?;
            control.advance(stripe.len())
        };
        if tiles.runs.len() == 1 {
            stripes(room, &tiles.runs).try_for_each(fill_stripe)?;
        } else {
            let stripes = stripes(room, &tiles.runs);
            stripes.par_bridge().try_for_each(fill_stripe)?;
        }
        Ok(Self::Table(room))
    }

    /// For wide data.
    pub fn computed(gram: &'g Gram, control: &'g Control) -> Self {
        let columns = (0..gram.variables()).map(|j| gram.layout().columns_of(&[j]));
        Self::Computed(gram.stored(), columns.collect(), control)
    }

    pub fn bytes(&self) -> f64 {
        match self {
            Self::Table(triangle) => BYTES_PER_PAIR * triangle.len() as f64,
            Self::Computed(..) => 0.0,
        }
    }

    #[inline]
    pub fn get(&self, a: usize, b: usize) -> Result<f64> {
        Ok(f64::from(match self {
            Self::Table(triangle) => triangle[position(a, b)],
            Self::Computed(z, columns, control) => {
                let mut pair = [&columns[a], &columns[b]];
                if pair[0].len() > pair[1].len() {
                    pair.reverse();
                }
                let energies = energies(z, pair[0], (&z.select(pair[1])?, pair[1].len()), control)?;
                step_up(energies.iter().sum::<f64>() as f32)
            }
        }))
    }

    /// The overlaps of `owner` with each lower slot. Those of emptied slots mean nothing.
    pub fn below(&self, owner: usize) -> Result<Cow<'_, [f32]>> {
        Ok(match self {
            Self::Table(triangle) => Cow::Borrowed(&triangle[row_start(owner)..][..owner]),
            Self::Computed(..) => Cow::Owned(self.gather(owner, &Vec::from_iter(0..owner as u32))?),
        })
    }

    /// The overlaps of `owner` with `others`. A loop that only loads keeps many
    /// cache misses in flight.
    pub fn gather(&self, owner: usize, others: &[u32]) -> Result<Vec<f32>> {
        let others = others.iter().map(|&other| other as usize);
        Ok(match self {
            Self::Table(triangle) => others
                .map(|other| triangle[position(owner, other)])
                .collect(),
            Self::Computed(z, columns, control) => {
                let end = others.clone().flat_map(|other| &columns[other]).max();
                let needed = (*z, end.map_or(0, |last| last + 1));
                let energies = energies(z, &columns[owner], needed, control)?;
                let sum = |other: usize| columns[other].iter().map(|&c| energies[c]).sum::<f64>();
                others.map(|other| step_up(sum(other) as f32)).collect()
            }
        })
    }

    /// Makes a table start with the triangle of these ascending `slots`.
    pub fn retain(&mut self, slots: &[u32], control: &Control) -> Result<()> {
        let Self::Table(triangle) = self else {
            return Ok(());
        };
        let mut entries = Vec::new();
        for (row, &slot) in slots.iter().enumerate() {
            if row != slot as usize {
                let source = &triangle[row_start(slot as usize)..];
                entries.clear();
                entries.extend(slots[..row].iter().map(|&column| source[column as usize]));
                triangle[row_start(row)..][..row].copy_from_slice(&entries);
                control.check()?;
            }
        }
        Ok(())
    }

    /// Joins `high` to `low`, and returns the union's overlaps with the ascending `others`. These
    /// include `low`, whose entry means nothing.
    pub fn merge(&mut self, low: usize, high: usize, others: &[u32]) -> Result<Vec<f32>> {
        let triangle = match self {
            Self::Table(triangle) => triangle,
            Self::Computed(_, columns, _) => {
                let moved = std::mem::take(&mut columns[high]);
                columns[low].extend(moved);
                return self.gather(low, others);
            }
        };
        // The row of `high` has its overlaps with lower slots, and the row of `low` likewise.
        let mut sums = vec![0.0; others.len()];
        let [below, before_high] =
            [low, high].map(|slot| others.partition_point(|&c| c < slot as u32));
        let of_high = &triangle[row_start(high)..];
        for (sum, &c) in sums.iter_mut().zip(&others[..before_high]) {
            *sum = of_high[c as usize];
        }
        let of_low = &mut triangle[row_start(low)..];
        for (sum, &c) in sums.iter_mut().zip(&others[..below]) {
            *sum = step_up(*sum + of_low[c as usize]);
            of_low[c as usize] = *sum;
        }
        merge_columns(
            (triangle, 0),
            [low, high],
            &others[below + 1..],
            &mut sums[below + 1..],
        );
        Ok(sums)
    }
}

/// Adds column `high` to column `low` in these `rows` of a part of the triangle that starts at
/// `offset`. The `sums` come with the entries of `high` for the rows before it.
fn merge_columns(
    (part, offset): (&mut [f32], usize),
    [low, high]: [usize; 2],
    rows: &[u32],
    sums: &mut [f32],
) {
    if rows.len() >= SHARED_ROWS {
        let (rows, sums) = (
            rows.split_at(rows.len() / 2),
            sums.split_at_mut(rows.len() / 2),
        );
        let middle = row_start(rows.1[0] as usize);
        let (upper, lower) = part.split_at_mut(middle - offset);
        rayon::join(
            || merge_columns((upper, offset), [low, high], rows.0, sums.0),
            || merge_columns((lower, middle), [low, high], rows.1, sums.1),
        );
        return;
    }
    for (&row, sum) in rows.iter().zip(sums) {
        let start = row_start(row as usize) - offset;
        let other = if row as usize > high {
            part[start + high]
        } else {
            *sum
        };
        *sum = step_up(part[start + low] + other);
        part[start + low] = *sum;
    }
}

/// Per column `x` among the first `count` of `others`, at least `‖Z[, own]' x‖²`.
fn energies(
    z: &Columns,
    own: &[usize],
    (others, count): (&Columns, usize),
    control: &Control,
) -> Result<Vec<f64>> {
    const COLUMNS_PER_TASK: usize = 1024;
    /// So many of its own are made dense at a time.
    const BATCH: usize = 256;
    let mut energies = vec![0.0; count];
    let mut add = |factor: &Matrix, energy: &(dyn Fn(&[f64], usize) -> f64 + Sync)| {
        let tasks = (0..)
            .step_by(COLUMNS_PER_TASK)
            .zip(energies.chunks_mut(COLUMNS_PER_TASK));
        parallel::map(tasks, |(first, energies)| {
            let mut images = Matrix::zeros(factor.cols(), energies.len())?;
            others.project(images.values_mut(), factor, first..first + energies.len())?;
            for (j, (sum, image)) in (first..).zip(energies.iter_mut().zip(images.columns())) {
                *sum += energy(image, j);
            }
            control.check()
        })
    };
    if z.cells(own) > z.rows().pow(2) {
        let outer = Symmetric::outer_product(z, own, control)?;
        let outer = Matrix::from_fn(z.rows(), z.rows(), |i, j| outer.row(i.max(j))[i.min(j)])?;
        add(&outer, &|image, j| {
            dot(image, &others.column(j)).max(0.0) + CANCELLATION * own.len() as f64
        })?;
    } else {
        for batch in own.chunks(BATCH) {
            add(&z.expand(batch)?, &|image, _| squared_norm(image))?;
        }
    }
    Ok(energies)
}
