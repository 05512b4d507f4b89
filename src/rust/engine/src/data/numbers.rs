//! The values of a numeric column, whether all are stored or only some.

use std::borrow::Cow;
use std::ops::Range;

use crate::{Error, Result};

/// NaN marks a missing value.
#[derive(Debug, Clone, Copy)]
pub enum Numbers<'a> {
    Dense(&'a [f64]),
    Sparse(Sparse<'a>),
}

/// A column in which every row that is not listed has the value `fill`.
#[derive(Debug, Clone, Copy)]
pub struct Sparse<'a> {
    len: usize,
    /// Ascending, and counted from zero.
    rows: &'a [i32],
    values: &'a [f64],
    fill: f64,
    has_gaps: bool,
}

impl<'a> Sparse<'a> {
    pub fn new(len: usize, rows: &'a [i32], values: &'a [f64], fill: f64) -> Result<Self> {
        let is_within = |&row: &i32| usize::try_from(row).is_ok_and(|row| row < len);
        let fits = rows.len() == values.len()
            && rows.is_sorted_by(|a, b| a < b)
            && rows.first().into_iter().chain(rows.last()).all(is_within);
        Error::unless(fits, "a sparse column has rows out of order")?;
        Ok(Self {
            len,
            rows,
            values,
            fill,
            has_gaps: fill.is_nan() || values.iter().any(|x| x.is_nan()),
        })
    }

    pub fn fill(&self) -> f64 {
        self.fill
    }

    pub fn has_gaps(&self) -> bool {
        self.has_gaps
    }

    /// The stored cells within `range`, each with its row.
    pub fn cells(&self, range: Range<usize>) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        let position = |end: usize| self.rows.partition_point(|&row| (row as usize) < end);
        let within = position(range.start)..position(range.end);
        let rows = self.rows[within.clone()].iter().map(|&row| row as usize);
        rows.zip(self.values[within].iter().copied())
    }

    /// The weight of the stored rows.
    pub fn stored_weight(&self, weights: &[f64]) -> f64 {
        self.rows.iter().map(|&row| weights[row as usize]).sum()
    }
}

impl<'a> Numbers<'a> {
    pub fn rows(&self) -> usize {
        match self {
            Self::Dense(values) => values.len(),
            Self::Sparse(sparse) => sparse.len,
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> f64 {
        match self {
            Self::Dense(values) => values[row],
            Self::Sparse(sparse) => {
                let found = sparse.rows.binary_search(&(row as i32));
                found.map_or(sparse.fill, |position| sparse.values[position])
            }
        }
    }

    #[inline]
    pub fn is_missing(&self, row: usize) -> bool {
        match self {
            Self::Sparse(sparse) if !sparse.has_gaps => false,
            _ => self.get(row).is_nan(),
        }
    }

    pub fn region(&self, range: Range<usize>) -> Cow<'a, [f64]> {
        match self {
            Self::Dense(values) => Cow::Borrowed(&values[range]),
            Self::Sparse(sparse) => {
                let mut region = vec![sparse.fill; range.len()];
                for (row, value) in sparse.cells(range.clone()) {
                    region[row - range.start] = value;
                }
                Cow::Owned(region)
            }
        }
    }

    pub fn all(&self) -> Cow<'a, [f64]> {
        self.region(0..self.rows())
    }

    /// What `change` makes of each row's value.
    pub fn map(&self, change: impl Fn(f64) -> f64) -> Vec<f64> {
        match self {
            Self::Dense(values) => values.iter().copied().map(change).collect(),
            Self::Sparse(sparse) => {
                let mut changed = vec![change(sparse.fill); sparse.len];
                sparse
                    .cells(0..sparse.len)
                    .for_each(|(row, x)| changed[row] = change(x));
                changed
            }
        }
    }

    /// The values on some ascending `rows`.
    pub fn on_rows(&self, rows: &[usize]) -> Cow<'a, [f64]> {
        let span = rows.first().zip(rows.last());
        let span = span.map_or(0..0, |(&first, &last)| first..last + 1);
        let region = self.region(span.clone());
        if span.len() == rows.len() {
            return region;
        }
        rows.iter().map(|row| region[row - span.start]).collect()
    }

    /// Values and weights with the column's distribution, given the rows' `weights` and their sum.
    pub fn weighted<'w>(&self, weights: &'w [f64], total: f64) -> (Cow<'a, [f64]>, Cow<'w, [f64]>) {
        if let Self::Sparse(sparse) = self {
            let rest = total - sparse.stored_weight(weights);
            // A smaller rest would have lost digits, and might be only their rounding.
            if rest > 0.5 * total {
                let stored = sparse.rows.iter().map(|&row| weights[row as usize]);
                let values = sparse.values.iter().copied().chain([sparse.fill]);
                return (values.collect(), stored.chain([rest]).collect());
            }
        }
        (self.all(), Cow::Borrowed(weights))
    }

    /// The stored values, and the value of the other rows if there can be any.
    pub fn parts(&self) -> (&'a [f64], Option<f64>) {
        match self {
            Self::Dense(values) => (values, None),
            Self::Sparse(sparse) => (sparse.values, Some(sparse.fill)),
        }
    }

    /// The place of a row among the stored values, if it is stored.
    pub fn place_of(&self, row: usize) -> Option<usize> {
        match self {
            Self::Dense(_) => Some(row),
            Self::Sparse(sparse) => sparse.rows.binary_search(&(row as i32)).ok(),
        }
    }

    /// The same rows with other [`Self::parts`].
    pub fn with_parts(&self, values: &'a [f64], fill: Option<f64>) -> Result<Self> {
        Ok(match (self, fill) {
            (Self::Sparse(old), Some(fill)) => {
                Self::Sparse(Sparse::new(old.len, old.rows, values, fill)?)
            }
            _ => Self::Dense(values),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sparse_column_reads_as_its_dense_twin() {
        let sparse = Numbers::Sparse(Sparse::new(5, &[1, 4], &[7.0, f64::NAN], 0.5).unwrap());
        assert_eq!(*sparse.region(1..4), [7.0, 0.5, 0.5]);
        assert_eq!(*sparse.on_rows(&[1, 3]), [7.0, 0.5]);
        assert_eq!([0, 1].map(|row| sparse.get(row)), [0.5, 7.0]);
        assert_eq!([3, 4].map(|row| sparse.is_missing(row)), [false, true]);
        assert_eq!(
            *sparse.weighted(&[1., 2., 3., 4., 5.], 15.0).1,
            [2., 5., 8.]
        );
    }

    #[test]
    fn refuses_rows_out_of_order_or_range() {
        for rows in [[2, 1], [1, 1], [-1, 1], [1, 3]] {
            assert!(Sparse::new(3, &rows, &[1.0, 2.0], 0.0).is_err(), "{rows:?}");
        }
    }
}
