//! Gaussian kernel sums on any number of indices, at a bounded cost per point.
//!
//! The rows are halved again and again into clouds. A point opens those that could weigh most,
//! and takes each of the others for a Gaussian. See "Kernel sums" in `docs/algorithms.md`.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::grid::Row;
use crate::linalg::{Matrix, first_largest};
use crate::{Control, Result};

/// A cloud with no more rows than this is not halved.
const FEW_ROWS: usize = 8;
/// The log of the share of the weight below which a cloud changes no digit.
const NEGLIGIBLE: f64 = -45.0;

/// A cloud along one index, in bandwidths.
struct Extent {
    low: f64,
    high: f64,
    mean: f64,
    variance: f64,
}

struct Cloud {
    rows: Range<usize>,
    /// The first of its two halves.
    halves: Option<usize>,
    log_weight: f64,
}

pub(super) struct Clouds {
    /// A column per row, in bandwidths. The rows of a cloud lie together.
    places: Matrix,
    /// With the logs of their weights.
    rows: Vec<Row>,
    outputs: usize,
    /// The first has all the rows.
    clouds: Vec<Cloud>,
    /// Cloud after cloud, one per index.
    extents: Vec<Extent>,
    /// Cloud after cloud: per output, its mean and then its covariance with each index.
    moments: Vec<f64>,
}

/// Weighted sums of the outputs, in units of the largest weight so far, so that none underflows.
struct Sums {
    log_unit: f64,
    total: f64,
    outputs: Vec<f64>,
}

impl Sums {
    /// Counts a weight in the total, and returns it in the present unit.
    fn admit(&mut self, log_weight: f64) -> f64 {
        if log_weight > self.log_unit {
            let factor = (self.log_unit - log_weight).exp();
            self.outputs.iter_mut().for_each(|sum| *sum *= factor);
            (self.log_unit, self.total) = (log_weight, self.total * factor);
        }
        let weight = (log_weight - self.log_unit).exp();
        self.total += weight;
        weight
    }
}

impl Clouds {
    pub fn new(places: Matrix, rows: Vec<Row>, outputs: usize, control: &Control) -> Result<Self> {
        let per_cloud = 100 + 32 * places.rows() + 8 * outputs * (places.rows() + 1);
        control.require((per_cloud * rows.len() * 4 / FEW_ROWS) as f64)?;
        let mut order = Vec::from_iter(0..rows.len());
        let (clouds, extents, moments) = Default::default();
        let mut all = Self {
            places,
            rows,
            outputs,
            clouds,
            extents,
            moments,
        };
        all.push(&order, 0..order.len());
        let mut next = 0;
        while let Some(cloud) = all.clouds.get(next) {
            control.check()?;
            let (rows, middle) = (cloud.rows.clone(), cloud.rows.len() / 2);
            if rows.len() > FEW_ROWS {
                let widest =
                    first_largest(all.extents(next).iter().map(|along| along.variance), 0.0);
                let place = |&row: &usize| all.places[(widest, row)];
                order[rows.clone()]
                    .select_nth_unstable_by(middle, |a, b| place(a).total_cmp(&place(b)));
                all.clouds[next].halves = Some(all.clouds.len());
                all.push(&order, rows.start..rows.start + middle);
                all.push(&order, rows.start + middle..rows.end);
            }
            next += 1;
        }
        all.places = all.places.select_columns(&order)?;
        all.rows = Vec::from_iter(
            order
                .iter()
                .map(|&row| (all.rows[row].0.ln(), all.rows[row].1)),
        );
        Ok(all)
    }

    /// Adds the cloud of these `rows` of the `order`.
    fn push(&mut self, order: &[usize], rows: Range<usize>) {
        let (members, indices) = (&order[rows.clone()], self.places.rows());
        let weight: f64 = members.iter().map(|&row| self.rows[row].0).sum();
        let share = |row: usize| self.rows[row].0 / weight;
        let extent = |index: usize| {
            let places = members
                .iter()
                .map(|&row| (share(row), self.places[(index, row)]));
            let mean: f64 = places.clone().map(|(share, x)| share * x).sum();
            Extent {
                low: places.clone().map(|(_, x)| x).fold(f64::INFINITY, f64::min),
                high: places
                    .clone()
                    .map(|(_, x)| x)
                    .fold(f64::NEG_INFINITY, f64::max),
                variance: places.map(|(share, x)| share * (x - mean).powi(2)).sum(),
                mean,
            }
        };
        let extents = Vec::from_iter((0..indices).map(extent));
        let mut moments = vec![0.0; self.outputs * (indices + 1)];
        for &row in members {
            let (output, value) = self.rows[row].1;
            let offsets = self
                .places
                .column(row)
                .iter()
                .zip(&extents)
                .map(|(x, along)| x - along.mean);
            for (sum, term) in moments[output * (indices + 1)..]
                .iter_mut()
                .zip([1.0].into_iter().chain(offsets))
            {
                *sum += share(row) * value * term;
            }
        }
        self.extents.extend(extents);
        self.moments.extend(moments);
        self.clouds.push(Cloud {
            rows,
            halves: None,
            log_weight: weight.ln(),
        });
    }

    fn extents(&self, cloud: usize) -> &[Extent] {
        &self.extents[cloud * self.places.rows()..][..self.places.rows()]
    }

    /// The weighted mean of each output. It is exact unless it takes over `most_opened` clouds.
    pub fn means(&self, place: &[f64], most_opened: usize) -> Vec<f64> {
        let mut sums = Sums {
            log_unit: f64::NEG_INFINITY,
            total: 0.0,
            outputs: vec![0.0; self.outputs],
        };
        // By how far its log weight can be below the whole's, as bits, which are in order.
        let most = |at: usize| self.most_log_weight(at, place);
        let whole = most(0);
        let ranked = |at: usize| (std::cmp::Reverse((whole - most(at)).max(0.0).to_bits()), at);
        let mut closed = BinaryHeap::from([ranked(0)]);
        for _ in 0..most_opened {
            let Some((_, at)) = closed
                .pop()
                .filter(|&(_, at)| most(at) >= sums.log_unit + NEGLIGIBLE)
            else {
                closed.clear();
                break;
            };
            match self.clouds[at].halves {
                Some(first) => closed.extend([ranked(first), ranked(first + 1)]),
                None => self.add_rows(&mut sums, self.clouds[at].rows.clone(), place),
            }
        }
        for (_, at) in closed {
            self.add_as_gaussian(&mut sums, at, place);
        }
        sums.outputs.iter().map(|sum| sum / sums.total).collect()
    }

    fn add_rows(&self, sums: &mut Sums, rows: Range<usize>, place: &[f64]) {
        for row in rows {
            let (log_weight, (output, value)) = self.rows[row];
            let squares = self
                .places
                .column(row)
                .iter()
                .zip(place)
                .map(|(x, y)| (x - y).powi(2));
            let weight = sums.admit(log_weight - 0.5 * squares.sum::<f64>());
            sums.outputs[output] += weight * value;
        }
    }

    /// At least the log of a cloud's rows' kernel weights together.
    fn most_log_weight(&self, cloud: usize, place: &[f64]) -> f64 {
        let outside =
            |(along, &x): (&Extent, &f64)| (along.low - x).max(x - along.high).max(0.0).powi(2);
        self.clouds[cloud].log_weight
            - 0.5
                * self
                    .extents(cloud)
                    .iter()
                    .zip(place)
                    .map(outside)
                    .sum::<f64>()
    }

    /// As if a cloud's rows were normal, and their outputs linear in the indices.
    fn add_as_gaussian(&self, sums: &mut Sums, cloud: usize, place: &[f64]) {
        let extents = self.extents(cloud);
        let all_moments = self
            .moments
            .chunks(place.len() + 1)
            .skip(cloud * self.outputs);
        let pulls = extents
            .iter()
            .zip(place)
            .map(|(along, x)| (x - along.mean) / (1.0 + along.variance));
        let (mut squares, mut widening) = (0.0, 1.0);
        for (along, pull) in extents.iter().zip(pulls.clone()) {
            squares += pull * pull * (1.0 + along.variance);
            widening *= 1.0 + along.variance;
        }
        let log_weight = self.clouds[cloud].log_weight - 0.5 * (squares + widening.ln());
        let weight = sums.admit(log_weight.min(self.most_log_weight(cloud, place)));
        for (sum, moments) in sums.outputs.iter_mut().zip(all_moments) {
            let shifts = moments[1..]
                .iter()
                .zip(pulls.clone())
                .map(|(slope, pull)| slope * pull);
            *sum += weight * (moments[0] + shifts.sum::<f64>());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, generator, uniforms};

    #[test]
    fn is_exact_without_a_limit_and_comes_closer_with_each_higher_one() {
        const ROWS: usize = 6000;
        let drawn = uniforms(&mut generator(1), 4 * (ROWS + 20));
        // Some rows repeat, and the last points are far from all.
        let place = |i: usize, j: usize| match j {
            ..100 => 1.0,
            _ => drawn[4 * j + i] * if j < ROWS + 15 { 5.0 } else { 900.0 },
        };
        let row = |j: usize| {
            (
                1.0 + (j % 4) as f64,
                (j % 2, place(0, j).sin() + (j % 3) as f64),
            )
        };
        let (places, rows) = (
            Matrix::from_fn(4, ROWS, place).unwrap(),
            Vec::from_iter((0..ROWS).map(row)),
        );
        let clouds = Clouds::new(places.clone(), rows.clone(), 2, &Control::default()).unwrap();
        let mut errors = [0.0_f64; 3];
        for point in (ROWS..ROWS + 20).map(|j| [0, 1, 2, 3].map(|i| place(i, j))) {
            let distance = |place: &[f64]| {
                place
                    .iter()
                    .zip(point)
                    .map(|(x, y)| (x - y).powi(2))
                    .sum::<f64>()
            };
            let nearest = places.columns().map(distance).fold(f64::INFINITY, f64::min);
            let mut sums = [0.0; 3];
            for (place, &(weight, (output, value))) in places.columns().zip(&rows) {
                let kernel = weight * (-0.5 * (distance(place) - nearest)).exp();
                sums[output] += kernel * value;
                sums[2] += kernel;
            }
            let expected = [sums[0] / sums[2], sums[1] / sums[2]];
            assert_close(&clouds.means(&point, usize::MAX), &expected, 1e-9);
            for (error, most_opened) in errors.iter_mut().zip([30, 200, 800]) {
                *error += (clouds.means(&point, most_opened)[0] - expected[0]).abs() / 20.0;
            }
        }
        assert!(
            errors.is_sorted_by(|a, b| *a > 3.0 * b) && errors[2] < 1e-3,
            "{errors:?}"
        );
    }
}
