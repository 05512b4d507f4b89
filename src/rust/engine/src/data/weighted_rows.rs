//! `sqrt(W) Z`, which stands in for the cross-products of wide data.

use super::{Recoded, Recoding, Table};
use crate::linalg::{Columns, SparsePlusRankOne};
use crate::{Control, Result};

/// On the rows that count, and sparse if the table is. An unusable variable gets a further row of
/// its own, with a 1 in its first column.
pub(super) fn weighted_rows(
    table: &Table<'_>,
    recoding: &Recoding,
    control: &Control,
) -> Result<Columns> {
    let (rows, layout, unusable) = (table.counted_rows(), table.layout(), recoding.unusable());
    let root_weight = |&i: &usize| (table.weights()[i] / table.total_weight()).sqrt();
    let mut roots: Vec<f64> = rows.iter().map(root_weight).collect();
    if table.sparse_cells().is_none() {
        let mut matrix = recoding.write_rows(table, (&rows, &roots), unusable.len(), control)?;
        for (own_row, &j) in (rows.len()..).zip(&unusable) {
            matrix[(own_row, layout.block(j).start)] = 1.0;
        }
        return Ok(Columns::Dense(matrix));
    }
    roots.resize(rows.len() + unusable.len(), 0.0);
    let (mut matrix, ones, mut block) = (
        SparsePlusRankOne::new(roots),
        vec![1.0; rows.len()],
        Vec::new(),
    );
    let mut own_row = rows.len();
    for (j, width) in layout.widths().enumerate() {
        control.check()?;
        if matches!(recoding.variables()[j], Recoded::Unusable(_)) {
            matrix.push_cells(0.0, &[(own_row, 1.0)])?;
            (1..width).try_for_each(|_| matrix.push_cells(0.0, &[]))?;
            own_row += 1;
        } else {
            block.resize(width * rows.len(), 0.0);
            recoding.write_variable(&mut block, table, j, (&rows, &ones));
            block
                .chunks(rows.len())
                .try_for_each(|column| matrix.push(column))?;
        }
    }
    Ok(Columns::Sparse(Box::new(matrix)))
}
