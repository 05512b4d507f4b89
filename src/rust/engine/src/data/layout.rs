//! The recoded columns of each variable.

use std::ops::Range;

/// Which consecutive recoded columns belong to each variable.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Layout {
    /// Where each variable starts, then the number of columns.
    starts: Vec<usize>,
}

impl Layout {
    pub fn from_widths(widths: impl IntoIterator<Item = usize>) -> Self {
        let mut end = 0;
        let ends = widths.into_iter().map(|width| {
            end += width;
            end
        });
        Self {
            starts: std::iter::once(0).chain(ends).collect(),
        }
    }

    pub fn variables(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn columns(&self) -> usize {
        self.starts[self.variables()]
    }

    #[inline]
    pub fn block(&self, variable: usize) -> Range<usize> {
        self.starts[variable]..self.starts[variable + 1]
    }

    /// The columns of consecutive variables.
    pub fn span(&self, variables: &Range<usize>) -> Range<usize> {
        self.starts[variables.start]..self.starts[variables.end]
    }

    pub fn widths(&self) -> impl Iterator<Item = usize> + Clone {
        self.starts.windows(2).map(|pair| pair[1] - pair[0])
    }

    pub fn columns_of(&self, variables: &[usize]) -> Vec<usize> {
        let mut columns = Vec::with_capacity(variables.len());
        variables
            .iter()
            .for_each(|&j| columns.extend(self.block(j)));
        columns
    }

    /// The layout of some variables on their own.
    pub fn select(&self, variables: &[usize]) -> Self {
        Self::from_widths(variables.iter().map(|&j| self.block(j).len()))
    }

    /// Per variable, the sum of squares of its entries in `per_column`.
    pub fn block_squares<'a>(
        &'a self,
        per_column: &'a [f64],
    ) -> impl Iterator<Item = f64> + Clone + 'a {
        (0..self.variables()).map(|j| per_column[self.block(j)].iter().map(|v| v * v).sum())
    }

    /// Cuts the variables into runs of at most `most_columns` columns.
    /// A variable wider than that is a run of its own.
    pub fn runs(&self, most_columns: usize) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for j in 0..self.variables() {
            match runs.last_mut() {
                Some(run) if self.span(&(run.start..j + 1)).len() <= most_columns => run.end += 1,
                _ => runs.push(j..j + 1),
            }
        }
        runs
    }
}
