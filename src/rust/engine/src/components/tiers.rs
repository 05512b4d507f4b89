//! An order of the recoded columns in which sums by variable are sums of whole vectors.

use std::ops::Range;

use crate::data::Layout;
use crate::linalg::Matrix;
use crate::order::ascending;

/// The first column of every variable, then the second of those that have one, and so on. The
/// widest variables come first, so that each has the same place in all its tiers.
pub(super) struct Tiers {
    /// The recoded column in each place.
    columns: Vec<usize>,
    /// The places of each tier.
    pub spans: Vec<Range<usize>>,
}

impl Tiers {
    pub fn new(layout: &Layout) -> Self {
        let variables = ascending(layout.widths().map(|width| -(width as f64)));
        let (mut columns, mut spans) = (Vec::with_capacity(layout.columns()), Vec::new());
        while columns.len() < layout.columns() {
            let start = columns.len();
            let next = |&j: &usize| layout.block(j).nth(spans.len());
            columns.extend(variables.iter().map_while(next));
            spans.push(start..columns.len());
        }
        Self { columns, spans }
    }

    pub fn variables(&self) -> usize {
        self.spans[0].len()
    }

    /// Puts the rows of a `matrix` with one per recoded column into this order.
    pub fn arrange(&self, matrix: &mut Matrix) {
        for values in matrix.columns_mut() {
            let arranged = Vec::from_iter(self.columns.iter().map(|&column| values[column]));
            values.copy_from_slice(&arranged);
        }
    }

    /// Undoes [`Self::arrange`].
    pub fn restore(&self, matrix: &mut Matrix) {
        for values in matrix.columns_mut() {
            let arranged = values.to_vec();
            (self.columns.iter().zip(arranged)).for_each(|(&column, value)| values[column] = value);
        }
    }
}
