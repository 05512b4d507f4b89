//! The size of a problem, known before any large allocation.

use super::table::sparse_cells;
use super::{Column, Layout};

/// The rows that are recoded at a time: enough for a fast product, and few enough for the cache.
pub(super) const CHUNK: usize = 512;
/// With more than this many columns per row, `Z` is kept in place of `C`.
const WIDE: usize = 4;

#[derive(Debug, Clone, Copy)]
pub struct Shape {
    /// `None` when only cross-products are at hand.
    pub rows: Option<usize>,
    pub columns: usize,
    pub variables: usize,
    /// The stored cells, if the table is mostly sparse.
    pub sparse_cells: Option<usize>,
    /// See [`super::Gram::with_signs`].
    pub signed: bool,
}

impl Shape {
    /// Of a dense table, or of cross-products.
    pub fn new(rows: Option<usize>, layout: &Layout) -> Self {
        Self {
            rows,
            columns: layout.columns(),
            variables: layout.variables(),
            sparse_cells: None,
            signed: false,
        }
    }

    pub fn of_columns(columns: &[Column<'_>]) -> Self {
        let layout = Layout::from_widths(columns.iter().map(Column::width));
        Self {
            sparse_cells: sparse_cells(columns),
            ..Self::new(columns.first().map(Column::rows), &layout)
        }
    }

    /// The number of rows, if there are so few that `Z` is kept.
    fn few_rows(&self) -> Option<usize> {
        self.rows.filter(|rows| self.columns > WIDE * rows)
    }

    pub fn is_wide(&self) -> bool {
        self.few_rows().is_some()
    }

    /// The memory of the [`super::Gram`], in bytes. What a method builds on it is counted in copies
    /// of this.
    pub fn gram_bytes(&self) -> f64 {
        if self.is_wide() {
            self.rows_bytes()
        } else {
            8.0 * (self.columns + CHUNK) as f64 * self.columns as f64
        }
    }

    /// The memory of so many `copies` of the [`super::Gram`], and of reading the table for it.
    pub fn bytes_with(&self, copies: f64) -> f64 {
        /// A row's weight, its place among those that count, and its stored cells.
        const PER_ROW: f64 = 32.0;
        /// A column's recoding and its name, here and in the caller.
        const PER_COLUMN: f64 = 400.0;
        copies * self.gram_bytes()
            + PER_ROW * self.rows.unwrap_or(0) as f64
            + PER_COLUMN * self.columns as f64
    }

    /// The memory of a [`super::Gram`] that holds `Z`.
    pub(super) fn rows_bytes(&self) -> f64 {
        /// A cell's row and value, with room for the lists to grow.
        const PER_CELL: f64 = 24.0;
        /// Sparse data is smaller than the blocks of its clusters, and than the dense vectors
        /// that they are iterated on.
        const PER_COLUMN: f64 = 512.0;
        const PER_ROW: f64 = 2048.0;
        let (rows, columns) = (self.rows.unwrap_or(0) as f64, self.columns as f64);
        match self.sparse_cells {
            Some(cells) => PER_CELL * cells as f64 + PER_COLUMN * columns + PER_ROW * rows,
            None => 8.0 * rows * columns,
        }
    }
}
