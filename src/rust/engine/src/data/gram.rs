//! The cross-products `C = Z'WZ`: all that a method on variables needs.

use std::borrow::Cow;
use std::ops::Range;

use faer::reborrow::{IntoConst, ReborrowMut};
use faer::{MatMut, MatRef};

use super::cross_products::{CHUNK, cross_products};
use super::{Layout, Recoding, Table};
use crate::linalg::kernels::{add_columns, column_dots, normalise, scale};
use crate::linalg::{Matrix, Symmetric, exact_scale, products};
use crate::{Control, Error, Result};

/// With more than this many columns per row, `Z` is kept in place of `C`.
const WIDE: usize = 4;

/// The size of a problem, known before any large allocation.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    /// `None` when only cross-products are at hand.
    pub rows: Option<usize>,
    pub columns: usize,
    pub variables: usize,
}

impl Shape {
    pub fn new(rows: Option<usize>, layout: &Layout) -> Self {
        Self {
            rows,
            columns: layout.columns(),
            variables: layout.variables(),
        }
    }

    /// The number of rows, if there are so few that `Z` is kept.
    fn few_rows(&self) -> Option<usize> {
        self.rows.filter(|rows| self.columns > WIDE * rows)
    }

    pub fn is_wide(&self) -> bool {
        self.few_rows().is_some()
    }

    /// The memory of [`Gram::with_products`], if the data is wide and yet its `C` is small.
    pub fn small_products_bytes(&self) -> Option<f64> {
        /// More would fall out of the caches, and then an entry comes no sooner than from `Z`.
        const MOST_BYTES: f64 = 20e6;
        let bytes = 8.0 * self.columns as f64 * (self.columns + 2 * self.few_rows()?) as f64;
        (bytes <= MOST_BYTES).then_some(bytes)
    }

    /// The memory of the [`Gram`], in bytes.
    pub fn gram_bytes(&self) -> f64 {
        let height = self.few_rows().unwrap_or(self.columns + CHUNK);
        8.0 * height as f64 * self.columns as f64
    }
}

/// The cross-products of recoded variables, stored or computed on demand.
#[derive(Debug, Clone)]
pub struct Gram {
    /// `C`, or on wide data `sqrt(W) Z`.
    matrix: Matrix,
    holds_rows: bool,
    /// `C` beside `Z`: see [`Self::with_products`].
    products: Option<Matrix>,
    layout: Layout,
    /// Per column, its category's share of the rows; zero for a numeric column.
    shares: Vec<f64>,
    semidefinite: bool,
    /// Whether every variable has the homogeneity 1 on its own.
    standardised: bool,
    unit: f64,
}

impl Gram {
    /// An unusable variable, such as one that is constant in a bootstrap sample,
    /// counts as unrelated to all others.
    pub fn from_table(table: &Table<'_>, recoding: &Recoding, control: &Control) -> Result<Self> {
        let layout = table.layout();
        let rows = table.weights().iter().filter(|&&w| w > 0.0).count();
        let holds_rows = Shape::new(Some(rows), &layout).few_rows().is_some();
        let unusable = recoding.unusable();
        let mut matrix = if holds_rows {
            weighted_rows(table, recoding, unusable.len(), control)?
        } else {
            cross_products(table, recoding, control)?
        };
        for (spare_row, &j) in (rows..).zip(&unusable) {
            let column = layout.block(j).start;
            matrix[(if holds_rows { spare_row } else { column }, column)] = 1.0;
        }
        Ok(Self {
            matrix,
            holds_rows,
            products: None,
            layout,
            shares: recoding.shares(table),
            semidefinite: true,
            standardised: true,
            unit: 1.0,
        })
    }

    /// [`Self::from_table`], given the means and the spreads of its recoded columns.
    pub fn from_profiled(
        table: &Table<'_>,
        profile: [&[f64]; 2],
        control: &Control,
    ) -> Result<Self> {
        Self::from_table(table, &Recoding::refit(table, profile, control)?, control)
    }

    /// From the cross-products of a recoded table, computed earlier.
    pub fn from_products(matrix: Matrix, layout: Layout, shares: Vec<f64>) -> Result<Self> {
        let size = layout.columns();
        let fits = size > 0 && [matrix.rows(), matrix.cols(), shares.len()] == [size; 3];
        let filled = layout.widths().all(|width| width > 0);
        Error::unless(
            fits && filled,
            "the cross-products do not match the variables",
        )?;
        let finite = matrix.values().iter().all(|value| value.is_finite());
        Error::unless(finite, "the cross-products are not all finite")?;
        Ok(Self {
            matrix,
            holds_rows: false,
            products: None,
            layout,
            shares,
            semidefinite: true,
            standardised: true,
            unit: 1.0,
        })
    }

    /// `Z'Z`, with each column of `z` as a numeric variable.
    pub fn from_weighted_rows(z: Matrix) -> Self {
        Self {
            layout: Layout::from_widths(vec![1; z.cols()]),
            shares: vec![0.0; z.cols()],
            matrix: z,
            holds_rows: true,
            products: None,
            semidefinite: true,
            standardised: true,
            unit: 1.0,
        }
    }

    /// From a covariance or correlation matrix, of which the upper triangle is read.
    /// It may be indefinite, as pairwise correlations can be.
    pub fn from_covariances(mut matrix: Matrix) -> Result<Self> {
        let size = matrix.cols();
        let positive = size == matrix.rows() && (0..size).all(|j| matrix[(j, j)] > 0.0);
        Error::unless(
            positive,
            "covariances must be square with a positive diagonal",
        )?;
        let factor = exact_scale((0..size).map(|j| matrix[(j, j)]).fold(0.0, f64::max));
        scale(matrix.values_mut(), factor);
        matrix.mirror_upper();
        let layout = Layout::from_widths(vec![1; size]);
        Ok(Self {
            semidefinite: false,
            standardised: false,
            unit: 1.0 / factor,
            ..Self::from_products(matrix, layout, vec![0.0; size])?
        })
    }

    /// Drops the promise that no eigenvalue is negative.
    pub fn perhaps_indefinite(self) -> Self {
        Self {
            semidefinite: false,
            ..self
        }
    }

    /// With `C` stored beside `Z`, where [`Shape::small_products_bytes`] allows it. A method that
    /// reads each entry several times then computes it once.
    pub fn with_products(&self, control: &Control) -> Result<Cow<'_, Self>> {
        if self.products().is_some() || self.shape().small_products_bytes().is_none() {
            return Ok(Cow::Borrowed(self));
        }
        let products = Some(products::gram_of(self.matrix.view(), control)?);
        Ok(Cow::Owned(Self {
            products,
            ..self.clone()
        }))
    }

    /// The cross-products in which each of `groups` acts as one variable.
    pub fn grouped(&self, groups: &[Vec<usize>]) -> Result<Self> {
        let columns = self.layout.columns_of(&groups.concat());
        let width = |group: &Vec<usize>| self.layout.select(group).columns();
        Ok(Self {
            matrix: if self.holds_rows {
                self.matrix.select_columns(&columns)?
            } else {
                self.matrix.select_square(&columns)?
            },
            layout: Layout::from_widths(groups.iter().map(width)),
            shares: columns.iter().map(|&c| self.shares[c]).collect(),
            products: None,
            ..*self
        })
    }

    /// The cross-products of some of the variables.
    pub fn select(&self, variables: &[usize], control: &Control) -> Result<Self> {
        let mut selected = self.grouped(&[variables.to_vec()])?;
        selected.layout = self.layout.select(variables);
        if self.holds_rows && selected.matrix.cols() <= selected.matrix.rows() {
            selected.matrix = products::gram_of(selected.matrix.view(), control)?;
            selected.holds_rows = false;
        }
        Ok(selected)
    }

    /// [`Self::select`] for ascending `variables`, without a copy if they are all.
    pub fn subset(&self, variables: &[usize], control: &Control) -> Result<Cow<'_, Self>> {
        if variables.len() == self.variables() {
            return Ok(Cow::Borrowed(self));
        }
        self.select(variables, control).map(Cow::Owned)
    }

    /// The cross-products of the `variables`, each as one column: the unit combination of its
    /// own columns that `direction` has. One that it leaves out gets its first column.
    pub fn scored(&self, variables: &[usize], direction: &[f64]) -> Result<Self> {
        let (layout, mut units) = (self.layout.select(variables), direction.to_vec());
        for position in 0..variables.len() {
            let unit = &mut units[layout.block(position)];
            if normalise(unit) == 0.0 {
                unit[0] = 1.0;
            }
        }
        let combine = |matrix: &Matrix| {
            let mut combined = Matrix::zeros(matrix.rows(), variables.len())?;
            for (position, (target, &j)) in combined.columns_mut().zip(variables).enumerate() {
                add_columns(
                    target,
                    matrix.values(),
                    &self.layout.columns_of(&[j]),
                    &units[layout.block(position)],
                );
            }
            Ok(combined)
        };
        let mut matrix = combine(&self.matrix)?;
        if !self.holds_rows {
            matrix = combine(&Matrix::from_view(matrix.view().transpose())?)?;
        }
        Ok(Self {
            layout: Layout::from_widths(vec![1; variables.len()]),
            shares: vec![0.0; variables.len()],
            matrix,
            products: None,
            ..*self
        })
    }

    /// `C`, or on wide data `Z Z'`, which has the same eigenvalues.
    pub fn square(&self, control: &Control) -> Result<Cow<'_, Matrix>> {
        match self.rows() {
            Some(z) => products::gram_of(z.view().transpose(), control).map(Cow::Owned),
            None => Ok(Cow::Borrowed(&self.matrix)),
        }
    }

    /// `C`, computed if it is not stored.
    pub fn all_products(&self, control: &Control) -> Result<Cow<'_, Matrix>> {
        let Some(z) = self.rows() else {
            return Ok(Cow::Borrowed(&self.matrix));
        };
        control.require(8.0 * (z.cols() as f64).powi(2))?;
        products::gram_of(z.view(), control).map(Cow::Owned)
    }

    /// A variable's homogeneity on its own: 1, unless covariances were given.
    pub fn variance(&self, variable: usize) -> f64 {
        if self.standardised {
            1.0
        } else {
            self.matrix[(variable, variable)]
        }
    }

    pub fn trace(&self) -> f64 {
        (0..self.layout.columns())
            .map(|column| self.entry(column, column))
            .sum()
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn shape(&self) -> Shape {
        Shape::new(self.rows().map(Matrix::rows), &self.layout)
    }

    pub fn variables(&self) -> usize {
        self.layout.variables()
    }

    pub fn shares(&self) -> &[f64] {
        &self.shares
    }

    pub fn is_categorical(&self, variable: usize) -> bool {
        self.shares[self.layout.block(variable)]
            .iter()
            .any(|&share| share > 0.0)
    }

    /// Whether no eigenvalue is negative, which allows tighter bounds.
    pub fn is_semidefinite(&self) -> bool {
        self.semidefinite
    }

    /// What a stored 1 stands for. Covariances are rescaled so that their squares cannot overflow.
    pub fn unit(&self) -> f64 {
        self.unit
    }

    /// `sqrt(W) Z`, on wide data.
    pub fn rows(&self) -> Option<&Matrix> {
        self.holds_rows.then_some(&self.matrix)
    }

    /// `C`, if it is stored.
    #[inline]
    pub fn products(&self) -> Option<&Matrix> {
        if self.holds_rows {
            self.products.as_ref()
        } else {
            Some(&self.matrix)
        }
    }

    /// `C`, or on wide data `sqrt(W) Z`.
    pub fn stored(&self) -> &Matrix {
        &self.matrix
    }

    /// `target = C[others, column]`.
    #[inline]
    pub fn fill(&self, target: &mut [f64], others: &[usize], column: usize) {
        let Some(products) = self.products() else {
            return column_dots(
                target,
                self.matrix.values(),
                others,
                self.matrix.column(column),
            );
        };
        let own = products.column(column);
        for (entry, &other) in target.iter_mut().zip(others) {
            *entry = own[other];
        }
    }

    pub fn entry(&self, row: usize, column: usize) -> f64 {
        let mut entry = [0.0];
        self.fill(&mut entry, &[row], column);
        entry[0]
    }

    /// `C[columns, columns]`.
    pub fn block(&self, columns: &[usize]) -> Result<Symmetric> {
        Symmetric::from_rows(columns.len(), |i, row| {
            self.fill(row, &columns[..=i], columns[i]);
        })
    }

    /// `C[rows, columns]`, computed into `buffer` if it is not stored.
    pub fn tile<'a>(
        &'a self,
        rows: Range<usize>,
        columns: Range<usize>,
        buffer: &'a mut Vec<f64>,
    ) -> MatRef<'a, f64> {
        if let Some(products) = self.products() {
            return products
                .view()
                .submatrix(rows.start, columns.start, rows.len(), columns.len());
        }
        let own = self.matrix.view().subcols(columns.start, columns.len());
        let others = self.matrix.view().subcols(rows.start, rows.len());
        let mut tile = in_buffer(buffer, rows.len(), columns.len());
        products::multiply_into(tile.rb_mut(), others.transpose(), own);
        tile.into_const()
    }

    /// For each of the recoded `columns` in turn, its covariance with every score.
    /// `axes` holds each score as a combination of the columns of [`Self::stored`].
    pub fn loadings<'a>(
        &self,
        columns: Range<usize>,
        axes: MatRef<'_, f64>,
        buffer: &'a mut Vec<f64>,
    ) -> &'a [f64] {
        let mut tile = in_buffer(buffer, axes.ncols(), columns.len());
        if self.holds_rows {
            let own = self.matrix.view().subcols(columns.start, columns.len());
            products::multiply_into(tile, axes.transpose(), own);
        } else {
            tile.copy_from(axes.subrows(columns.start, columns.len()).transpose());
        }
        &buffer[..axes.ncols() * columns.len()]
    }
}

fn in_buffer(buffer: &mut Vec<f64>, rows: usize, cols: usize) -> MatMut<'_, f64> {
    if buffer.len() < rows * cols {
        buffer.resize(rows * cols, 0.0);
    }
    MatMut::from_column_major_slice_mut(&mut buffer[..rows * cols], rows, cols)
}

/// `sqrt(W) Z` on the rows that count, above `spare_rows` rows of zeros.
fn weighted_rows(
    table: &Table<'_>,
    recoding: &Recoding,
    spare_rows: usize,
    control: &Control,
) -> Result<Matrix> {
    let rows = table.counted_rows();
    let root_weight = |&i: &usize| (table.weights()[i] / table.total_weight()).sqrt();
    let roots: Vec<f64> = rows.iter().map(root_weight).collect();
    recoding.write_rows(table, (&rows, &roots), spare_rows, control)
}

#[cfg(test)]
mod tests {
    use crate::testing::{KINDS, Kind, Sample, assert_close};

    fn assert_equals_plain_products(sample: &Sample) {
        let (gram, plain) = (sample.gram(), sample.plain_products());
        for j in 0..plain.cols() {
            let column: Vec<f64> = (0..plain.rows()).map(|i| gram.entry(i, j)).collect();
            assert_close(&column, plain.column(j), 1e-12);
        }
    }

    #[test]
    fn equals_the_products_of_a_full_indicator_matrix() {
        for kind in KINDS {
            (0..20).for_each(|seed| assert_equals_plain_products(&Sample::random(kind, seed)));
        }
    }

    #[test]
    fn adds_up_over_chunks_slabs_and_stripes() {
        for kind in [Kind::Incomplete, Kind::Weighted, Kind::Categorical] {
            for (rows, variables) in [(2100, 30), (700, 260)] {
                assert_equals_plain_products(&Sample::sized(kind, rows, variables, 3));
            }
        }
    }

    #[test]
    fn covariances_keep_their_variances() {
        let matrix = crate::linalg::Matrix::from_slice(&[4.0, 1.0, 1.0, 3.0], 2, 2).unwrap();
        let gram = super::Gram::from_covariances(matrix).unwrap();
        assert_eq!([0, 1].map(|j| gram.variance(j) * gram.unit()), [4.0, 3.0]);
    }
}
