//! `C = Z'WZ` straight from the columns, a few rows at a time.
//!
//! Categorical columns stay as codes: their blocks are contingency tables and
//! group sums. Work happens in an upper triangle with the numeric columns first.

use rayon::prelude::*;

use super::recoding::inverse_root;
use super::shape::CHUNK;
use super::table::level;
use super::{Column, Layout, Recoded, Recoding, Table, sparse_products};
use crate::linalg::kernels::add_scaled;
use crate::linalg::{Matrix, products};
use crate::order::sort_by;
use crate::{Control, Result, parallel};

/// Up to this many columns, threads share out rows and not columns.
const NARROW: usize = 384;
/// The most partial sums that a narrow table is split into.
const MOST_PARTS: usize = 16;

/// The cross-products of the recoded table. An unusable variable gets zeros.
pub(super) fn cross_products(
    table: &Table<'_>,
    recoding: &Recoding,
    control: &Control,
) -> Result<Matrix> {
    if let Some(products) = sparse_products::if_quicker(table, recoding, control)? {
        return Ok(products);
    }
    let plan = Plan::new(table, recoding);
    let rows = table.counted_rows();
    control.begin("Cross-products", rows.len());
    let parts = if plan.layout.columns() <= NARROW {
        (rows.len() / CHUNK).clamp(1, MOST_PARTS)
    } else {
        1
    };
    let mut partial_sums = rows
        .par_chunks(rows.len().div_ceil(parts))
        .map(|part| plan.sum_rows(part, control))
        .collect::<Result<Vec<_>>>()?;
    let mut sums = partial_sums.remove(0);
    for partial in &partial_sums {
        add_scaled(sums.values_mut(), 1.0, partial.values());
    }
    plan.centre_categories(&mut sums);
    sums.mirror_upper();
    if plan.order.is_sorted() {
        return Ok(sums);
    }
    let mut positions: Vec<usize> = (0..plan.order.len()).collect();
    sort_by(&mut positions, |&position| plan.order[position] as f64);
    sums.select_square(&plan.layout.columns_of(&positions))
}

struct Plan<'a> {
    table: &'a Table<'a>,
    recoding: &'a Recoding,
    /// The variables, numeric ones first.
    order: Vec<usize>,
    numerics: usize,
    /// Of the variables in `order`.
    layout: Layout,
}

impl<'a> Plan<'a> {
    fn new(table: &'a Table<'a>, recoding: &'a Recoding) -> Self {
        let is_numeric = |&j: &usize| matches!(table.columns()[j], Column::Numeric(_));
        let (mut order, categorical): (Vec<_>, Vec<_>) =
            (0..table.columns().len()).partition(is_numeric);
        let numerics = order.len();
        order.extend(categorical);
        Self {
            layout: table.layout().select(&order),
            table,
            recoding,
            order,
            numerics,
        }
    }

    fn variable(&self, position: usize) -> (Column<'a>, &'a Recoded) {
        let j = self.order[position];
        (self.table.columns()[j], &self.recoding.variables()[j])
    }

    fn sum_rows(&self, rows: &[usize], control: &Control) -> Result<Matrix> {
        /// The columns of a chunk that are worth another thread.
        const COLUMNS_PER_TASK: usize = 128;
        let size = self.layout.columns();
        let mut sums = Matrix::zeros(size, size)?;
        let mut numeric = Matrix::default();
        for chunk in rows.chunks(CHUNK) {
            if numeric.rows() != chunk.len() {
                numeric = Matrix::zeros(chunk.len(), self.numerics)?;
            }
            let root_weight =
                |&i: &usize| (self.table.weights()[i] / self.table.total_weight()).sqrt();
            let roots: Vec<f64> = chunk.iter().map(root_weight).collect();
            let columns = numeric.columns_mut().zip(&self.order);
            parallel::map_in_batches(COLUMNS_PER_TASK, columns, |(column, &j)| {
                self.recoding
                    .write_variable(column, self.table, j, (chunk, &roots));
                Ok(())
            })?;
            let corner = sums
                .view_mut()
                .submatrix_mut(0, 0, self.numerics, self.numerics);
            products::add_upper_gram(corner, numeric.view(), control)?;
            if self.numerics < self.order.len() {
                let by_row = Matrix::from_view(numeric.view().transpose())?;
                self.add_categories(&mut sums, chunk, &by_row, &roots, control)?;
            }
            control.advance(chunk.len())?;
        }
        Ok(sums)
    }

    /// Adds each row to the column of each category it has: its numeric values,
    /// and its weight at the categories of the earlier variables.
    fn add_categories(
        &self,
        sums: &mut Matrix,
        chunk: &[usize],
        numeric_by_row: &Matrix,
        roots: &[f64],
        control: &Control,
    ) -> Result<()> {
        let size = self.layout.columns();
        let count = self.order.len() - self.numerics;
        let categories = self.categories_by_row(chunk);
        let mut blocks = sums.column_groups_mut(self.layout.widths());
        let blocks = blocks[self.numerics..].par_iter_mut().enumerate();
        let least_variables = if size <= NARROW { count } else { 1 };
        blocks
            .with_min_len(least_variables)
            .try_for_each(|(b, block)| {
                let (Column::Categorical { codes, levels }, _) = self.variable(self.numerics + b)
                else {
                    return Ok(());
                };
                for (r, (&i, row)) in chunk.iter().zip(categories.chunks(count)).enumerate() {
                    let own = level(codes[i], levels);
                    if own == levels {
                        continue;
                    }
                    let column = &mut block[own * size..][..size];
                    if self.numerics > 0 {
                        add_scaled(column, roots[r], numeric_by_row.column(r));
                    }
                    let weight = self.table.weights()[i];
                    for &earlier in &row[..b] {
                        column[earlier as usize] += weight;
                    }
                }
                control.check()
            })
    }

    /// Row by row, the recoded column of each categorical value. A missing one
    /// points to the last column, whose row of sums is never read.
    fn categories_by_row(&self, chunk: &[usize]) -> Vec<u32> {
        let count = self.order.len() - self.numerics;
        let mut categories = vec![self.layout.columns() as u32 - 1; count * chunk.len()];
        for b in 0..count {
            let first = self.layout.block(self.numerics + b).start;
            if let (Column::Categorical { codes, levels }, _) = self.variable(self.numerics + b) {
                for (row, &i) in categories.chunks_mut(count).zip(chunk) {
                    let own = level(codes[i], levels);
                    if own < levels {
                        row[b] = (first + own) as u32;
                    }
                }
            }
        }
        categories
    }

    /// Turns counts and group sums into cross-products of centred, scaled indicators.
    fn centre_categories(&self, sums: &mut Matrix) {
        let all_shares = self.recoding.shares(self.table);
        let columns = self.table.layout().columns_of(&self.order);
        let shares: Vec<f64> = columns.iter().map(|&c| all_shares[c]).collect();
        let scales: Vec<f64> = shares.iter().map(|&share| inverse_root(share)).collect();
        for position in self.numerics..self.order.len() {
            let block = self.layout.block(position);
            for t in block.clone() {
                for (s, sum) in sums.column_mut(t)[..=t].iter_mut().enumerate() {
                    if s < self.numerics {
                        *sum *= scales[t];
                        continue;
                    }
                    let joint = match s {
                        _ if s < block.start => *sum / self.table.total_weight(),
                        _ if s == t => shares[t],
                        _ => 0.0,
                    };
                    *sum = (joint - shares[s] * shares[t]) * scales[s] * scales[t];
                }
            }
        }
    }
}
