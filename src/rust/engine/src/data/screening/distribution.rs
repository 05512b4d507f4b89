//! The distinct values of a numeric column, with the number of cases at each.

use crate::data::{Column, Table};

/// The memory for sorting a column on each thread, and for the copies that are then searched.
pub(super) fn sorting_bytes(table: &Table<'_>) -> f64 {
    /// The sorted cells, the distinct ones, and room for the search to copy and reorder those.
    const COPIES: usize = 4;
    let at_once = rayon::current_num_threads().min(table.columns().len());
    (at_once * COPIES * size_of::<(f64, f64)>()) as f64 * table.rows() as f64
}

/// Never empty. The values ascend.
pub(super) struct Distribution(Vec<(f64, f64)>);

impl Distribution {
    /// `None` for a categorical or an empty column. The table has so many `cases` in all.
    pub fn of(table: &Table<'_>, column: Column<'_>, cases: f64) -> Option<Self> {
        let Column::Numeric(numbers) = column else {
            return None;
        };
        let (values, weights) = numbers.weighted(table.weights(), table.total_weight());
        let per_weight = cases / table.total_weight();
        let cells = values.iter().zip(weights.iter());
        Self::new(cells.map(|(&x, w)| (x, w * per_weight)))
    }

    pub fn new(cells: impl Iterator<Item = (f64, f64)>) -> Option<Self> {
        let mut cells = Vec::from_iter(cells.filter(|(x, cases)| !x.is_nan() && *cases > 0.0));
        cells.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let pool = |ties: &[(f64, f64)]| (ties[0].0, ties.iter().map(|cell| cell.1).sum());
        let distinct = Vec::from_iter(cells.chunk_by(|a, b| a.0 == b.0).map(pool));
        (!distinct.is_empty()).then_some(Self(distinct))
    }

    pub fn values(&self) -> &[(f64, f64)] {
        &self.0
    }

    pub fn cases(&self) -> f64 {
        self.0.iter().map(|cell| cell.1).sum()
    }

    pub fn median(&self) -> f64 {
        // Cases are whole numbers but for rounding.
        let half = 0.5 * self.cases();
        let first_beyond = |limit: f64| {
            let mut below = 0.0;
            let reaches = |cell: &&(f64, f64)| {
                below += cell.1;
                below > limit
            };
            self.0.iter().find(reaches).unwrap_or(&self.0[0]).0
        };
        0.5 * first_beyond(half - 0.25) + 0.5 * first_beyond(half + 0.25)
    }

    /// The median distance from the median, among the cases that are not on it. Unlike the
    /// usual one, it is positive where most cases are zero.
    pub fn median_deviation(&self) -> f64 {
        let median = self.median();
        let distances = self.0.iter().map(|&(x, cases)| ((x - median).abs(), cases));
        Self::new(distances.filter(|cell| cell.0 > 0.0)).map_or(0.0, |found| found.median())
    }
}
