//! The sum of the squared cross-products of every two clusters, kept up to date merge by merge.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use super::condensed::{BYTES_PER_PAIR, bands, position, row_start, step_up};
use super::tiles::{CANCELLATION, Tiles};
use crate::data::Gram;
use crate::linalg::kernels::{dot, squared_norm};
use crate::linalg::{Columns, Matrix, Symmetric, zeroed};
use crate::{Control, Result, parallel};

/// In a merge each row is a cache miss, and so many are worth another thread.
const SHARED_ROWS: usize = 1024;

#[derive(Debug)]
pub enum Overlaps<'g> {
    /// A lower triangle. The norms add up over merges.
    Table(&'g mut [f32]),
    /// Far slower, but needs no memory. Holds `Z`, and the columns in each slot.
    Computed(&'g Columns, Vec<Vec<usize>>, &'g Control),
}

impl<'g> Overlaps<'g> {
    /// Its entries go into the `room`.
    pub fn table(gram: &Gram, room: &'g mut Vec<f32>, control: &Control) -> Result<Self> {
        Self::of_tiles(
            &Tiles::new(gram, control)?.approximate_if(true)?,
            room,
            control,
        )
    }

    pub fn of_tiles(tiles: &Tiles<'_>, room: &'g mut Vec<f32>, control: &Control) -> Result<Self> {
        *room = zeroed(row_start(tiles.runs.last().map_or(0, |run| run.end)))?;
        control.begin("Comparing variables", room.len());
        let fill_band = |(run, band): (&Range<usize>, &mut [f32])| {
            let first = row_start(run.start);
            tiles.for_each_row(run, control, |variable, others, sums| {
                let targets = &mut band[row_start(variable) - first..][others];
                for (target, &sum) in targets.iter_mut().zip(sums) {
                    *target = step_up(sum as f32);
                }
            })?;
            control.advance(band.len())
        };
        if tiles.runs.len() == 1 {
            bands(room, &tiles.runs).try_for_each(fill_band)?;
        } else {
            let bands = bands(room, &tiles.runs);
            bands.par_bridge().try_for_each(fill_band)?;
        }
        Ok(Self::Table(room))
    }

    /// For wide data.
    pub fn computed(gram: &'g Gram, control: &'g Control) -> Self {
        control.note_fast_path("no table");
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
                let column_overlaps =
                    column_overlaps(z, pair[0], (&z.select(pair[1])?, pair[1].len()), control)?;
                step_up(column_overlaps.iter().sum::<f64>() as f32)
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
                let column_overlaps = column_overlaps(z, &columns[owner], needed, control)?;
                let sum = |other: usize| {
                    columns[other]
                        .iter()
                        .map(|&c| column_overlaps[c])
                        .sum::<f64>()
                };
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
fn column_overlaps(
    z: &Columns,
    own: &[usize],
    (others, count): (&Columns, usize),
    control: &Control,
) -> Result<Vec<f64>> {
    /// Enough for a fast product, and few enough for their images to stay in the cache.
    const COLUMNS_PER_TASK: usize = 1024;
    /// So many of its own are made dense at a time.
    const BATCH: usize = 256;
    let mut column_overlaps = vec![0.0; count];
    let mut add = |factor: &Matrix, overlap: &(dyn Fn(&[f64], usize) -> f64 + Sync)| {
        let tasks = (0..)
            .step_by(COLUMNS_PER_TASK)
            .zip(column_overlaps.chunks_mut(COLUMNS_PER_TASK));
        parallel::map(tasks, |(first, column_overlaps)| {
            let mut images = Matrix::zeros(factor.cols(), column_overlaps.len())?;
            others.project(
                images.values_mut(),
                factor,
                first..first + column_overlaps.len(),
            )?;
            for (j, (sum, image)) in (first..).zip(column_overlaps.iter_mut().zip(images.columns()))
            {
                *sum += overlap(image, j);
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
    Ok(column_overlaps)
}
