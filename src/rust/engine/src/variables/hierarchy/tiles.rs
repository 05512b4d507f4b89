//! The overlaps of two runs of variables, from the data.

use std::ops::Range;

use faer::{MatMut, MatRef};

use crate::data::{Gram, Layout};
use crate::linalg::kernels::{scale, squared_norm};
use crate::linalg::{Columns, Matrix, Strips, Symmetric, products};
use crate::parallel;
use crate::{Control, Result};

/// The side of a tile of cross-products.
const TILE: usize = 192;
/// A sum with terms of both signs is off by at most this share of the product of two norms.
pub(super) const CANCELLATION: f64 = 1e-13;

pub(super) struct Tiles<'g> {
    gram: &'g Gram,
    /// For large groups of wide data, `‖C_AB‖² = <Z_A Z_A', Z_B Z_B'>` is less work. Each column
    /// is one of those matrices, and then come their norms.
    outers: Option<(Matrix, Vec<f64>)>,
    /// `Z'`, where upper bounds will do.
    rough: Option<Strips>,
    pub runs: Vec<Range<usize>>,
}

impl<'g> Tiles<'g> {
    pub fn new(gram: &'g Gram, control: &Control) -> Result<Self> {
        let (count, layout) = (gram.variables(), gram.layout());
        let is_due =
            |z: &&Columns| z.dense().is_some() && z.rows() <= 4 * (layout.columns() / count);
        let Some(z) = gram.rows().filter(is_due) else {
            let runs = layout.runs(TILE);
            return Ok(Self {
                gram,
                outers: None,
                rough: None,
                runs,
            });
        };
        let outers = flattened_outers(z, layout, control)?;
        let norms = outers
            .columns()
            .map(|outer| squared_norm(outer).sqrt())
            .collect();
        Ok(Self {
            gram,
            outers: Some((outers, norms)),
            rough: None,
            runs: Layout::from_widths(vec![1; count]).runs(TILE),
        })
    }

    /// Gives upper bounds on the overlaps of dense wide data, in half the time.
    pub fn rough(gram: &'g Gram, control: &Control) -> Result<Self> {
        let mut tiles = Self::new(gram, control)?;
        if let (Some(z), None) = (gram.dense_rows(), &tiles.outers) {
            tiles.rough = Some(Strips::transposing(z, &Vec::from_iter(0..z.cols()))?);
        }
        Ok(tiles)
    }

    /// Visits each variable of run `index`, a run of variables before it, and their overlaps.
    pub fn for_each_row(
        &self,
        index: usize,
        control: &Control,
        mut visit: impl FnMut(usize, Range<usize>, &[f64]),
    ) -> Result<()> {
        let run = &self.runs[index];
        let (mut buffer, mut sums) = (Vec::new(), Vec::new());
        let are_single = self.gram.variables() == self.gram.layout().columns();
        if let Some(products) = self.gram.products().filter(|_| are_single) {
            for variable in run.clone() {
                sums.clear();
                sums.extend(products.column(variable)[..variable].iter().map(|c| c * c));
                visit(variable, 0..variable, &sums);
            }
            return control.check();
        }
        for earlier in &self.runs[..=index] {
            sums.clear();
            sums.resize(earlier.len() * run.len(), 0.0);
            match &self.outers {
                Some(outers) => multiply_outers(&mut sums, outers, earlier, run),
                None => sum_squares(&mut sums, self, earlier, run, &mut buffer, control)?,
            }
            for (variable, sums) in run.clone().zip(sums.chunks(earlier.len())) {
                let before = earlier.start..earlier.end.min(variable);
                visit(variable, before.clone(), &sums[..before.len()]);
            }
            control.check()?;
        }
        Ok(())
    }
}

/// Adds the column-major matrix of the overlaps of the variables `rows` with `columns`.
fn sum_squares(
    sums: &mut [f64],
    Tiles { gram, rough, .. }: &Tiles<'_>,
    rows: &Range<usize>,
    columns: &Range<usize>,
    buffer: &mut Vec<f64>,
    control: &Control,
) -> Result<()> {
    let owners = |run: &Range<usize>| -> Vec<usize> {
        let widths = run.clone().map(|j| gram.layout().block(j).len());
        widths
            .enumerate()
            .flat_map(|(owner, width)| std::iter::repeat_n(owner, width))
            .collect()
    };
    let (row_owners, column_owners) = (owners(rows), owners(columns));
    let (top, left) = (
        gram.layout().span(rows).start,
        gram.layout().span(columns).start,
    );
    // Only a single variable can be wider than a tile.
    for (left, column_owners) in (left..).step_by(TILE).zip(column_owners.chunks(TILE)) {
        for (top, row_owners) in (top..).step_by(TILE).zip(row_owners.chunks(TILE)) {
            control.check()?;
            let (down, across) = (
                top..top + row_owners.len(),
                left..left + column_owners.len(),
            );
            let tile = match rough {
                Some(strips) => strips.most_products(down, across, buffer),
                None => gram.tile(down, across, buffer)?,
            };
            let mut first = 0;
            for same in column_owners.chunk_by(|a, b| a == b) {
                let targets = &mut sums[same[0] * rows.len()..][..rows.len()];
                add_squares(targets, row_owners, tile.subcols(first, same.len()));
                first += same.len();
            }
        }
    }
    Ok(())
}

fn column(tile: MatRef<'_, f64>, j: usize) -> &[f64] {
    let contiguous = tile.col(j).try_as_col_major();
    contiguous.expect("tiles are column-major").as_slice()
}

/// Adds the squares in each row of `entries` to the sum of its owner.
fn add_squares(sums: &mut [f64], owners: &[usize], entries: MatRef<'_, f64>) {
    let add_rows = |sums: &mut [f64]| {
        for j in 0..entries.ncols() {
            sums.iter_mut()
                .zip(column(entries, j))
                .for_each(|(sum, entry)| *sum += entry * entry);
        }
    };
    if sums.len() == owners.len() {
        return add_rows(sums);
    }
    let mut by_row = [0.0; TILE];
    add_rows(&mut by_row);
    owners
        .iter()
        .zip(by_row)
        .for_each(|(&owner, sum)| sums[owner] += sum);
}

fn flattened_outers(z: &Columns, layout: &Layout, control: &Control) -> Result<Matrix> {
    let mut flattened = Matrix::zeros(z.rows() * (z.rows() + 1) / 2, layout.variables())?;
    let flatten = |(j, flat): (usize, &mut [f64])| {
        let outer = Symmetric::outer_product(z, &layout.columns_of(&[j]), control)?;
        for i in 0..z.rows() {
            let row = &mut flat[i * (i + 1) / 2..][..=i];
            row.copy_from_slice(outer.row(i));
            // An entry off the diagonal stands for two.
            scale(&mut row[..i], std::f64::consts::SQRT_2);
        }
        Ok(())
    };
    parallel::map(flattened.columns_mut().enumerate(), flatten)?;
    Ok(flattened)
}

fn multiply_outers(
    sums: &mut [f64],
    (outers, norms): &(Matrix, Vec<f64>),
    rows: &Range<usize>,
    columns: &Range<usize>,
) {
    let of = |run: &Range<usize>| outers.view().subcols(run.start, run.len());
    let target = MatMut::from_column_major_slice_mut(sums, rows.len(), columns.len());
    products::multiply_into(target, of(rows).transpose(), of(columns));
    for (sums, right) in sums.chunks_mut(rows.len()).zip(&norms[columns.clone()]) {
        for (sum, left) in sums.iter_mut().zip(&norms[rows.clone()]) {
            *sum = sum.max(0.0) + CANCELLATION * left * right;
        }
    }
}
