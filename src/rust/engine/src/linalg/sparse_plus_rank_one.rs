//! A sparse matrix plus one of rank one, which is what a sparse table becomes when it is centred.
//!
//! See "Sparse columns" in `docs/algorithms.md`.

use super::kernels::{add_columns, add_scaled, column_dots, dot, scale, squared_norm};
use super::matrix::reserve;
use super::{Matrix, zeroed};
use crate::{Control, Result, parallel};

/// The columns whose products are taken together.
const BAND: usize = 128;

/// A sparse matrix by columns. Cells in the same place add up.
#[derive(Debug, Clone)]
struct SparseColumns {
    /// Where each column starts, and where the last ends.
    starts: Vec<usize>,
    rows: Vec<usize>,
    values: Vec<f64>,
}

impl SparseColumns {
    #[inline]
    fn of(&self, column: usize) -> (&[usize], &[f64]) {
        let span = self.starts[column]..self.starts[column + 1];
        (&self.rows[span.clone()], &self.values[span])
    }

    #[inline]
    fn cells(&self, column: usize) -> impl Iterator<Item = (usize, f64)> {
        let (rows, values) = self.of(column);
        rows.iter().copied().zip(values.iter().copied())
    }

    fn dot(&self, column: usize, x: &[f64]) -> f64 {
        self.cells(column).map(|(row, value)| value * x[row]).sum()
    }

    fn add_to(&self, y: &mut [f64], factor: f64, column: usize) {
        self.cells(column)
            .for_each(|(row, value)| y[row] += factor * value);
    }

    /// The transpose of the `chosen` columns, which have this `height`.
    fn transposing(&self, chosen: &[usize], height: usize) -> Result<Self> {
        // One place further on, each start moves to the next as its row is filled.
        let mut starts = vec![0; height + 2];
        for &column in chosen {
            self.of(column)
                .0
                .iter()
                .for_each(|row| starts[row + 2] += 1);
        }
        (2..starts.len()).for_each(|row| starts[row] += starts[row - 1]);
        let count = starts.pop().unwrap_or(0);
        let (mut rows, mut values) = (zeroed(count)?, zeroed(count)?);
        for (position, &column) in chosen.iter().enumerate() {
            for (row, value) in self.cells(column) {
                (rows[starts[row + 1]], values[starts[row + 1]]) = (position, value);
                starts[row + 1] += 1;
            }
        }
        Ok(Self {
            starts,
            rows,
            values,
        })
    }
}

/// `r u' + Y`, for a sparse `Y`.
#[derive(Debug, Clone)]
pub struct SparsePlusRankOne {
    /// `r`, a factor per row.
    factors: Vec<f64>,
    /// `u`, the usual value of each column.
    usual: Vec<f64>,
    sparse: SparseColumns,
    /// `Y'r + (r'r / 2) u`. With this as `t`, the cross-products are `Y'Y + t u' + u t'`.
    offsets: Vec<f64>,
    /// `r'r`.
    weight: f64,
}

impl SparsePlusRankOne {
    /// Without a column yet.
    pub fn new(factors: Vec<f64>) -> Self {
        Self {
            weight: squared_norm(&factors),
            factors,
            usual: Vec::new(),
            offsets: Vec::new(),
            sparse: SparseColumns {
                starts: vec![0],
                rows: Vec::new(),
                values: Vec::new(),
            },
        }
    }

    /// Adds the column of the `values`, each times its row's factor. A value is usual if it has
    /// most of the weight: a rarer one could cancel the digits of the products.
    pub fn push(&mut self, values: &[f64]) -> Result<()> {
        let weighted = || values.iter().zip(&self.factors).map(|(&x, r)| (x, r * r));
        // Boyer and Moore's vote, which a majority always wins.
        let (mut leader, mut lead) = (0.0, 0.0);
        for (value, weight) in weighted() {
            lead += if value == leader { weight } else { -weight };
            if lead < 0.0 {
                (leader, lead) = (value, -lead);
            }
        }
        let others: f64 = weighted()
            .filter(|cell| cell.0 != leader)
            .map(|cell| cell.1)
            .sum();
        let usual = if others <= 0.5 * self.weight {
            leader
        } else {
            0.0
        };
        let unusual = (0..values.len()).filter(|&row| values[row] != usual);
        let cells =
            Vec::from_iter(unusual.map(|row| (row, self.factors[row] * (values[row] - usual))));
        self.push_cells(usual, &cells)
    }

    /// Adds a column by its entries of `u` and `Y`.
    pub fn push_cells(&mut self, usual: f64, cells: &[(usize, f64)]) -> Result<()> {
        let SparseColumns {
            starts,
            rows,
            values,
        } = &mut self.sparse;
        reserve(rows, cells.len())?;
        reserve(values, cells.len())?;
        rows.extend(cells.iter().map(|cell| cell.0));
        values.extend(cells.iter().map(|cell| cell.1));
        starts.push(rows.len());
        self.usual.push(usual);
        self.offsets.push(self.offset(self.usual.len() - 1));
        Ok(())
    }

    fn offset(&self, column: usize) -> f64 {
        self.sparse.dot(column, &self.factors) + 0.5 * self.weight * self.usual[column]
    }

    pub fn rows(&self) -> usize {
        self.factors.len()
    }

    pub fn cols(&self) -> usize {
        self.usual.len()
    }

    /// The stored cells of a `column`.
    pub fn cells(&self, column: usize) -> usize {
        self.sparse.of(column).0.len()
    }

    /// Adds the sum of the `chosen` columns of `other`, each times its factor.
    pub fn push_sum(&mut self, other: &Self, chosen: &[usize], factors: &[f64]) -> Result<()> {
        let (mut usual, mut cells) = (0.0, Vec::new());
        for (&column, factor) in chosen.iter().zip(factors) {
            usual += factor * other.usual[column];
            cells.extend(other.sparse.cells(column).map(|(row, y)| (row, factor * y)));
        }
        self.push_cells(usual, &cells)
    }

    /// The same rows, and no column.
    pub fn emptied(&self) -> Self {
        Self::new(self.factors.clone())
    }

    pub fn transposed(&self) -> Result<Self> {
        let all = Vec::from_iter(0..self.cols());
        let mut transposed = Self {
            usual: self.factors.clone(),
            sparse: self.sparse.transposing(&all, self.rows())?,
            ..Self::new(self.usual.clone())
        };
        transposed.offsets = (0..self.rows()).map(|row| transposed.offset(row)).collect();
        Ok(transposed)
    }

    /// `y += M[, chosen] factors`.
    pub fn add_columns(&self, y: &mut [f64], chosen: &[usize], factors: &[f64]) {
        let mut usual = 0.0;
        for (&column, &factor) in chosen.iter().zip(factors) {
            self.sparse.add_to(y, factor, column);
            usual += factor * self.usual[column];
        }
        add_scaled(y, usual, &self.factors);
    }

    /// `out = M[, chosen]' x`.
    pub fn column_dots(&self, out: &mut [f64], chosen: &[usize], x: &[f64]) {
        let along = dot(&self.factors, x);
        for (product, &column) in out.iter_mut().zip(chosen) {
            *product = self.sparse.dot(column, x) + along * self.usual[column];
        }
    }

    /// `y += M[, chosen] M[, chosen]' x`.
    pub fn add_outer_product(&self, y: &mut [f64], chosen: &[usize], x: &[f64]) {
        let mut factors = vec![0.0; chosen.len()];
        self.column_dots(&mut factors, chosen, x);
        self.add_columns(y, chosen, &factors);
    }

    /// `target = axes' M[, chosen]`, column after column.
    pub fn project(&self, target: &mut [f64], axes: &Matrix, chosen: &[usize]) -> Result<()> {
        /// So many axes are laid side by side, so that a cell meets them together.
        const ABREAST: usize = 32;
        let count = axes.cols();
        for first in (0..count).step_by(ABREAST) {
            let some = Vec::from_iter(first..count.min(first + ABREAST));
            let by_row = Matrix::from_view(axes.view().subcols(first, some.len()).transpose())?;
            let mut along = vec![0.0; some.len()];
            column_dots(&mut along, axes.values(), &some, &self.factors);
            for (products, &column) in target.chunks_mut(count).zip(chosen) {
                let products = &mut products[first..][..some.len()];
                products.copy_from_slice(&along);
                scale(products, self.usual[column]);
                let (rows, values) = self.sparse.of(column);
                add_columns(products, by_row.values(), rows, values);
            }
        }
        Ok(())
    }

    /// `target = M[, left]' M[, right]`, column after column.
    pub fn cross(&self, target: &mut [f64], left: &[usize], right: &[usize]) -> Result<()> {
        let by_row = self.sparse.transposing(left, self.rows())?;
        let [usual, offsets] =
            [&self.usual, &self.offsets].map(|all| Vec::from_iter(left.iter().map(|&j| all[j])));
        for (products, &column) in target.chunks_mut(left.len()).zip(right) {
            products.copy_from_slice(&offsets);
            scale(products, self.usual[column]);
            add_scaled(products, self.offsets[column], &usual);
            for (row, value) in self.sparse.cells(column) {
                by_row.add_to(products, value, row);
            }
        }
        Ok(())
    }

    /// [`Self::cross`] with one column on the right.
    pub fn cross_column(&self, target: &mut [f64], left: &[usize], column: usize) {
        let mut own = vec![0.0; self.rows()];
        self.sparse.add_to(&mut own, 1.0, column);
        for (product, &j) in target.iter_mut().zip(left) {
            let usual = self.offsets[j] * self.usual[column] + self.usual[j] * self.offsets[column];
            *product = usual + self.sparse.dot(j, &own);
        }
    }

    /// `M'M`.
    pub fn gram(&self, control: &Control) -> Result<Matrix> {
        let all = Vec::from_iter(0..self.cols());
        let mut products = Matrix::zeros(all.len(), all.len())?;
        let bands = products.values_mut().chunks_mut(BAND * all.len());
        parallel::map(bands.zip(all.chunks(BAND)), |(band, own)| {
            control.check()?;
            self.cross(band, &all, own)
        })?;
        products.mirror_upper();
        Ok(products)
    }

    /// `‖M'M‖²_F`, without room for that matrix.
    pub fn squared_products(&self, control: &Control) -> Result<f64> {
        if self.rows() < self.cols() {
            return self.transposed()?.squared_products(control);
        }
        let all = Vec::from_iter(0..self.cols());
        let sums = parallel::map(all.chunks(BAND), |own| {
            control.check()?;
            let earlier = &all[..own[0] + own.len()];
            let mut products = zeroed(own.len() * earlier.len())?;
            self.cross(&mut products, own, earlier)?;
            let (between, within) = products.split_at(own.len() * own[0]);
            Ok(2.0 * squared_norm(between) + squared_norm(within))
        })?;
        Ok(sums.iter().sum())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stores_only_what_differs_from_a_value_with_most_of_the_weight() {
        let mut matrix = SparsePlusRankOne::new(vec![1.0, 1.0, 1.0, 1.0, 3.0]);
        let columns = [
            [5.0, 5.0, 5.0, 5.0, 5.0],
            [2.0, 7.0, 7.0, 1.0, 7.0],
            [1.0, 2.0, 3.0, 4.0, 9.0],
        ];
        columns
            .iter()
            .for_each(|column| matrix.push(column).unwrap());
        assert_eq!([0, 1, 2].map(|column| matrix.cells(column)), [0, 2, 4]);
        let mut even = SparsePlusRankOne::new(vec![1.0; 5]);
        even.push(&[1.0, 2.0, 0.0, 1e9, 1e9]).unwrap();
        assert_eq!((even.usual[0], even.cells(0)), (0.0, 4));
    }
}
