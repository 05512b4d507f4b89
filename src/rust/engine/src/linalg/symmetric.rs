//! Symmetric matrices that store one triangle and can grow.

use std::ops::Range;

use super::kernels::{add_panels, add_scaled, squared_norm};
use super::matrix::grow;
use super::{Columns, Matrix, products, zeroed};
use crate::{Control, Result};

/// So many entries of a product are worth another thread.
const SHARED_ENTRIES: usize = 1 << 15;
const MOST_PARTS: usize = 8;

/// The lower triangle of a symmetric matrix, row by row.
///
/// Rows come in panels of four, padded with zeros to the length of the panel's
/// last row. A product then needs no scalar tail, and new rows go on the end.
#[derive(Debug, Clone, Default)]
pub struct Symmetric {
    dim: usize,
    panels: Vec<f64>,
}

/// Where row `i` starts.
#[inline]
fn row_start(i: usize) -> usize {
    let panel = i / 4;
    8 * panel * (panel + 1) + (i % 4) * 4 * (panel + 1)
}

/// The length of the vectors that a matrix of dimension `dim` multiplies.
#[inline]
pub(super) fn padded(dim: usize) -> usize {
    dim.next_multiple_of(4)
}

impl Symmetric {
    /// `fill(i, row)` writes entries `0..=i` of row `i`.
    pub fn from_rows(dim: usize, mut fill: impl FnMut(usize, &mut [f64])) -> Result<Self> {
        let mut panels = zeroed(row_start(padded(dim)))?;
        for i in 0..dim {
            fill(i, &mut panels[row_start(i)..][..=i]);
        }
        Ok(Self { dim, panels })
    }

    /// `M[, columns] M[, columns]'`.
    pub fn outer_product(matrix: &Columns, columns: &[usize], control: &Control) -> Result<Self> {
        const BATCH: usize = 512;
        let mut upper = Matrix::zeros(matrix.rows(), matrix.rows())?;
        for batch in columns.chunks(BATCH) {
            let gathered = matrix.expand(batch)?;
            products::add_upper_gram(upper.view_mut(), gathered.view().transpose(), control)?;
        }
        Self::from_rows(matrix.rows(), |i, row| {
            row.copy_from_slice(&upper.column(i)[..=i]);
        })
    }

    pub fn dim(&self) -> usize {
        self.dim
    }

    /// Entries `0..=i` of row `i`.
    #[inline]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.panels[row_start(i)..][..=i]
    }

    pub fn diagonal(&self) -> impl Iterator<Item = f64> {
        (0..self.dim).map(|i| self.row(i)[i])
    }

    /// The squared Frobenius norm.
    pub fn squared_norm(&self) -> f64 {
        2.0 * squared_norm(&self.panels) - self.diagonal().map(|d| d * d).sum::<f64>()
    }

    /// `y += S x`, for vectors padded with zeros to a multiple of four.
    #[inline]
    pub fn add_product(&self, y: &mut [f64], x: &[f64]) {
        add_panels(y, &self.panels, 0, x);
    }

    /// [`Self::add_product`] for a lone task, which leaves other threads idle.
    pub fn add_product_in_parts(&self, y: &mut [f64], x: &[f64]) {
        /// Those threads may have to be woken.
        const LEAST_PART: usize = 4 * SHARED_ENTRIES;
        let add_rows = |rows: Range<usize>, y: &mut [f64]| {
            let panels = &self.panels[row_start(rows.start)..row_start(rows.end)];
            add_panels(y, panels, rows.start, x);
        };
        let parts = parts_of(self.panels.len(), LEAST_PART);
        in_parts(0..padded(self.dim), parts, y, &add_rows);
    }

    pub fn add(&mut self, other: &Self) {
        add_scaled(&mut self.panels, 1.0, &other.panels);
    }

    /// `S += sign * x x'`.
    pub fn add_rank_one(&mut self, sign: f64, x: &[f64]) {
        for i in 0..self.dim {
            add_scaled(&mut self.panels[row_start(i)..], sign * x[i], &x[..=i]);
        }
    }

    /// `S += x y' + y x'`.
    pub fn add_rank_two(&mut self, x: &[f64], y: &[f64]) {
        for i in 0..self.dim {
            let row = &mut self.panels[row_start(i)..];
            add_scaled(row, x[i], &y[..=i]);
            add_scaled(row, y[i], &x[..=i]);
        }
    }

    /// Removes the last row and column, and returns them.
    pub fn pop_row(&mut self) -> Vec<f64> {
        self.dim -= 1;
        let row = self.row(self.dim).to_vec();
        self.panels[row_start(self.dim)..][..row.len()].fill(0.0);
        self.panels.truncate(row_start(padded(self.dim)));
        row
    }

    /// The rows that would extend this matrix by `extra` dimensions.
    /// `fill(i, row)` writes the `i`th new row, up to its diagonal.
    pub fn border(
        &self,
        extra: usize,
        fill: &(dyn Fn(usize, &mut [f64]) + Sync),
    ) -> Result<Bordered> {
        let dim = self.dim + extra;
        let first_row = self.dim / 4 * 4;
        let shared = row_start(first_row);
        let mut panels = zeroed(row_start(padded(dim)) - shared)?;
        panels[..self.panels.len() - shared].copy_from_slice(&self.panels[shared..]);
        let own = &mut panels[row_start(self.dim) - shared..];
        fill_rows(own, self.dim..dim, &|i, row| fill(i - self.dim, row));
        Ok(Bordered {
            dim,
            first_row,
            panels,
        })
    }

    /// Takes on the rows that [`Self::border`] would give.
    pub fn extend(
        &mut self,
        extra: usize,
        fill: &(dyn Fn(usize, &mut [f64]) + Sync),
    ) -> Result<()> {
        let rows = self.dim..self.dim + extra;
        grow(&mut self.panels, row_start(padded(rows.end)))?;
        let own = &mut self.panels[row_start(rows.start)..];
        fill_rows(own, rows.clone(), &|i, row| fill(i - rows.start, row));
        self.dim = rows.end;
        Ok(())
    }
}

/// `panels` starts with the first of the `rows`.
fn fill_rows(panels: &mut [f64], rows: Range<usize>, fill: &(dyn Fn(usize, &mut [f64]) + Sync)) {
    let offset = |i: usize| row_start(i) - row_start(rows.start);
    if offset(rows.end) < SHARED_ENTRIES || rows.len() < 2 {
        return rows
            .clone()
            .for_each(|i| fill(i, &mut panels[offset(i)..][..=i]));
    }
    let middle = (rows.start + rows.end) / 2;
    let (upper, lower) = panels.split_at_mut(offset(middle));
    rayon::join(
        || fill_rows(upper, rows.start..middle, fill),
        || fill_rows(lower, middle..rows.end, fill),
    );
}

/// The last rows of a matrix whose first rows are those of a [`Symmetric`].
/// Trying a few new rows on a large matrix then needs no copy of it.
#[derive(Debug)]
pub struct Bordered {
    dim: usize,
    first_row: usize,
    panels: Vec<f64>,
}

impl Bordered {
    /// Entries `0..=i` of row `i`, which must lie in the border.
    #[inline]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.panels[row_start(i) - row_start(self.first_row)..][..=i]
    }

    /// `y += S x`, where `S` is `base` with this border.
    #[inline]
    pub fn add_product(&self, base: &Symmetric, y: &mut [f64], x: &[f64]) {
        let base = &base.panels[..row_start(self.first_row)];
        let end = padded(self.dim);
        let add_rows = |rows: Range<usize>, y: &mut [f64]| {
            let middle = self.first_row.clamp(rows.start, rows.end);
            let of_border = |row: usize| row_start(row).saturating_sub(base.len());
            let of_base = |row: usize| row_start(row).min(base.len());
            add_panels(
                y,
                &base[of_base(rows.start)..of_base(middle)],
                rows.start,
                x,
            );
            add_panels(
                y,
                &self.panels[of_border(middle)..of_border(rows.end)],
                middle,
                x,
            );
        };
        in_parts(
            0..end,
            parts_of(row_start(end), SHARED_ENTRIES),
            y,
            &add_rows,
        );
    }
}

fn parts_of(entries: usize, least: usize) -> usize {
    (entries / least).clamp(1, MOST_PARTS).next_power_of_two()
}

/// Adds to `y` what the stored `rows` add to a product, in `parts` of equal work.
fn in_parts(
    rows: Range<usize>,
    parts: usize,
    y: &mut [f64],
    add_rows: &(dyn Fn(Range<usize>, &mut [f64]) + Sync),
) {
    if parts == 1 {
        return add_rows(rows, y);
    }
    let middle = padded(((rows.start.pow(2) + rows.end.pow(2)) / 2).isqrt());
    let mut upper = vec![0.0; middle];
    rayon::join(
        || in_parts(middle..rows.end, parts / 2, y, add_rows),
        || in_parts(rows.start..middle, parts / 2, &mut upper, add_rows),
    );
    add_scaled(y, 1.0, &upper);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parts_make_up_the_plain_product() {
        // Whole numbers, so that the order of the sums does not matter.
        for dim in [3, 730, 1501] {
            let fill = |i: usize, row: &mut [f64]| {
                (row.iter_mut().zip(0..))
                    .for_each(|(entry, j)| *entry = ((3 * i + j * j) % 7) as f64);
            };
            let matrix = Symmetric::from_rows(dim, fill).unwrap();
            let mut x = Vec::from_iter((0..dim).map(|i| (i % 5) as f64 - 2.0));
            x.resize(padded(dim), 0.0);
            let (mut plain, mut shared) = (vec![1.0; x.len()], vec![1.0; x.len()]);
            matrix.add_product(&mut plain, &x);
            matrix.add_product_in_parts(&mut shared, &x);
            assert_eq!(plain, shared, "{dim}");
        }
    }
}
