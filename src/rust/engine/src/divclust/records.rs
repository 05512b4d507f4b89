//! Per row, its weight and then its numbers as they are, so that one fetch from memory serves
//! both inertia and questions. The weights sum to one, and a missing number is the typical one.

use rayon::prelude::*;

use super::question::answer;
use crate::data::{Column, Numbers, Table};
use crate::linalg::zeroed;
use crate::{Control, Result};

pub(super) enum Records {
    Whole { width: usize, values: Vec<f64> },
    Sparse(Listed),
}

/// What differs from a usual record. Its places are counted as in a record.
pub(super) struct Listed {
    usual: Vec<f64>,
    /// Per row, its places and their values, in order.
    rows: Vec<Vec<(u32, f64)>>,
    /// Per place, the ascending rows that have it.
    places: Vec<Vec<u32>>,
}

impl Records {
    /// For the `numeric` variables of the table.
    pub fn new(
        table: &Table<'_>,
        numeric: &[usize],
        typical: &[f64],
        control: &Control,
    ) -> Result<Self> {
        if table.sparse_cells().is_some() {
            return Listed::new(table, numeric, typical, control).map(Self::Sparse);
        }
        let width = numeric.len() + 1;
        let mut values = zeroed(table.rows() * width)?;
        let by_row = values.par_chunks_mut(width).with_min_len(4096);
        by_row.enumerate().try_for_each(|(row, record)| {
            record[0] = table.weights()[row] / table.total_weight();
            for (value, &j) in record[1..].iter_mut().zip(numeric) {
                *value = answer(table.columns()[j], row, typical[j]);
            }
            control.check()
        })?;
        Ok(Self::Whole { width, values })
    }

    pub fn bytes_needed(table: &Table<'_>) -> f64 {
        let rows = table.rows() as f64;
        if let Some(cells) = table.sparse_cells() {
            // Lists that grow take up to twice their length.
            return 40.0 * cells as f64 + 100.0 * rows;
        }
        8.0 * rows * table.columns().len() as f64
    }

    /// Of the numeric variable at `position`.
    #[inline]
    pub fn value(&self, row: u32, position: usize) -> f64 {
        match self {
            Self::Whole { width, values } => values[row as usize * width + position + 1],
            Self::Sparse(listed) => {
                let own = &listed.rows[row as usize];
                let found = own.binary_search_by_key(&(position as u32 + 1), |cell| cell.0);
                found.map_or(listed.usual[position + 1], |at| own[at].1)
            }
        }
    }

    /// Copies records. A loop that only copies keeps many cache misses in flight.
    #[inline]
    pub fn fetch(&self, target: &mut Vec<f64>, rows: impl Iterator<Item = u32>) {
        target.clear();
        match self {
            Self::Whole { width, values } => {
                rows.for_each(|row| {
                    target.extend_from_slice(&values[row as usize * width..][..*width])
                });
            }
            Self::Sparse(listed) => rows.for_each(|row| listed.append(target, row)),
        }
    }

    /// The usual value of the variable at `position`, and those of the ascending `rows` that have
    /// another. They must hold at most half the `mass`, so that the others' is not lost to rounding.
    pub fn few_exceptions(
        &self,
        position: usize,
        rows: &[u32],
        mass: f64,
    ) -> Option<(f64, Vec<u32>)> {
        let Self::Sparse(listed) = self else {
            return None;
        };
        let all = listed.places[position + 1].iter().copied();
        let own = Vec::from_iter(all.filter(|row| rows.binary_search(row).is_ok()));
        let weights = own.iter().map(|&row| listed.rows[row as usize][0].1);
        (weights.sum::<f64>() <= 0.5 * mass).then_some((listed.usual[position + 1], own))
    }
}

impl Listed {
    fn new(
        table: &Table<'_>,
        numeric: &[usize],
        typical: &[f64],
        control: &Control,
    ) -> Result<Self> {
        let weight = |weight: &f64| vec![(0, weight / table.total_weight())];
        let mut listed = Self {
            usual: vec![0.0],
            rows: table.weights().iter().map(weight).collect(),
            places: vec![Vec::new()],
        };
        for (place, &j) in (1..).zip(numeric) {
            control.check()?;
            let filled = |x: f64| if x.is_nan() { typical[j] } else { x };
            let (usual, cells) = match table.columns()[j] {
                Column::Numeric(Numbers::Sparse(sparse)) => (
                    filled(sparse.fill()),
                    Vec::from_iter(sparse.cells(0..table.rows())),
                ),
                column => (
                    0.0,
                    (0..table.rows())
                        .map(|row| (row, answer(column, row, typical[j])))
                        .collect(),
                ),
            };
            let mut rows = Vec::new();
            for (row, value) in cells.into_iter().filter(|cell| filled(cell.1) != usual) {
                listed.rows[row].push((place, filled(value)));
                rows.push(row as u32);
            }
            listed.usual.push(usual);
            listed.places.push(rows);
        }
        Ok(listed)
    }

    fn append(&self, target: &mut Vec<f64>, row: u32) {
        let start = target.len();
        target.extend_from_slice(&self.usual);
        for &(place, value) in &self.rows[row as usize] {
            target[start + place as usize] = value;
        }
    }
}
