//! A cluster's rows, summed by ranges of one numeric variable.

use super::cut_scan::CutScan;
use super::points::{Centre, Points};
use crate::Result;
use crate::linalg::Matrix;

const MOST_BINS: usize = 512;
const SAMPLED_PER_BIN: usize = 4;

/// Some rows, fetched and measured once for all the variables that bin them.
#[derive(Default)]
pub(super) struct Batch {
    /// As [`Points::records`] gives them.
    records: Vec<f64>,
    /// Per row its weight, its weighted distance from the centre, and the numeric
    /// coordinates of that.
    terms: Vec<f64>,
}

impl Batch {
    pub fn load(&mut self, points: &Points, centre: &Centre, rows: &[u32]) {
        let width = points.numeric.len() + 1;
        points
            .records
            .fetch(&mut self.records, rows.iter().copied());
        self.terms.clear();
        self.terms.resize((width + 1) * rows.len(), 0.0);
        let both = self
            .records
            .chunks_exact(width)
            .zip(self.terms.chunks_exact_mut(width + 1));
        for ((record, terms), &row) in both.zip(rows) {
            let (weight, coordinates) = (record[0], &mut terms[2..]);
            centre.add_distance(coordinates, record);
            let own =
                |&s: &u32| points.metric[s as usize] * (1.0 - 2.0 * centre.shares[s as usize]);
            let categories =
                centre.squared_shares + points.indicators(row).iter().map(own).sum::<f64>();
            let numbers: f64 = coordinates.iter().map(|x| x * x).sum();
            (terms[0], terms[1]) = (
                weight,
                (numbers + weight * weight * categories.max(0.0)).sqrt(),
            );
        }
    }
}

pub(super) struct Bins {
    /// Of the numeric variable.
    pub position: usize,
    /// Where each bin starts, padded with infinity to a power of two.
    edges: Vec<f64>,
    /// Per bin, its lowest and its highest value.
    ranges: Vec<[f64; 2]>,
    /// Per bin, the sum of its rows' terms, then its weight on each indicator.
    sums: Matrix,
    /// The bin of each row added so far.
    pub of_row: Vec<u16>,
}

fn most_bins(rows: usize, dimensions: usize) -> usize {
    rows.isqrt().min(rows / dimensions).clamp(1, MOST_BINS)
}

impl Bins {
    /// Of one variable, with its bounds.
    pub fn bytes_needed(rows: usize, dimensions: usize) -> f64 {
        (2 * rows + 8 * (dimensions + 8) * most_bins(rows, dimensions)) as f64
    }

    /// The edges are quantiles of a sample. Each starts a bin, so that none is empty.
    pub fn new(points: &Points, position: usize, rows: &[u32]) -> Result<Self> {
        let count = most_bins(rows.len(), points.dimensions());
        let sample = rows
            .iter()
            .step_by(rows.len().div_ceil(SAMPLED_PER_BIN * count));
        let mut sample: Vec<f64> = sample
            .map(|&row| points.records.value(row, position))
            .collect();
        sample.sort_unstable_by(f64::total_cmp);
        let mut edges: Vec<f64> = sample.into_iter().step_by(SAMPLED_PER_BIN).collect();
        edges.dedup();
        let count = edges.len();
        edges.resize(count.next_power_of_two(), f64::INFINITY);
        Ok(Self {
            position,
            edges,
            ranges: vec![[f64::INFINITY, f64::NEG_INFINITY]; count],
            sums: Matrix::zeros(2 + points.dimensions(), count)?,
            of_row: Vec::with_capacity(rows.len()),
        })
    }

    pub fn add(&mut self, points: &Points, batch: &Batch, rows: &[u32]) {
        let width = points.numeric.len() + 1;
        let values: Vec<f64> = batch
            .records
            .chunks_exact(width)
            .map(|record| record[self.position + 1])
            .collect();
        let first = self.of_row.len();
        self.of_row.resize(first + rows.len(), 0);
        let found = &mut self.of_row[first..];
        // A binary search of all the rows in step, so that none waits for another.
        for step in (0..self.edges.len().ilog2())
            .rev()
            .map(|level| 1_u16 << level)
        {
            for (at, &value) in found.iter_mut().zip(&values) {
                *at += step * u16::from(self.edges[usize::from(*at + step)] <= value);
            }
        }
        let added = batch.terms.chunks_exact(width + 1).zip(values).zip(rows);
        for (((terms, value), &row), &at) in added.zip(&*found) {
            let [low, high] = &mut self.ranges[usize::from(at)];
            *low = if value < *low { value } else { *low };
            *high = if value > *high { value } else { *high };
            let (numbers, counts) = self
                .sums
                .column_mut(usize::from(at))
                .split_at_mut(width + 1);
            numbers
                .iter_mut()
                .zip(terms)
                .for_each(|(sum, term)| *sum += term);
            points
                .indicators(row)
                .iter()
                .for_each(|&s| counts[s as usize] += terms[0]);
        }
    }

    pub fn pass(&self, bin: usize, sweep: &mut CutScan<'_>) {
        let sums = self.sums.column(bin);
        sweep.pass_sum(sums[0], &sums[2..], self.ranges[bin]);
    }

    /// Per bin, the most that a cut inside it can gain; and the best gain between bins.
    ///
    /// Inside a bin the sum of distances walks a path as long as its rows' distances
    /// together, between two known ends. That bounds its length.
    pub fn bounds(&self, points: &Points, centre: &Centre) -> (Vec<f64>, f64) {
        let mut sweep = CutScan::new(points, centre, self.position);
        let most_inside = |(bin, &[low, high]): (usize, &[f64; 2])| {
            let (start, before) = (sweep.mass, sweep.squared_length().max(0.0).sqrt());
            self.pass(bin, &mut sweep);
            let after = sweep.squared_length().max(0.0).sqrt();
            let longest = 0.5 * (before + after + self.sums[(1, bin)]);
            let gain = |mass: f64| centre.between(mass, longest * longest);
            if low < high {
                gain(start).max(gain(sweep.mass))
            } else {
                f64::NEG_INFINITY
            }
        };
        let bounds = self.ranges.iter().enumerate().map(most_inside).collect();
        (bounds, sweep.best.gain)
    }
}
