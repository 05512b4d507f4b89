//! The regression of two variables on the covariates, within the rows that both have.

use crate::data::{Column, Recoded, Recoding, Table, inverse_root, level};
use crate::linalg::Matrix;
use crate::linalg::dense::Spectrum;
use crate::linalg::kernels::{add_scaled, scale};
use crate::linalg::products::multiply;
use crate::{Control, Result};

/// The columns of the first variable come before those of the second.
pub(super) struct CommonRows {
    /// The covariances of the residuals.
    pub covariances: Matrix,
    /// Per column, before it is centred, its coefficients on the vectors of the basis.
    pub coefficients: Matrix,
    /// The rows' share of the weight, less that of one row for each degree of freedom that the
    /// covariates take there.
    pub free_share: f64,
}

impl CommonRows {
    /// `by_row` is an orthonormal basis of the covariates over all rows, as in
    /// [`super::Correction`].
    pub fn new(
        (table, recoding): (&Table<'_>, &Recoding),
        pair: [usize; 2],
        by_row: &Matrix,
        control: &Control,
    ) -> Result<Self> {
        let [a, b] = pair.map(|j| Cells::new(table.columns()[j], &recoding.variables()[j]));
        let (first_of_b, size) = (a.column.width(), a.column.width() + b.column.width());
        let mut covariances = Matrix::zeros(size, size)?;
        let mut with_basis = Matrix::zeros(by_row.rows(), size)?;
        let (mut common, mut others, mut share) = (Vec::new(), Vec::new(), 0.0);
        for (row, basis) in by_row.columns().enumerate() {
            let root = basis[0];
            if root == 0.0 {
                continue;
            }
            let Some(((s, x), (t, y))) = a.at(row).zip(b.at(row)) else {
                others.push(row);
                continue;
            };
            let (t, x, y) = (first_of_b + t, root * x, root * y);
            covariances[(s, t)] += x * y;
            for (column, value) in [(s, x), (t, y)] {
                covariances[(column, column)] += value * value;
                let sums = with_basis.column_mut(column).iter_mut();
                sums.zip(basis).for_each(|(sum, q)| *sum += value * q);
            }
            common.push(row);
            share += root * root;
        }
        covariances.mirror_upper();
        let spectrum = Spectrum::of(&basis_products(by_row, [&common, &others], share)?)?;
        let coefficients = spectrum.solve(&with_basis, control)?;
        let fitted = multiply(with_basis.view().transpose(), coefficients.view())?;
        add_scaled(covariances.values_mut(), -1.0, fitted.values());
        scale(covariances.values_mut(), inverse_root(share).powi(2));
        let taken = spectrum.rank().saturating_sub(1) as f64 / common.len().max(1) as f64;
        Ok(Self {
            covariances,
            coefficients,
            free_share: share * (1.0 - taken),
        })
    }
}

/// The cross-products of the basis on the `common` rows, which have this `share` of the weight.
/// Over all rows they are the identity, so if the `others` are the lighter half, their products are
/// subtracted from that. Subtracting the heavier half would be more work, and would lose digits.
fn basis_products(by_row: &Matrix, [common, others]: [&[usize]; 2], share: f64) -> Result<Matrix> {
    let over = |rows: &[usize]| {
        let basis = by_row.select_columns(rows)?;
        multiply(basis.view(), basis.view().transpose())
    };
    if share <= 0.5 {
        return over(common);
    }
    let mut products = Matrix::identity(by_row.rows())?;
    if !others.is_empty() {
        add_scaled(products.values_mut(), -1.0, over(others)?.values());
    }
    Ok(products)
}

/// The recoded columns of a variable before they are centred, when a row has a value in only one.
struct Cells<'a> {
    column: Column<'a>,
    recoded: &'a Recoded,
    /// Per category, the value of its indicator.
    indicators: Vec<f64>,
}

impl<'a> Cells<'a> {
    fn new(column: Column<'a>, recoded: &'a Recoded) -> Self {
        let indicators = match recoded {
            Recoded::Categorical(shares) => shares.iter().copied().map(inverse_root).collect(),
            _ => Vec::new(),
        };
        Self {
            column,
            recoded,
            indicators,
        }
    }

    /// The place of that column within the variable, and its value. A gap has none.
    #[inline]
    fn at(&self, row: usize) -> Option<(usize, f64)> {
        match (self.column, self.recoded) {
            (Column::Numeric(numbers), Recoded::Numeric(standardiser)) => {
                let x = numbers.get(row);
                (!x.is_nan()).then(|| (0, standardiser.apply(x)))
            }
            (Column::Categorical { codes, levels }, _) => {
                let own = level(codes[row], levels);
                self.indicators.get(own).map(|&value| (own, value))
            }
            _ => None,
        }
    }
}
