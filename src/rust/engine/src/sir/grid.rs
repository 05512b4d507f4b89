//! Gaussian kernel sums in time that goes with the rows plus the points, not their product.
//!
//! In bandwidths, `exp(−‖x − y‖²/2)` is a constant times the sum of
//! `exp(−‖x − g‖²) · exp(−‖y − g‖²)` over the nodes `g` of a fine grid. So the rows are spread on
//! the grid once, and each point reads the nodes near it. See "Kernel sums" in `docs/algorithms.md`.

use std::collections::BTreeMap;

use crate::linalg::kernels::{add_scaled, dot};
use crate::linalg::{Matrix, zeroed};
use crate::parallel;
use crate::{Control, Result};

/// In bandwidths. The identity is then off by under 1e-13 per index.
const SPACING: f64 = 0.4;
/// The nodes that a place reaches along an index, and those of a tile of the grid.
const SIDE: usize = 32;
/// With less of the rows' weight than this, the nodes out of reach could matter.
const LEAST_SHARE: f64 = 1e-8;
const MOST_BYTES: f64 = 1e9;

/// A training row's weight, and its one output that is not zero.
pub(super) type Row = (f64, (usize, f64));

pub(super) struct Grid {
    /// By their positions. Each has a plane of sums per output, and then one of the weights.
    tiles: BTreeMap<Vec<i64>, Vec<f64>>,
    outputs: usize,
    least_total: f64,
}

/// The nodes of one tile that a place reaches along one index.
struct Reach {
    first: usize,
    factors: Vec<f64>,
}

fn first_node(place: f64) -> i64 {
    // Beyond this, places have lost the digits that their differences need.
    const FARTHEST: f64 = 1e9;
    (place.clamp(-FARTHEST, FARTHEST) / SPACING).ceil() as i64 - SIDE as i64 / 2
}

/// A place reaches two tiles along each index.
fn tiles_near(place: &[f64]) -> impl Iterator<Item = Vec<i64>> {
    let position = |corner: usize| {
        let along =
            |(index, &x)| first_node(x).div_euclid(SIDE as i64) + (corner >> index & 1) as i64;
        place.iter().enumerate().map(along).collect()
    };
    (0..1 << place.len()).map(position)
}

fn reaches(place: &[f64], tile: &[i64]) -> Vec<Reach> {
    let along = |(&x, &position): (&f64, &i64)| {
        let (own, origin) = (first_node(x), position * SIDE as i64);
        let nodes = own.max(origin)..own.min(origin) + SIDE as i64;
        let factor = |node: i64| (-(x - node as f64 * SPACING).powi(2)).exp();
        Reach {
            first: (nodes.start - origin) as usize,
            factors: nodes.map(factor).collect(),
        }
    };
    place.iter().zip(tile).map(along).collect()
}

fn spread(plane: &mut [f64], reaches: &[Reach], amount: f64) {
    let (own, inner) = (&reaches[0], &reaches[1..]);
    if inner.is_empty() {
        return add_scaled(&mut plane[own.first..], amount, &own.factors);
    }
    let slices = plane.chunks_mut(plane.len() / SIDE).skip(own.first);
    for (slice, factor) in slices.zip(&own.factors) {
        spread(slice, inner, amount * factor);
    }
}

fn read(plane: &[f64], reaches: &[Reach]) -> f64 {
    let (own, inner) = (&reaches[0], &reaches[1..]);
    if inner.is_empty() {
        return dot(&own.factors, &plane[own.first..]);
    }
    let slices = plane.chunks(plane.len() / SIDE).skip(own.first);
    let terms = slices.zip(&own.factors);
    terms
        .map(|(slice, factor)| factor * read(slice, inner))
        .sum()
}

impl Grid {
    /// Whether a grid is quicker than all the pairs of so many rows and points.
    pub fn pays(rows: usize, points: usize, indices: usize, outputs: usize) -> bool {
        // The work of a pair, in nodes.
        const PAIR: f64 = 16.0;
        const SET_UP: f64 = 1500.0;
        let nodes = (SIDE as f64).powi(indices as i32) + SET_UP * indices as f64;
        let (rows, points) = (rows as f64, points as f64);
        nodes * (2.0 * rows + (outputs + 1) as f64 * points) < PAIR * rows * points
    }

    /// `places` has a column per row, in bandwidths. `None` if the grid would be too large.
    pub fn new(
        places: &Matrix,
        rows: &[Row],
        outputs: usize,
        control: &Control,
    ) -> Result<Option<Self>> {
        let size = SIDE.pow(places.rows() as u32);
        let tile_bytes = 8.0 * (size * (outputs + 1)) as f64;
        let mut members: BTreeMap<Vec<i64>, Vec<usize>> = BTreeMap::new();
        for (row, place) in places.columns().enumerate() {
            control.check()?;
            tiles_near(place).for_each(|tile| members.entry(tile).or_default().push(row));
            if tile_bytes * members.len() as f64 > MOST_BYTES.min(0.5 * control.memory_limit()) {
                return Ok(None);
            }
        }
        let fill = |(position, members): (Vec<i64>, Vec<usize>)| {
            let mut tile: Vec<f64> = zeroed(size * (outputs + 1))?;
            for row in members {
                control.check()?;
                let (weight, (output, value)) = rows[row];
                let reaches = reaches(places.column(row), &position);
                spread(&mut tile[output * size..][..size], &reaches, weight * value);
                spread(&mut tile[outputs * size..], &reaches, weight);
            }
            Ok((position, tile))
        };

        Ok(Some(Self {
            tiles: parallel::map(members, fill)?.into_iter().collect(),
            outputs,
            least_total: LEAST_SHARE * rows.iter().map(|row| row.0).sum::<f64>(),
        }))
    }

    /// The weighted mean of each output, unless `place` is far from every row.
    pub fn means(&self, place: &[f64]) -> Option<Vec<f64>> {
        let mut sums = vec![0.0; self.outputs + 1];
        for position in tiles_near(place) {
            if let Some(tile) = self.tiles.get(&position) {
                let reaches = reaches(place, &position);
                let planes = tile.chunks(tile.len() / sums.len());
                sums.iter_mut()
                    .zip(planes)
                    .for_each(|(sum, plane)| *sum += read(plane, &reaches));
            }
        }
        let total = sums.pop().filter(|&total| total > self.least_total)?;
        Some(sums.into_iter().map(|sum| sum / total).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_close, generator, uniforms};

    #[test]
    fn equals_the_sums_over_all_rows() {
        for indices in 1..=3 {
            let drawn = uniforms(&mut generator(1), 330 * indices);
            let places =
                Matrix::from_fn(indices, 330, |i, j| 9.0 * drawn[j * indices + i]).unwrap();
            let rows = Vec::from_iter((0..300).map(|i| ((i % 4) as f64, (i % 2, i as f64 / 99.0))));
            let training = places.select_columns(&Vec::from_iter(0..300)).unwrap();
            let grid = Grid::new(&training, &rows, 2, &Control::default());
            let grid = grid.unwrap().unwrap();
            for point in places.columns().skip(300) {
                let mut sums = [0.0; 3];
                for (place, &(weight, (output, value))) in training.columns().zip(&rows) {
                    let squares = place.iter().zip(point).map(|(x, y)| (x - y).powi(2));
                    let kernel = weight * (-0.5 * squares.sum::<f64>()).exp();
                    sums[output] += kernel * value;
                    sums[2] += kernel;
                }
                let expected = [sums[0] / sums[2], sums[1] / sums[2]];
                assert_close(&grid.means(point).unwrap(), &expected, 1e-11);
            }
            assert_eq!(grid.means(&vec![1e300; indices]), None);
        }
    }
}
