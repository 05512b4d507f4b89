//! The cross-products `C = Z'WZ`: all that a method on variables needs.

use std::borrow::Cow;
use std::ops::Range;

use faer::{MatMut, MatRef};

use super::correction::Correction;
use super::cross_products::cross_products;
use super::table::first_rows;
use super::weighted_rows::weighted_rows;
use super::{Column, Layout, Overlaps, Recoding, Shape, Table};
use crate::linalg::kernels::{dot, largest, normalise, scale, squared_norm};
use crate::linalg::{Columns, Matrix, Symmetric, exact_scale, zeroed};
use crate::{Control, Error, Result};

/// The cross-products of recoded variables, stored or computed on demand.
#[derive(Debug, Clone)]
pub struct Gram {
    /// `C`, or on wide data `sqrt(W) Z`.
    matrix: Columns,
    holds_rows: bool,
    layout: Layout,
    /// Per column, its category's share of the rows; zero for a numeric column.
    shares: Vec<f64>,
    /// Per column, the first row of its category, where that is known.
    first_rows: Vec<usize>,
    /// Where gaps make some correlations less sure than others.
    overlaps: Option<Overlaps>,
    semidefinite: bool,
    /// Whether every variable has the homogeneity 1 on its own.
    standardised: bool,
    unit: f64,
    signed: bool,
}

impl Gram {
    /// An unusable variable, such as one that is constant in a bootstrap sample,
    /// counts as unrelated to all others.
    pub fn from_table(table: &Table<'_>, recoding: &Recoding, control: &Control) -> Result<Self> {
        let layout = table.layout();
        let rows = table.weights().iter().filter(|&&w| w > 0.0).count();
        let holds_rows = Shape::new(Some(rows), &layout).is_wide();
        let matrix = if holds_rows {
            weighted_rows(table, recoding, control)?
        } else {
            let mut products = cross_products(table, recoding, control)?;
            for column in recoding.unusable().iter().map(|&j| layout.block(j).start) {
                products[(column, column)] = 1.0;
            }
            Columns::Dense(products)
        };
        Ok(Self::of_table(table, recoding, matrix, holds_rows))
    }

    /// With the `matrix` that was made of a `table`.
    pub(super) fn of_table(
        table: &Table<'_>,
        recoding: &Recoding,
        matrix: Columns,
        holds_rows: bool,
    ) -> Self {
        Self {
            matrix,
            holds_rows,
            first_rows: first_rows(table.columns()),
            layout: table.layout(),
            shares: recoding.shares(table),
            overlaps: None,
            semidefinite: true,
            standardised: true,
            unit: 1.0,
            signed: false,
        }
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
            matrix: Columns::Dense(matrix),
            holds_rows: false,
            layout,
            shares,
            first_rows: vec![0; size],
            overlaps: None,
            semidefinite: true,
            standardised: true,
            unit: 1.0,
            signed: false,
        })
    }

    /// `Z'Z`, with each column of `z` as a numeric variable.
    pub fn from_weighted_rows(z: Matrix) -> Self {
        Self {
            layout: Layout::from_widths(vec![1; z.cols()]),
            shares: vec![0.0; z.cols()],
            first_rows: vec![0; z.cols()],
            matrix: Columns::Dense(z),
            holds_rows: true,
            overlaps: None,
            semidefinite: true,
            standardised: true,
            unit: 1.0,
            signed: false,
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

    /// For stored cross-products whose `columns` are at hand: see [`Self::commonest_category`].
    pub fn of_columns(self, columns: &[Column<'_>]) -> Self {
        Self {
            first_rows: first_rows(columns),
            ..self
        }
    }

    pub fn with_overlaps(self, overlaps: Overlaps) -> Result<Self> {
        let fits = overlaps.variables() == self.variables();
        Error::unless(fits, "the common rows do not match the variables")?;
        Ok(Self {
            overlaps: Some(overlaps),
            ..self
        })
    }

    /// `None` if every pair counts as having all the rows.
    pub fn overlaps(&self) -> Option<&Overlaps> {
        self.overlaps.as_ref()
    }

    fn overlaps_of(&self, variables: &[usize]) -> Option<Overlaps> {
        self.overlaps().map(|overlaps| overlaps.select(variables))
    }

    /// The cross-products after the `correction`. They were made from these `rows` of its table.
    pub(super) fn corrected(
        self,
        correction: &Correction,
        rows: &[usize],
        control: &Control,
    ) -> Result<Self> {
        let all = Vec::from_iter(0..self.layout.columns());
        let dense = match self.matrix {
            Columns::Dense(matrix) => matrix,
            sparse => sparse.expand(&all)?,
        };
        let matrix = Columns::Dense(if self.holds_rows {
            correction.of_rows(dense, rows, control)?
        } else {
            correction.of_products(dense, control)?
        });
        Ok(Self { matrix, ..self })
    }

    /// Drops the promise that no eigenvalue is negative.
    pub fn perhaps_indefinite(self) -> Self {
        Self {
            semidefinite: false,
            ..self
        }
    }

    /// Whether variables that move in opposite directions count as far apart. They must be numeric.
    pub fn with_signs(self, signed: bool) -> Result<Self> {
        let are_numbers = self.layout.columns() == self.variables();
        Error::unless(!signed || are_numbers, "only numbers have a sign")?;
        Ok(Self { signed, ..self })
    }

    pub fn is_signed(&self) -> bool {
        self.signed
    }

    /// The cross-products in which each of `groups` acts as one variable.
    pub fn grouped(&self, groups: &[Vec<usize>]) -> Result<Self> {
        let columns = self.layout.columns_of(&groups.concat());
        let width = |group: &Vec<usize>| self.layout.select(group).columns();
        Ok(Self {
            matrix: match self.products() {
                Some(products) => Columns::Dense(products.select_square(&columns)?),
                None => self.matrix.select(&columns)?,
            },
            layout: Layout::from_widths(groups.iter().map(width)),
            shares: columns.iter().map(|&c| self.shares[c]).collect(),
            first_rows: columns.iter().map(|&c| self.first_rows[c]).collect(),
            overlaps: None,
            ..*self
        })
    }

    /// The cross-products of some of the variables.
    pub fn select(&self, variables: &[usize], control: &Control) -> Result<Self> {
        let mut selected = self.grouped(&[variables.to_vec()])?;
        selected.layout = self.layout.select(variables);
        selected.overlaps = self.overlaps_of(variables);
        let shape = selected.shape();
        if self.holds_rows && 8.0 * (shape.columns as f64).powi(2) <= shape.rows_bytes() {
            selected.matrix = Columns::Dense(selected.matrix.gram(control)?);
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
        let columns = self.layout.columns_of(variables);
        let term = |position| {
            (
                &columns[layout.block(position)],
                &units[layout.block(position)],
            )
        };
        Ok(Self {
            overlaps: self.overlaps_of(variables),
            ..self.combined(&Vec::from_iter((0..variables.len()).map(term)))?
        })
    }

    /// The cross-products of the sums of some `groups` of columns.
    pub fn summed(&self, groups: &[Vec<usize>]) -> Result<Self> {
        let ones = vec![1.0; self.layout.columns()];
        let terms = groups
            .iter()
            .map(|group| (&group[..], &ones[..group.len()]));
        Ok(Self {
            standardised: false,
            ..self.combined(&Vec::from_iter(terms))?
        })
    }

    /// With a numeric variable per term, which is some columns and their factors.
    pub(crate) fn combined(&self, terms: &[(&[usize], &[f64])]) -> Result<Self> {
        let mut matrix = self.matrix.sums(terms)?;
        if let Some(half) = matrix.dense().filter(|_| !self.holds_rows) {
            matrix = Columns::Dense(Matrix::from_view(half.view().transpose())?).sums(terms)?;
        }
        Ok(Self {
            layout: Layout::from_widths(vec![1; terms.len()]),
            shares: vec![0.0; terms.len()],
            first_rows: vec![0; terms.len()],
            matrix,
            overlaps: None,
            ..*self
        })
    }

    /// `C`, or on wide data `Z Z'`, which has the same eigenvalues.
    pub fn square(&self, control: &Control) -> Result<Cow<'_, Matrix>> {
        match self.products() {
            Some(products) => Ok(Cow::Borrowed(products)),
            None => self.matrix.outer(control).map(Cow::Owned),
        }
    }

    /// `‖C‖²_F`.
    pub fn squared_norm(&self, control: &Control) -> Result<f64> {
        match self.products() {
            Some(products) => Ok(squared_norm(products.values())),
            None => self.matrix.squared_products(control),
        }
    }

    /// `C`, computed if it is not stored.
    pub fn all_products(&self, control: &Control) -> Result<Cow<'_, Matrix>> {
        if let Some(products) = self.products() {
            return Ok(Cow::Borrowed(products));
        }
        control.require(8.0 * (self.matrix.cols() as f64).powi(2))?;
        self.matrix.gram(control).map(Cow::Owned)
    }

    /// A variable's homogeneity on its own: 1, unless covariances were given.
    pub fn variance(&self, variable: usize) -> f64 {
        if self.standardised {
            1.0
        } else {
            self.entry(variable, variable)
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
        let cells = || self.matrix.cells(&Vec::from_iter(0..self.layout.columns()));
        Shape {
            sparse_cells: self.matrix.dense().is_none().then(cells),
            signed: self.signed,
            ..Shape::new(self.rows().map(Columns::rows), &self.layout)
        }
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

    /// Counted within the `variable`. Of equals it is the one that occurs first.
    pub fn commonest_category(&self, variable: usize) -> usize {
        let block = self.layout.block(variable);
        let (shares, first_rows) = (&self.shares[block.clone()], &self.first_rows[block]);
        let most = largest(shares) * (1.0 - 1e-12);
        let commonest = (0..shares.len()).filter(|&at| shares[at] >= most);
        commonest.min_by_key(|&at| first_rows[at]).unwrap_or(0)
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
    pub fn rows(&self) -> Option<&Columns> {
        self.holds_rows.then_some(&self.matrix)
    }

    /// [`Self::rows`], unless they are sparse.
    pub fn dense_rows(&self) -> Option<&Matrix> {
        self.rows()?.dense()
    }

    /// `C`, unless the data is wide.
    #[inline]
    pub fn products(&self) -> Option<&Matrix> {
        self.matrix.dense().filter(|_| !self.holds_rows)
    }

    /// `C`, or on wide data `sqrt(W) Z`.
    pub fn stored(&self) -> &Columns {
        &self.matrix
    }

    /// `target = C[others, column]`.
    #[inline]
    pub fn fill(&self, target: &mut [f64], others: &[usize], column: usize) {
        let Some(products) = self.products() else {
            return self.matrix.cross_column(target, others, column);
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

    /// `C[columns, columns] factors`.
    pub fn times(&self, columns: &[usize], factors: &[f64]) -> Vec<f64> {
        let mut products = vec![0.0; columns.len()];
        match self.rows() {
            Some(z) => z.column_dots(&mut products, columns, &z.sum_of(columns, factors)),
            None => {
                let mut entries = products.clone();
                for (product, &column) in products.iter_mut().zip(columns) {
                    self.fill(&mut entries, columns, column);
                    *product = dot(&entries, factors);
                }
            }
        }
        products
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
    ) -> Result<MatRef<'a, f64>> {
        let (height, width) = (rows.len(), columns.len());
        if let Some(products) = self.products() {
            return Ok(products
                .view()
                .submatrix(rows.start, columns.start, height, width));
        }
        let tile = at_least(buffer, height * width);
        self.matrix.cross(tile, rows, columns)?;
        Ok(MatRef::from_column_major_slice(tile, height, width))
    }

    /// Room for `count` scores, as [`Self::loadings`] takes them.
    pub fn zero_axes(&self, count: usize, control: &Control) -> Result<Matrix> {
        // Beside dense data they are counted with its copies.
        if self.matrix.dense().is_none() {
            control.require(8.0 * (self.matrix.rows() * count) as f64)?;
        }
        Matrix::zeros(self.matrix.rows(), count)
    }

    /// For each of the recoded `columns` in turn, its covariance with every score.
    /// `axes` holds each score as a combination of the columns of [`Self::stored`].
    pub fn loadings<'a>(
        &self,
        columns: Range<usize>,
        axes: &Matrix,
        buffer: &'a mut Vec<f64>,
    ) -> Result<&'a [f64]> {
        let tile = at_least(buffer, axes.cols() * columns.len());
        if self.holds_rows {
            self.matrix.project(tile, axes, columns)?;
        } else {
            MatMut::from_column_major_slice_mut(tile, axes.cols(), columns.len()).copy_from(
                axes.view()
                    .subrows(columns.start, columns.len())
                    .transpose(),
            );
        }
        Ok(tile)
    }

    /// [`Self::loadings`] of a few `columns`, wherever they are.
    pub fn chosen_loadings(&self, columns: &[usize], axes: &Matrix) -> Result<Vec<f64>> {
        let mut tile = zeroed(axes.cols() * columns.len())?;
        if self.holds_rows {
            let chosen = self.matrix.select(columns)?;
            chosen.project(&mut tile, axes, 0..columns.len())?;
        } else {
            for (loadings, &column) in tile.chunks_mut(axes.cols()).zip(columns) {
                (loadings.iter_mut().zip(axes.columns())).for_each(|(x, axis)| *x = axis[column]);
            }
        }
        Ok(tile)
    }

    /// The covariance of one `column` with one score.
    pub fn loading(&self, column: usize, axis: &[f64]) -> f64 {
        if !self.holds_rows {
            return axis[column];
        }
        let mut loading = [0.0];
        self.matrix.column_dots(&mut loading, &[column], axis);
        loading[0]
    }
}

/// The first `len` values of `buffer`, which grows if it must.
fn at_least(buffer: &mut Vec<f64>, len: usize) -> &mut [f64] {
    buffer.resize(len.max(buffer.len()), 0.0);
    &mut buffer[..len]
}

#[cfg(test)]
mod tests {
    use super::*;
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
    fn adds_up_over_chunks_parts_and_bands() {
        for kind in [Kind::Incomplete, Kind::Weighted, Kind::Categorical] {
            for (rows, variables) in [(2100, 30), (700, 260)] {
                assert_equals_plain_products(&Sample::sized(kind, rows, variables, 3));
            }
        }
    }

    #[test]
    fn a_wide_sparse_table_stays_sparse_in_any_sample_of_its_rows() {
        let (sample, control) = (Sample::sized(Kind::Sparse, 40, 300, 1), Control::default());
        // Many variables are constant on these rows.
        let weights = Vec::from_iter((0..40).map(|row| f64::from(row % 3)));
        let table = sample.table().reweighted(&weights).unwrap();
        let recoding = Recoding::fit(&table, &control).unwrap();
        assert!(recoding.unusable().len() > 9);
        let gram = Gram::from_table(&table, &recoding, &control).unwrap();
        assert!(gram.shape().sparse_cells.unwrap() < 2 * table.sparse_cells().unwrap());
        let mut plain = Sample {
            weights,
            ..sample.clone()
        }
        .plain_products();
        for column in recoding
            .unusable()
            .iter()
            .map(|&j| gram.layout().block(j).start)
        {
            plain[(column, column)] = 1.0;
        }
        assert_close(
            gram.all_products(&control).unwrap().values(),
            plain.values(),
            1e-12,
        );
    }

    #[test]
    fn covariances_keep_their_variances() {
        let matrix = Matrix::from_slice(&[4.0, 1.0, 1.0, 3.0], 2, 2).unwrap();
        let gram = Gram::from_covariances(matrix).unwrap();
        assert_eq!([0, 1].map(|j| gram.variance(j) * gram.unit()), [4.0, 3.0]);
    }
}
