//! Dense matrices, and allocations that fail with an error instead of ending the process.

use std::ops::{Index, IndexMut};

use bytemuck::Zeroable;
use faer::{MatMut, MatRef};
use rayon::prelude::*;

use crate::{Error, Result};

/// Two tiles with this side stay in the first-level cache.
const TILE: usize = 32;

/// A vector of zeros, or [`Error::Memory`] where `vec!` would abort the process.
pub fn zeroed<T: Zeroable>(len: usize) -> Result<Vec<T>> {
    bytemuck::allocation::try_zeroed_vec(len).map_err(|()| Error::Memory {
        needed: len as f64 * size_of::<T>() as f64,
    })
}

/// Makes room for so many `more` values.
pub(super) fn reserve<T>(values: &mut Vec<T>, more: usize) -> Result<()> {
    let needed = ((values.len() + more) * size_of::<T>()) as f64;
    values
        .try_reserve(more)
        .map_err(|_| Error::Memory { needed })
}

/// Lengthens `values` to `len` with zeros.
pub(super) fn grow<T: Clone + Default>(values: &mut Vec<T>, len: usize) -> Result<()> {
    reserve(values, len.saturating_sub(values.len()))?;
    values.resize(len.max(values.len()), T::default());
    Ok(())
}

/// A column-major matrix without padding, whose allocation may fail gracefully.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Matrix {
    rows: usize,
    cols: usize,
    values: Vec<f64>,
}

impl Matrix {
    pub fn zeros(rows: usize, cols: usize) -> Result<Self> {
        let values = zeroed(rows.saturating_mul(cols))?;
        Ok(Self { rows, cols, values })
    }

    pub fn from_fn(rows: usize, cols: usize, entry: impl Fn(usize, usize) -> f64) -> Result<Self> {
        let mut matrix = Self::zeros(rows, cols)?;
        for (j, column) in matrix.columns_mut().enumerate() {
            for (i, value) in column.iter_mut().enumerate() {
                *value = entry(i, j);
            }
        }
        Ok(matrix)
    }

    pub fn identity(size: usize) -> Result<Self> {
        Self::from_fn(size, size, |i, j| f64::from(i == j))
    }

    pub fn from_view(view: MatRef<'_, f64>) -> Result<Self> {
        let mut matrix = Self::zeros(view.nrows(), view.ncols())?;
        matrix.view_mut().copy_from(view);
        Ok(matrix)
    }

    /// Copies values stored column after column.
    pub fn from_slice(values: &[f64], rows: usize, cols: usize) -> Result<Self> {
        let fits = rows.checked_mul(cols) == Some(values.len());
        Error::unless(fits, "a matrix has the wrong number of values")?;
        Self::from_view(MatRef::from_column_major_slice(values, rows, cols))
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn cols(&self) -> usize {
        self.cols
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    #[inline]
    pub fn column(&self, j: usize) -> &[f64] {
        &self.values[j * self.rows..][..self.rows]
    }

    #[inline]
    pub fn column_mut(&mut self, j: usize) -> &mut [f64] {
        &mut self.values[j * self.rows..][..self.rows]
    }

    pub fn columns(&self) -> std::slice::Chunks<'_, f64> {
        self.values.chunks(self.rows.max(1))
    }

    pub fn columns_mut(&mut self) -> std::slice::ChunksMut<'_, f64> {
        self.values.chunks_mut(self.rows.max(1))
    }

    pub fn par_columns_mut(&mut self) -> rayon::slice::ChunksMut<'_, f64> {
        self.values.par_chunks_mut(self.rows.max(1))
    }

    /// Splits the columns into consecutive groups of the given widths.
    pub fn column_groups_mut(&mut self, widths: impl Iterator<Item = usize>) -> Vec<&mut [f64]> {
        let rows = self.rows;
        let mut rest = self.values.as_mut_slice();
        widths
            .map(|width| {
                let (group, tail) = std::mem::take(&mut rest).split_at_mut(width * rows);
                rest = tail;
                group
            })
            .collect()
    }

    pub fn view(&self) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(&self.values, self.rows, self.cols)
    }

    pub fn view_mut(&mut self) -> MatMut<'_, f64> {
        MatMut::from_column_major_slice_mut(&mut self.values, self.rows, self.cols)
    }

    pub fn select_columns(&self, columns: &[usize]) -> Result<Self> {
        let mut selected = Self::zeros(self.rows, columns.len())?;
        for (target, &j) in selected.columns_mut().zip(columns) {
            target.copy_from_slice(self.column(j));
        }
        Ok(selected)
    }

    /// The rows and columns `indices` of a square matrix.
    pub fn select_square(&self, indices: &[usize]) -> Result<Self> {
        Self::from_fn(indices.len(), indices.len(), |i, j| {
            self[(indices[i], indices[j])]
        })
    }

    /// Copies the upper triangle of a square matrix onto the lower.
    pub fn mirror_upper(&mut self) {
        mirror(self.view_mut());
    }
}

/// By halves, down to tiles.
fn mirror(mut square: MatMut<'_, f64>) {
    let size = square.nrows();
    if size <= TILE {
        for (i, j) in (0..size).flat_map(|i| (0..i).map(move |j| (i, j))) {
            square[(i, j)] = square[(j, i)];
        }
        return;
    }
    let (first, upper, lower, second) = square.split_at_mut(size / 2, size / 2);
    let corners = || both(size, || mirror(first), || mirror(second));
    both(size, corners, || transpose(lower, upper.as_ref()));
}

fn transpose(mut target: MatMut<'_, f64>, source: MatRef<'_, f64>) {
    let (rows, cols) = target.shape();
    if cols > TILE {
        let (targets, sources) = (
            target.split_at_col_mut(cols / 2),
            source.split_at_row(cols / 2),
        );
        return both(
            cols,
            || transpose(targets.0, sources.0),
            || transpose(targets.1, sources.1),
        );
    }
    for top in (0..rows).step_by(TILE) {
        let height = TILE.min(rows - top);
        target
            .as_mut()
            .subrows_mut(top, height)
            .copy_from(source.subcols(top, height).transpose());
    }
}

/// On two threads, if the side of the work has this `size`.
fn both(size: usize, first: impl FnOnce() + Send, second: impl FnOnce() + Send) {
    if size >= 8 * TILE {
        rayon::join(first, second);
    } else {
        first();
        second();
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;

    #[inline]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.values[j * self.rows + i]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    #[inline]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.values[j * self.rows + i]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mirrors_at_every_edge_of_a_tile() {
        for size in [1, 2, 32, 33, 65, 67, 300] {
            let mut matrix = Matrix::from_fn(size, size, |i, j| (i + 1000 * j) as f64).unwrap();
            matrix.mirror_upper();
            let upper = |i: usize, j: usize| (i.min(j) + 1000 * i.max(j)) as f64;
            assert_eq!(Ok(matrix), Matrix::from_fn(size, size, upper));
        }
    }
}
