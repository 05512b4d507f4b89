//! The lowest and the highest distinct values of a column, with the number of cases at each.

use crate::data::{Column, Table};

/// The values kept at each end. That is all of a rating scale and its codes.
const KEPT: usize = 16;
/// The next value of a tail that thins out has at least this share of the cases that a
/// geometric decline would give it. Poisson and normal tails decline faster and faster.
const THINNING: f64 = 0.5;
/// An end is sharp if so many cases would be expected beyond it. None has a chance under 0.01.
const SHARP: f64 = 5.0;
/// A stray answer has at most this share of the cases that a tail would give it.
const STRAY: f64 = 0.1;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Cell {
    pub value: f64,
    pub cases: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum End {
    Low,
    High,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Tally {
    /// In ascending order. The middle of a column with many values is left out.
    pub cells: Vec<Cell>,
    /// Of all the values, also those that are left out.
    pub cases: f64,
    pub is_whole: bool,
}

impl Tally {
    /// A categorical column has no values. The table has so many `cases` in all.
    pub fn of(table: &Table<'_>, column: Column<'_>, cases: f64) -> Self {
        let Column::Numeric(numbers) = column else {
            return Self::default();
        };
        let (values, weights) = numbers.weighted(table.weights(), table.total_weight());
        let per_weight = cases / table.total_weight();
        let cells = values.iter().zip(weights.iter());
        Self::new(cells.map(|(&value, weight)| (value, weight * per_weight)))
    }

    pub fn new(cells: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut tally = Self {
            is_whole: true,
            ..Self::default()
        };
        for (value, cases) in cells.filter(|(value, cases)| value.is_finite() && *cases > 0.0) {
            tally.add(value, cases);
        }
        tally
    }

    fn add(&mut self, value: f64, cases: f64) {
        self.cases += cases;
        let cells = &mut self.cells;
        let is_inner = cells.len() == 2 * KEPT
            && (cells[KEPT - 1].value < value) & (value < cells[KEPT].value);
        if is_inner {
            return;
        }
        let position = cells.partition_point(|cell| cell.value < value);
        match cells.get_mut(position) {
            Some(cell) if cell.value == value => cell.cases += cases,
            _ => {
                self.is_whole &= value == value.round();
                cells.insert(position, Cell { value, cases });
                if cells.len() > 2 * KEPT {
                    cells.remove(KEPT);
                }
            }
        }
    }

    /// The values from one `end` on.
    pub fn inwards(&self, end: End) -> Vec<Cell> {
        match end {
            End::Low => self.cells.clone(),
            End::High => self.cells.iter().rev().copied().collect(),
        }
    }

    pub fn remove(&mut self, values: &[f64]) {
        let is_removed = |cell: &Cell| values.contains(&cell.value);
        let removed = self.cells.iter().filter(|cell| is_removed(cell));
        self.cases -= removed.map(|cell| cell.cases).sum::<f64>();
        self.cells.retain(|cell| !is_removed(cell));
    }

    pub fn range(&self) -> Option<[f64; 2]> {
        Some([self.cells.first()?.value, self.cells.last()?.value])
    }
}

/// The cases that the next value beyond the first of `inwards` would have, if the column had a
/// tail there and no end. It is also minus the logarithm of the chance of seeing none.
pub(super) fn expected_beyond(inwards: &[Cell]) -> f64 {
    match inwards {
        [last, before, ..] => THINNING * last.cases * (last.cases / before.cases).min(1.0),
        _ => 0.0,
    }
}

/// Whether the column stops at the first of `inwards`, and does not just thin out.
pub(super) fn is_sharp(inwards: &[Cell]) -> bool {
    expected_beyond(inwards) >= SHARP
}

/// Whether the first of `inwards` has far too few cases to continue the values after it.
pub(super) fn is_stray(inwards: &[Cell]) -> bool {
    inwards.len() > 2 && inwards[0].cases <= STRAY * expected_beyond(&inwards[1..])
}
