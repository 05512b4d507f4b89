//! Each variable's sums over the rows where another variable is observed.

use std::ops::Range;

use crate::data::{Column, Layout, Recoded, Recoding, Table, level};
use crate::linalg::Matrix;
use crate::linalg::kernels::{add_columns, add_scaled};
use crate::parallel;
use crate::{Control, Result};

/// So many terms of so many rows stay in the second-level cache.
const TERMS_PER_TILE: usize = 48;
const ROWS_PER_CHUNK: usize = 1024;

/// The terms of a number are 1, its standard score and the square of that. Those of a
/// categorical variable are its indicators. A missing value has none.
pub(super) struct Margins {
    terms: Layout,
    tiles: Vec<MarginTile>,
    tile_of: Vec<usize>,
    /// Per variable, its column in a tile. Those without a gap share the first.
    slots: Vec<usize>,
}

struct MarginTile {
    variables: Range<usize>,
    /// A row per term, and a column per slot.
    sums: Matrix,
}

/// The rows of a chunk that a slot adds, or that it takes from the chunk's total.
/// The shorter list is less work, and never cancels most of the total.
struct Selection {
    from_total: bool,
    rows: Vec<usize>,
    factors: Vec<f64>,
}

impl Selection {
    fn new(column: Column<'_>, chunk: &[usize], shares: &[f64]) -> Self {
        let (missing, observed): (Vec<usize>, Vec<usize>) =
            (0..chunk.len()).partition(|&r| column.is_missing(chunk[r]));
        let from_total = missing.len() < observed.len();
        let (rows, sign) = if from_total {
            (missing, -1.0)
        } else {
            (observed, 1.0)
        };
        Self {
            factors: rows.iter().map(|&r| sign * shares[r]).collect(),
            from_total,
            rows,
        }
    }
}

fn term_count(column: &Column<'_>) -> usize {
    match column {
        Column::Numeric(_) => 3,
        Column::Categorical { levels, .. } => *levels,
    }
}

impl Margins {
    pub fn new(table: &Table<'_>, recoding: &Recoding, control: &Control) -> Result<Self> {
        let (columns, counted) = (table.columns(), table.counted_rows());
        let has_gap = |&j: &usize| counted.iter().any(|&i| columns[j].is_missing(i));
        let gappy: Vec<usize> = (0..columns.len()).filter(has_gap).collect();
        let mut margins = Self::zeros(columns.iter().map(term_count), &gappy)?;
        control.begin("Common rows", counted.len());
        for chunk in counted.chunks(ROWS_PER_CHUNK) {
            let share = |&i: &usize| table.weights()[i] / table.total_weight();
            let shares: Vec<f64> = chunk.iter().map(share).collect();
            let select = |&j: &usize| Ok(Selection::new(columns[j], chunk, &shares));
            let selections = parallel::map(&gappy, select)?;
            let layout = &margins.terms;
            parallel::map(&mut margins.tiles, |tile| {
                let terms = tile.terms_by_row(layout, table, recoding, chunk)?;
                tile.add(&terms, &shares, &selections);
                control.check()
            })?;
            control.advance(chunk.len())?;
        }
        Ok(margins)
    }

    /// `terms` gives a variable's, over the rows where a partner is observed or over all.
    pub fn from_fn(
        counts: impl Iterator<Item = usize>,
        gappy: &[usize],
        terms: impl Fn(usize, Option<usize>) -> Vec<f64>,
    ) -> Result<Self> {
        let mut margins = Self::zeros(counts, gappy)?;
        for tile in &mut margins.tiles {
            let partners = [None].into_iter().chain(gappy.iter().copied().map(Some));
            for (sums, partner) in tile.sums.columns_mut().zip(partners) {
                let own = tile.variables.clone().flat_map(|j| terms(j, partner));
                sums.iter_mut().zip(own).for_each(|(sum, term)| *sum = term);
            }
        }
        Ok(margins)
    }

    fn zeros(counts: impl Iterator<Item = usize>, gappy: &[usize]) -> Result<Self> {
        let terms = Layout::from_widths(counts);
        let (mut tiles, mut tile_of) = (Vec::new(), Vec::new());
        for variables in terms.runs(TERMS_PER_TILE) {
            tile_of.resize(variables.end, tiles.len());
            let sums = Matrix::zeros(terms.span(&variables).len(), gappy.len() + 1)?;
            tiles.push(MarginTile { variables, sums });
        }
        let mut slots = vec![0; terms.variables()];
        gappy.iter().zip(1..).for_each(|(&j, slot)| slots[j] = slot);
        Ok(Self {
            terms,
            tiles,
            tile_of,
            slots,
        })
    }

    /// The sums of `variable`'s terms, each times its row's share of the weight, over
    /// the rows where `partner` is observed.
    #[inline]
    pub fn of(&self, variable: usize, partner: usize) -> &[f64] {
        let (tile, own) = (
            &self.tiles[self.tile_of[variable]],
            self.terms.block(variable),
        );
        let first = own.start - self.terms.block(tile.variables.start).start;
        &tile.sums.column(self.slots[partner])[first..][..own.len()]
    }

    pub fn slots(&self) -> &[usize] {
        &self.slots
    }

    pub fn has_gap(&self, variable: usize) -> bool {
        self.slots[variable] > 0
    }
}

impl MarginTile {
    /// A column per row of `chunk`.
    fn terms_by_row(
        &self,
        layout: &Layout,
        table: &Table<'_>,
        recoding: &Recoding,
        chunk: &[usize],
    ) -> Result<Matrix> {
        let mut terms = Matrix::zeros(self.sums.rows(), chunk.len())?;
        for j in self.variables.clone() {
            let first = layout.span(&(self.variables.start..j)).len();
            match (table.columns()[j], &recoding.variables()[j]) {
                (Column::Numeric(numbers), Recoded::Numeric(standardiser)) => {
                    let values = numbers.on_rows(chunk);
                    for (row, &x) in terms
                        .columns_mut()
                        .zip(&*values)
                        .filter(|(_, x)| !x.is_nan())
                    {
                        let z = standardiser.apply(x);
                        row[first..first + 3].copy_from_slice(&[1.0, z, z * z]);
                    }
                }
                (Column::Categorical { codes, levels }, Recoded::Categorical(_)) => {
                    let own = chunk.iter().map(|&i| level(codes[i], levels));
                    for (row, own) in terms
                        .columns_mut()
                        .zip(own)
                        .filter(|(_, own)| *own < levels)
                    {
                        row[first + own] = 1.0;
                    }
                }
                _ => {}
            }
        }
        Ok(terms)
    }

    fn add(&mut self, terms: &Matrix, shares: &[f64], selections: &[Selection]) {
        let all: Vec<usize> = (0..terms.cols()).collect();
        let mut total = vec![0.0; terms.rows()];
        add_columns(&mut total, terms.values(), &all, shares);
        add_scaled(self.sums.column_mut(0), 1.0, &total);
        for (sums, selection) in self.sums.columns_mut().skip(1).zip(selections) {
            if selection.from_total {
                add_scaled(sums, 1.0, &total);
            }
            add_columns(sums, terms.values(), &selection.rows, &selection.factors);
        }
    }
}
