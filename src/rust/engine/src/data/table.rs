use rayon::prelude::*;

use super::{Layout, Numbers};
use crate::linalg::{Summary, exact_scale};
use crate::{Error, Result};

/// The code of a missing category.
pub const MISSING_CODE: i32 = i32::MIN;

/// One variable, borrowed from the caller.
#[derive(Debug, Clone, Copy)]
pub enum Column<'a> {
    Numeric(Numbers<'a>),
    /// Codes run from 1 to `levels`, or are [`MISSING_CODE`].
    Categorical {
        codes: &'a [i32],
        levels: usize,
    },
}

impl<'a> Column<'a> {
    #[cfg(test)]
    pub fn dense(values: &'a [f64]) -> Self {
        Self::Numeric(Numbers::Dense(values))
    }

    pub fn is_sparse(&self) -> bool {
        matches!(self, Self::Numeric(Numbers::Sparse(_)))
    }

    pub fn rows(&self) -> usize {
        match self {
            Self::Numeric(numbers) => numbers.rows(),
            Self::Categorical { codes, .. } => codes.len(),
        }
    }

    /// The number of recoded columns.
    pub fn width(&self) -> usize {
        match self {
            Self::Numeric(_) => 1,
            Self::Categorical { levels, .. } => *levels,
        }
    }

    #[inline]
    pub fn is_missing(&self, row: usize) -> bool {
        match self {
            Self::Numeric(numbers) => numbers.is_missing(row),
            Self::Categorical { codes, .. } => codes[row] == MISSING_CODE,
        }
    }

    fn has_valid_codes(&self) -> bool {
        let Self::Categorical { codes, levels } = *self else {
            return true;
        };
        let valid = |code: i32| (code == MISSING_CODE) | (level(code, levels) < levels);
        // Without an early exit the loop is vectorised.
        levels > 0 && codes.iter().fold(true, |all, &code| all & valid(code))
    }
}

/// The category of `code` counted from zero, or `levels` when it is missing.
#[inline]
pub(crate) fn level(code: i32, levels: usize) -> usize {
    (code as u32).wrapping_sub(1).min(levels as u32) as usize
}

/// Per recoded column, the first row of its category. It is zero for a number.
pub(super) fn first_rows(columns: &[Column<'_>]) -> Vec<usize> {
    let of_column = |column: &Column<'_>| {
        let Column::Categorical { codes, levels } = *column else {
            return vec![0];
        };
        let (mut rows, mut unseen) = (vec![usize::MAX; levels], levels);
        for (row, &code) in codes.iter().enumerate() {
            if let Some(first @ &mut usize::MAX) = rows.get_mut(level(code, levels)) {
                (*first, unseen) = (row, unseen - 1);
            }
            if unseen == 0 {
                break;
            }
        }
        rows
    };
    columns.iter().flat_map(of_column).collect()
}

/// See [`Table::sparse_cells`].
pub(super) fn sparse_cells(columns: &[Column<'_>]) -> Option<usize> {
    let stored = |column: &Column<'_>| match column {
        Column::Numeric(numbers) => numbers.parts().0.len(),
        Column::Categorical { codes, .. } => codes.len(),
    };
    let cells = columns.iter().map(stored).sum();
    (4 * cells < columns.first()?.rows() * columns.len()).then_some(cells)
}

/// Columns of equal length, with a weight per row.
#[derive(Debug, Clone)]
pub struct Table<'a> {
    columns: Vec<Column<'a>>,
    /// Scaled by a power of two, so that sums of counts stay exact.
    weights: Vec<f64>,
    total_weight: f64,
    has_even_weights: bool,
}

impl<'a> Table<'a> {
    pub fn new(columns: Vec<Column<'a>>, weights: Option<&[f64]>) -> Result<Self> {
        let rows = columns.first().map_or(0, Column::rows);
        Error::unless(rows > 0, "the table is empty")?;
        let even = columns.iter().all(|column| column.rows() == rows);
        Error::unless(even, "the columns differ in length")?;
        let valid = columns.par_iter().all(Column::has_valid_codes);
        Error::unless(valid, "a factor has codes outside its levels")?;
        let weights = weights.map_or_else(|| vec![1.0; rows], <[f64]>::to_vec);
        Self::weighted(columns, weights)
    }

    fn weighted(columns: Vec<Column<'a>>, mut weights: Vec<f64>) -> Result<Self> {
        let largest = weights.iter().copied().fold(0.0, f64::max);
        let valid = weights.iter().all(|w| w.is_finite() && *w >= 0.0);
        Error::unless(
            valid && largest > 0.0 && weights.len() == columns[0].rows(),
            "each row needs a weight of zero or more, and one must be positive",
        )?;
        crate::linalg::kernels::scale(&mut weights, exact_scale(largest));
        Ok(Self {
            columns,
            total_weight: weights.iter().sum(),
            has_even_weights: weights.iter().all(|&w| w == weights[0]),
            weights,
        })
    }

    /// The same columns under other weights, as in a bootstrap sample.
    pub fn reweighted(&self, weights: &[f64]) -> Result<Self> {
        Self::weighted(self.columns.clone(), weights.to_vec())
    }

    /// Two of the variables, with no weight on the rows that either misses.
    pub(super) fn on_common_rows(&self, pair: [usize; 2]) -> Result<Self> {
        let [a, b] = pair.map(|j| self.columns[j]);
        let weight = |i: usize| self.weights[i] * f64::from(!a.is_missing(i) && !b.is_missing(i));
        Self::weighted(vec![a, b], (0..self.rows()).map(weight).collect())
    }

    /// All the variables, with no weight on the rows that one `variable` misses.
    pub(super) fn on_rows_of(&self, variable: usize) -> Result<Self> {
        self.reweighted(self.on_common_rows([variable; 2])?.weights())
    }

    /// The share of the weight on the rows where `variable` is not missing.
    pub fn observed_share(&self, variable: usize) -> f64 {
        let missing = (0..self.rows()).filter(|&i| self.columns[variable].is_missing(i));
        1.0 - missing.map(|i| self.weights[i]).sum::<f64>() / self.total_weight
    }

    pub fn rows(&self) -> usize {
        self.weights.len()
    }

    pub fn columns(&self) -> &[Column<'a>] {
        &self.columns
    }

    /// Proportional to the weights given.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The range and the moments of one of its numeric columns.
    pub(super) fn summary<'s>(&'s self, numbers: Numbers<'s>) -> Summary<'s> {
        let (values, weights) = numbers.weighted(&self.weights, self.total_weight);
        // A sparse column has one value for all the rows that it leaves out.
        let are_even = self.has_even_weights && values.len() == self.rows();
        Summary::new(values, weights, are_even)
    }

    pub fn total_weight(&self) -> f64 {
        self.total_weight
    }

    /// The stored cells, if sparse columns leave out most.
    pub fn sparse_cells(&self) -> Option<usize> {
        sparse_cells(&self.columns)
    }

    /// The rows whose weight is positive.
    pub fn counted_rows(&self) -> Vec<usize> {
        let mut rows = Vec::from_iter(0..self.rows());
        rows.retain(|&i| self.weights[i] > 0.0);
        rows
    }

    /// The rows that are missing in every column.
    pub fn empty_rows(&self) -> Vec<usize> {
        let is_empty = |&row: &usize| self.columns.iter().all(|column| column.is_missing(row));
        (0..self.rows()).filter(is_empty).collect()
    }

    pub fn layout(&self) -> Layout {
        Layout::from_widths(self.columns.iter().map(Column::width))
    }
}

#[cfg(test)]
mod tests {
    use super::super::numbers::Sparse;
    use super::*;

    #[test]
    fn a_sparse_column_has_the_summary_of_its_dense_twin() {
        // The first is read by its stored cells, and the second in full.
        for (step, tolerance) in [(5, 1e-14), (1, 0.0)] {
            let rows = Vec::from_iter((3..100).step_by(step));
            let values = Vec::from_iter(rows.iter().map(|&row| f64::from(row).sin()));
            let sparse = Numbers::Sparse(Sparse::new(100, &rows, &values, 0.0).unwrap());
            let table = Table::new(vec![Column::Numeric(sparse)], None).unwrap();
            let all = sparse.all();
            let [own, twin] = [sparse, Numbers::Dense(&all)].map(|numbers| table.summary(numbers));
            assert_eq!(own.range, twin.range);
            for (own, twin) in own.sums(1.0, 0.3).into_iter().zip(twin.sums(1.0, 0.3)) {
                assert!((own - twin).abs() <= tolerance * twin.abs(), "{step}");
            }
        }
    }

    #[test]
    fn refuses_codes_outside_the_levels() {
        let accepts = |code| {
            Table::new(
                vec![Column::Categorical {
                    codes: &[1, code],
                    levels: 2,
                }],
                None,
            )
            .is_ok()
        };
        assert_eq!(
            [0, 1, 2, 3, -1, MISSING_CODE].map(accepts),
            [false, true, true, false, false, true]
        );
    }
}
