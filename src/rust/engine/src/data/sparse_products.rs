//! `C = Z'WZ` of a table with sparse columns, in time that goes with its stored cells.
//!
//! A recoded column less its usual value `u` is sparse. Call it `Y`. The column has the mean
//! zero, so `C = Y'WY − u u'`. See "Sparse columns" in `docs/algorithms.md`.

use std::ops::Range;

use super::numbers::{Numbers, Sparse};
use super::recoding::inverse_root;
use super::shape::CHUNK;
use super::{Column, Recoded, Recoding, Standardiser, Table, level};
use crate::linalg::Matrix;
use crate::linalg::kernels::add_scaled;
use crate::parallel;
use crate::{Control, Result};

/// The cells of `Y` that are listed at a time, per column. They take the memory of a dense chunk.
const CELLS_PER_COLUMN: usize = CHUNK / 4;
/// A product of two listed cells takes as long as so many in a dense product.
const SLOWNESS: f64 = 25.0;

/// A variable as columns of `Y`.
enum Shifted<'a> {
    Sparse(Sparse<'a>, Standardiser),
    /// Its usual value is its mean. Any other could cancel most digits of its products.
    Full(Numbers<'a>, Standardiser),
    Indicators(&'a [i32], &'a [f64]),
    Unusable(usize),
}

impl<'a> Shifted<'a> {
    fn new(column: Column<'a>, recoded: &'a Recoded, table: &Table<'_>) -> Self {
        let is_mostly_fill = |sparse: &Sparse<'_>| {
            sparse.stored_weight(table.weights()) <= 0.5 * table.total_weight()
        };
        match (column, recoded) {
            (Column::Numeric(numbers), &Recoded::Numeric(standardiser)) => match numbers {
                Numbers::Sparse(sparse) if is_mostly_fill(&sparse) => {
                    Self::Sparse(sparse, standardiser)
                }
                _ => Self::Full(numbers, standardiser),
            },
            (Column::Categorical { codes, .. }, Recoded::Categorical(shares)) => {
                Self::Indicators(codes, shares)
            }
            _ => Self::Unusable(column.width()),
        }
    }

    fn usual_values(&self) -> Vec<f64> {
        match self {
            Self::Sparse(sparse, standardiser) => vec![standardiser.apply(sparse.fill())],
            Self::Full(..) => vec![0.0],
            Self::Indicators(_, shares) => shares.iter().map(|share| -share.sqrt()).collect(),
            Self::Unusable(width) => vec![0.0; *width],
        }
    }

    /// Visits the row, the column within the variable, and the value of each cell.
    fn for_each_cell(&self, rows: Range<usize>, mut visit: impl FnMut(usize, usize, f64)) {
        match self {
            Self::Sparse(sparse, standardiser) => {
                let usual = standardiser.apply(sparse.fill());
                let cells = sparse.cells(rows);
                cells.for_each(|(row, x)| visit(row, 0, standardiser.apply(x) - usual));
            }
            Self::Full(numbers, standardiser) => {
                for (row, &x) in rows.clone().zip(&*numbers.region(rows)) {
                    visit(row, 0, standardiser.apply(x));
                }
            }
            Self::Indicators(codes, shares) => {
                for row in rows {
                    let own = level(codes[row], shares.len());
                    if let Some(&share) = shares.get(own) {
                        visit(row, own, inverse_root(share));
                    }
                }
            }
            Self::Unusable(_) => {}
        }
    }
}

/// The cross-products, if the table has sparse columns and this is the quicker way to them.
pub(super) fn if_quicker(
    table: &Table<'_>,
    recoding: &Recoding,
    control: &Control,
) -> Result<Option<Matrix>> {
    if !table.columns().iter().any(Column::is_sparse) {
        return Ok(None);
    }
    let variables = table.columns().iter().zip(recoding.variables());
    let shifted = variables.map(|(&column, recoded)| Shifted::new(column, recoded, table));
    let shifted: Vec<Shifted<'_>> = shifted.collect();
    let mut counts = vec![0; table.rows()];
    for variable in &shifted {
        control.check()?;
        variable.for_each_cell(0..table.rows(), |row, _, _| {
            counts[row] += usize::from(table.weights()[row] > 0.0);
        });
    }
    let pairs: f64 = counts.iter().map(|&count| (count as f64).powi(2)).sum();
    if SLOWNESS * pairs > table.rows() as f64 * (shifted.len() as f64).powi(2) {
        return Ok(None);
    }
    products(table, &shifted, &counts, control).map(Some)
}

/// `counts` has the cells of each row.
fn products(
    table: &Table<'_>,
    shifted: &[Shifted<'_>],
    counts: &[usize],
    control: &Control,
) -> Result<Matrix> {
    let layout = table.layout();
    let mut sums = Matrix::zeros(layout.columns(), layout.columns())?;
    control.begin("Cross-products", table.rows());
    let mut first = 0;
    while first < table.rows() {
        let mut cells = 0;
        let fits = |&&count: &&usize| {
            cells += count;
            cells - count < CELLS_PER_COLUMN * layout.columns()
        };
        let rows = first..first + counts[first..].iter().take_while(fits).count();
        let chunk = Chunk::new(table, shifted, rows.clone(), &counts[rows.clone()]);
        let blocks = sums
            .column_groups_mut(layout.widths())
            .into_iter()
            .enumerate();
        parallel::map(blocks, |(variable, block)| {
            chunk.add_products(block, variable, layout.block(variable));
            control.check()
        })?;
        control.advance(rows.len())?;
        first = rows.end;
    }
    let usual: Vec<f64> = shifted.iter().flat_map(Shifted::usual_values).collect();
    for (j, column) in sums.columns_mut().enumerate() {
        add_scaled(column, -usual[j], &usual[..=j]);
    }
    sums.mirror_upper();
    Ok(sums)
}

/// Some rows of `sqrt(W) Y`.
struct Chunk {
    /// The column and the value of each cell, row after row.
    cells: Vec<(usize, f64)>,
    /// Per variable and cell of it, the cells of its row up to itself.
    prefixes: Vec<Vec<Range<usize>>>,
}

impl Chunk {
    fn new(
        table: &Table<'_>,
        shifted: &[Shifted<'_>],
        rows: Range<usize>,
        counts: &[usize],
    ) -> Self {
        let mut total = 0;
        let start = |count: &usize| {
            total += count;
            total - count..total - count
        };
        let mut filled: Vec<Range<usize>> = counts.iter().map(start).collect();
        let (mut cells, layout) = (vec![(0, 0.0); total], table.layout());
        let list = |(j, variable): (usize, &Shifted<'_>)| {
            let mut prefixes = Vec::new();
            variable.for_each_cell(rows.clone(), |row, offset, value| {
                if table.weights()[row] > 0.0 {
                    let root = (table.weights()[row] / table.total_weight()).sqrt();
                    let prefix = &mut filled[row - rows.start];
                    cells[prefix.end] = (layout.block(j).start + offset, root * value);
                    prefix.end += 1;
                    prefixes.push(prefix.clone());
                }
            });
            prefixes
        };
        Self {
            prefixes: shifted.iter().enumerate().map(list).collect(),
            cells,
        }
    }

    /// Adds to the upper triangle, in the `columns` of one variable.
    fn add_products(&self, block: &mut [f64], variable: usize, columns: Range<usize>) {
        let height = block.len() / columns.len();
        for prefix in &self.prefixes[variable] {
            let (own, factor) = self.cells[prefix.end - 1];
            let column = &mut block[(own - columns.start) * height..][..height];
            for &(other, value) in &self.cells[prefix.clone()] {
                column[other] += factor * value;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::data::MISSING_CODE;
    use crate::data::cross_products::cross_products;
    use crate::testing::{assert_close, generator};

    #[test]
    fn equals_the_products_of_the_dense_columns() {
        let (len, mut random, control) = (60_000, generator(1), Control::default());
        let mut stored = |j: usize| {
            // The first is full, far from zero and nearly constant. The second is empty.
            let (share, offset) = [(1.0, 1e9), (0.0, 0.0)].get(j).map_or((0.07, 0.0), |x| *x);
            let rows: Vec<i32> = (0..len).filter(|_| random.random_bool(share)).collect();
            let value = |_| match random.random_range(0..50) {
                0 => f64::NAN,
                count => offset + f64::from(count),
            };
            let values: Vec<f64> = rows.iter().map(value).collect();
            (rows, values, (j % 3) as f64)
        };
        let stored: Vec<_> = (0..80).map(&mut stored).collect();
        let sparse = stored.iter().map(|(rows, values, fill)| {
            Numbers::Sparse(Sparse::new(len as usize, rows, values, *fill).unwrap())
        });
        let dense: Vec<_> = sparse.clone().map(|numbers| numbers.all()).collect();
        let codes = Vec::from_iter((0..len).map(|i| [1, 3, 3, MISSING_CODE][i as usize % 4]));
        let weights = Vec::from_iter((0..len).map(|i| f64::from(i % 7)));
        let table = |mut columns: Vec<_>| {
            let (codes, levels) = (&codes, 3);
            columns.insert(5, Column::Categorical { codes, levels });
            let table = Table::new(columns, Some(&weights)).unwrap();
            (Recoding::fit(&table, &control).unwrap(), table)
        };
        let (recoding, mixed) = table(sparse.map(Column::Numeric).collect());
        let found = if_quicker(&mixed, &recoding, &control).unwrap().unwrap();
        let (recoding, plain) = table(dense.iter().map(|values| Column::dense(values)).collect());
        let expected = cross_products(&plain, &recoding, &control).unwrap();
        assert_close(found.values(), expected.values(), 1e-12);
    }
}
