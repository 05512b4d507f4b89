//! Computes the overlaps of the variables from the data, one tile of cross-products at a time.

use std::ops::Range;

use faer::{MatMut, MatRef};

use crate::data::{Gram, Layout};
use crate::linalg::kernels::{scale, squared_norm, vectorised};
use crate::linalg::single::Strips;
use crate::linalg::{Columns, Matrix, Symmetric, products};
use crate::parallel;
use crate::{Control, Result};

/// The side of a tile of cross-products, which stays in the second-level cache.
const TILE: usize = 192;
/// A tile's columns are summed as vectors, and its rows one by one. So it is turned if the variables
/// of its rows are so much wider.
const WIDER: f64 = 1.5;
/// A sum with terms of both signs is off by at most this share of the product of two norms.
pub const CANCELLATION: f64 = 1e-13;

pub struct Tiles<'g> {
    gram: &'g Gram,
    /// For large groups of wide data, `‖C_AB‖² = <Z_A Z_A', Z_B Z_B'>` is less work. Each column
    /// is one of those matrices, and then come their norms.
    outers: Option<(Matrix, Vec<f64>)>,
    /// `Z'`, where upper bounds will do.
    approximate: Option<Strips>,
    pub runs: Vec<Range<usize>>,
}

impl<'g> Tiles<'g> {
    pub fn new(gram: &'g Gram, control: &Control) -> Result<Self> {
        let (count, layout) = (gram.variables(), gram.layout());
        /// With up to so many rows per column of a group, its `Z Z'` is the less work.
        const ROWS_PER_COLUMN: usize = 4;
        let is_due = |z: &&Columns| {
            z.dense().is_some() && z.rows() <= ROWS_PER_COLUMN * (layout.columns() / count)
        };
        let Some(z) = gram.rows().filter(is_due) else {
            let runs = layout.runs(TILE);
            return Ok(Self {
                gram,
                outers: None,
                approximate: None,
                runs,
            });
        };
        control.note_fast_path("outer products of groups");
        let outers = flattened_outers(z, layout, control)?;
        let norms = outers
            .columns()
            .map(|outer| squared_norm(outer).sqrt())
            .collect();
        Ok(Self {
            gram,
            outers: Some((outers, norms)),
            approximate: None,
            runs: Layout::from_widths(vec![1; count]).runs(TILE),
        })
    }

    /// Gives upper bounds on the overlaps of dense wide data, in half the time, if it `is_approximate`. A tile
    /// with near copies stays exact, or they would all tie.
    pub fn approximate_if(mut self, is_approximate: bool) -> Result<Self> {
        let is_due = is_approximate && self.outers.is_none();
        if let Some(z) = self.gram.dense_rows().filter(|_| is_due) {
            self.approximate = Some(Strips::transposing(z, &Vec::from_iter(0..z.cols()))?);
        }
        Ok(self)
    }

    /// Visits each variable of a `run`, a run of variables before it, and their overlaps.
    pub fn for_each_row(
        &self,
        run: &Range<usize>,
        control: &Control,
        mut visit: impl FnMut(usize, Range<usize>, &[f64]),
    ) -> Result<()> {
        let are_single = self.gram.variables() == self.gram.layout().columns();
        if let Some(products) = self.gram.products().filter(|_| are_single) {
            let mut sums = Vec::with_capacity(run.end);
            for variable in run.clone() {
                sums.clear();
                sums.extend(products.column(variable)[..variable].iter().map(|c| c * c));
                visit(variable, 0..variable, &sums);
            }
            return control.check();
        }
        self.for_each_across(run, &(0..run.end), control, &mut |own, others, sums| {
            let before = others.start..others.end.min(own);
            visit(own, before.clone(), &sums[..before.len()]);
        })
    }

    /// Visits each of the `owners`, a run of the `others`, and their overlaps.
    pub fn for_each_across(
        &self,
        owners: &Range<usize>,
        others: &Range<usize>,
        control: &Control,
        visit: &mut impl FnMut(usize, Range<usize>, &[f64]),
    ) -> Result<()> {
        let (mut buffer, mut sums, mut turned) = (Vec::new(), Vec::new(), Vec::new());
        let mean_width =
            |run: &Range<usize>| self.gram.layout().span(run).len() as f64 / run.len() as f64;
        for run in self.runs_within(owners) {
            for other in self.runs_within(others) {
                sums.clear();
                sums.resize(other.len() * run.len(), 0.0);
                match &self.outers {
                    Some(outers) => multiply_outers(&mut sums, outers, &other, &run),
                    None if mean_width(&other) > WIDER * mean_width(&run) => {
                        turned.clone_from(&sums);
                        sum_squares(&mut turned, self, &run, &other, &mut buffer, control)?;
                        let turned = MatRef::from_row_major_slice(&turned, other.len(), run.len());
                        MatMut::from_column_major_slice_mut(&mut sums, other.len(), run.len())
                            .copy_from(turned);
                    }
                    None => sum_squares(&mut sums, self, &other, &run, &mut buffer, control)?,
                }
                for (variable, sums) in run.clone().zip(sums.chunks(other.len())) {
                    visit(variable, other.clone(), sums);
                }
                control.check()?;
            }
        }
        Ok(())
    }

    fn runs_within(&self, variables: &Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let part = |run: &Range<usize>| run.start.max(variables.start)..run.end.min(variables.end);
        self.runs.iter().map(part).filter(|part| !part.is_empty())
    }
}

/// Adds the column-major matrix of the overlaps of the variables `rows` with `columns`.
fn sum_squares(
    sums: &mut [f64],
    Tiles {
        gram, approximate, ..
    }: &Tiles<'_>,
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
            let bounds = (approximate.as_ref())
                .and_then(|strips| strips.most_products(down.clone(), across.clone(), buffer));
            let tile = match bounds {
                Some(bounds) => {
                    control.note_fast_path("single-precision tiles");
                    bounds
                }
                None => gram.tile(down, across, buffer)?,
            };
            vectorised(
                #[inline(always)]
                || add_squares(sums, rows.len(), [row_owners, column_owners], tile),
            );
        }
    }
    Ok(())
}

/// Adds the square of each entry of the `tile` to the sum of the `owners` of its row and its column.
#[inline(always)]
fn add_squares(sums: &mut [f64], height: usize, owners: [&[usize]; 2], tile: MatRef<'_, f64>) {
    let mut first = 0;
    for same in owners[1].chunk_by(|a, b| a == b) {
        let sums = &mut sums[same[0] * height..][..height];
        let entries = tile.subcols(first, same.len());
        first += same.len();
        if height == owners[0].len() {
            add_by_row(sums, entries);
            continue;
        }
        let mut by_row = [0.0; TILE];
        add_by_row(&mut by_row, entries);
        // Neighbouring rows often have one owner, and each would wait for the sum of the last.
        const APART: usize = 12;
        for offset in 0..APART {
            for row in (offset..owners[0].len()).step_by(APART) {
                sums[owners[0][row]] += by_row[row];
            }
        }
    }
}

#[inline(always)]
fn add_by_row(sums: &mut [f64], entries: MatRef<'_, f64>) {
    for j in 0..entries.ncols() {
        let contiguous = entries.col(j).try_as_col_major();
        let column = contiguous.expect("tiles are column-major").as_slice();
        for (sum, entry) in sums.iter_mut().zip(column) {
            *sum += entry * entry;
        }
    }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::{Column, Recoding, Table};
    use crate::testing::{KINDS, Sample, generator, uniforms};

    #[test]
    fn only_a_tile_with_near_copies_stays_exact() {
        let (control, mut random) = (Control::default(), generator(1));
        let mut draw = |_| uniforms(&mut random, 40);
        let mut values = Vec::from_iter((0..3 * TILE).map(&mut draw));
        let copy = values[7].iter().zip(draw(0)).map(|(x, e)| 1e-3 * e - x);
        values[3 * TILE - 1] = copy.collect();
        let table = Table::new(values.iter().map(|x| Column::dense(x)).collect(), None).unwrap();
        let recoding = Recoding::fit(&table, &control).unwrap();
        let gram = Gram::from_table(&table, &recoding, &control).unwrap();
        let [approximate, exact] = [true, false].map(|is_approximate| {
            let tiles = Tiles::new(&gram, &control)
                .unwrap()
                .approximate_if(is_approximate)
                .unwrap();
            let mut all = Vec::new();
            let mut keep = |_, _, sums: &[f64]| all.extend_from_slice(sums);
            tiles
                .for_each_across(&tiles.runs[2], &(0..2 * TILE), &control, &mut keep)
                .unwrap();
            all
        });
        let (with_copy, without) = approximate.split_at(TILE * TILE);
        assert!(*with_copy == exact[..TILE * TILE]);
        assert!(
            without
                .iter()
                .zip(&exact[TILE * TILE..])
                .all(|(approximate, exact)| approximate > exact)
        );
    }

    #[test]
    fn give_the_overlaps_of_wide_and_narrow_variables_either_way_round() {
        let control = Control::default();
        let groups = (0..40).map(|j| Vec::from_iter(5 * j..5 * j + 3 + j % 3));
        let groups = Vec::from_iter(groups.chain((200..430).map(|j| vec![j])));
        let all = 0..groups.len();
        for (kind, is_approximate) in KINDS
            .into_iter()
            .flat_map(|kind| [(kind, false), (kind, true)])
        {
            let gram = Sample::sized(kind, 72, 430, 1)
                .gram()
                .grouped(&groups)
                .unwrap();
            let products = gram.all_products(&control).unwrap();
            let overlap = |a: usize, b: usize| {
                let of_column = |j| squared_norm(&products.column(j)[gram.layout().block(a)]);
                gram.layout().block(b).map(of_column).sum::<f64>()
            };
            let tiles = Tiles::new(&gram, &control).unwrap();
            let (tiles, mut pairs) = (tiles.approximate_if(is_approximate).unwrap(), 0);
            let most_excess = if is_approximate { 1e-3 } else { 1e-11 };
            let mut compare = |own: usize, others: Range<usize>, sums: &[f64]| {
                for (other, sum) in others.zip(sums) {
                    let excess = sum - overlap(own, other);
                    assert!(
                        (-1e-11..most_excess).contains(&excess),
                        "{kind:?} {own} {other}"
                    );
                    pairs += 1;
                }
            };
            tiles
                .for_each_across(&all, &all, &control, &mut compare)
                .unwrap();
            assert_eq!(pairs, all.len().pow(2), "{kind:?}");
        }
    }
}
