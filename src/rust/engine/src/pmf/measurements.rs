//! The weighted table, and the least-squares problems that one factor poses for the other.

use super::cells::{Cells, Side};
use crate::data::{Column, Table};
use crate::linalg::kernels::dot;
use crate::linalg::{Matrix, products};
use crate::{Control, Error, Result};

/// Samples by species, each species in units of one of its uncertainties.
pub struct Measurements {
    /// Each value times its weight.
    weighted: Cells,
    /// `None` when all are one, as with one uncertainty per species and nothing missing.
    weights: Option<Cells>,
    pub(super) samples: usize,
    pub(super) units: Vec<f64>,
    /// Per species, its weighted mean size.
    pub(super) levels: Vec<f64>,
    /// The criterion when nothing is fitted.
    pub(super) total: f64,
    pub(super) bytes: f64,
}

impl Measurements {
    /// `uncertainties` has one per species, or one per cell. A missing cell has no weight.
    pub fn new(table: &Table<'_>, uncertainties: &[f64], control: &Control) -> Result<Self> {
        let (samples, species) = (table.rows(), table.columns().len());
        let per_species = uncertainties.len() / species;
        let fits =
            uncertainties.len() == per_species * species && [1, samples].contains(&per_species);
        Error::unless(fits, "the uncertainties do not match the table")?;
        let stored = table.sparse_cells().filter(|_| per_species == 1);
        let (is_sparse, cells) = (stored.is_some(), stored.unwrap_or(samples * species));
        let bytes = 16.0 * cells as f64;
        control.require(bytes)?;
        let mut weighted = Cells::new(samples, species, is_sparse.then_some(0.0))?;
        let mut weights = Cells::new(samples, species, is_sparse.then_some(1.0))?;
        let (mut units, mut levels, mut total, mut is_uneven) =
            (Vec::new(), Vec::new(), 0.0, false);
        let columns = table
            .columns()
            .iter()
            .zip(uncertainties.chunks(per_species));
        for (j, (column, sigmas)) in columns.enumerate() {
            control.check()?;
            let Column::Numeric(numbers) = *column else {
                return Err(Error::Invalid("a species is not numeric".into()));
            };
            let values = numbers.all();
            let cells = values.iter().zip(sigmas.iter().cycle()).enumerate();
            let observed = cells.filter(|(_, (x, _))| !x.is_nan());
            let unit = observed
                .clone()
                .next()
                .map_or(1.0, |(_, (_, &sigma))| sigma);
            let (mut own_weights, mut own) = (vec![0.0; samples], vec![0.0; samples]);
            for (i, (x, sigma)) in observed {
                own_weights[i] = (unit / sigma).powi(2);
                own[i] = own_weights[i] * (x / unit);
                total += (x / sigma).powi(2);
            }
            weights.set_column(j, &own_weights);
            weighted.set_column(j, &own);
            is_uneven |= own_weights.iter().any(|&weight| weight != 1.0);
            levels.push(own.iter().map(|x| x.abs()).sum::<f64>() / own_weights.iter().sum::<f64>());
            units.push(unit);
        }
        if !total.is_finite() {
            return Err(Error::Unsuitable(
                "the values are too large for their uncertainties",
            ));
        }
        Ok(Self {
            weighted,
            weights: is_uneven.then_some(weights),
            samples,
            units,
            levels,
            total,
            bytes,
        })
    }

    /// The equations for the columns of `side`, given the other factor.
    pub(super) fn equations(&self, side: Side, other: &Matrix) -> Result<Equations> {
        let count = other.rows();
        let grams = match &self.weights {
            None => products::multiply(other.view(), other.view().transpose())?,
            Some(weights) => {
                let pairs = Matrix::from_fn(count * count, other.cols(), |at, j| {
                    other[(at / count, j)] * other[(at % count, j)]
                })?;
                weights.times(&pairs, side)?
            }
        };
        let targets = self.weighted.times(other, side)?;
        Ok(Equations { grams, targets })
    }

    /// The criterion, from the residuals themselves.
    pub(super) fn criterion(
        &self,
        contributions: &Matrix,
        profiles: &Matrix,
        control: &Control,
    ) -> Result<f64> {
        let of_species = |(j, profile): (usize, &[f64])| {
            let (weighted, weights) = (
                self.weighted.column(j),
                self.weights.as_ref().map(|all| all.column(j)),
            );
            let of_cell = |(i, own): (usize, &[f64])| {
                let weight = weights.as_ref().map_or(1.0, |weights| weights[i]);
                let fitted: f64 = own.iter().zip(profile).map(|(h, c)| h * c).sum();
                if weight > 0.0 {
                    (weighted[i] - weight * fitted).powi(2) / weight
                } else {
                    0.0
                }
            };
            control.check().map(|()| {
                contributions
                    .columns()
                    .enumerate()
                    .map(of_cell)
                    .sum::<f64>()
            })
        };
        profiles.columns().enumerate().map(of_species).sum()
    }
}

/// Per column `x` of a factor, the criterion is `x' G x − 2 t' x` and a constant.
pub(super) struct Equations {
    /// One `G` for all the columns, or one for each.
    grams: Matrix,
    targets: Matrix,
}

impl Equations {
    fn grams(&self) -> impl Iterator<Item = &[f64]> {
        self.grams
            .values()
            .chunks_exact(self.targets.rows().pow(2))
            .cycle()
    }

    /// Minimises along one unknown after another, so the criterion never rises.
    pub fn improve(&self, factor: &mut Matrix, sweeps: usize) {
        let count = factor.rows();
        // Columns are the inner loop: they do not wait for each other, as unknowns do.
        for k in (0..count).cycle().take(sweeps * count) {
            for ((x, target), gram) in factor
                .columns_mut()
                .zip(self.targets.columns())
                .zip(self.grams())
            {
                let row = &gram[k * count..][..count];
                if row[k] > 0.0 {
                    let fitted: f64 = row.iter().zip(&*x).map(|(g, x)| g * x).sum();
                    x[k] = (x[k] + (target[k] - fitted) / row[k]).max(0.0);
                }
            }
        }
    }

    /// How far `factor` brings the criterion below that of no fit.
    pub fn explained(&self, factor: &Matrix) -> f64 {
        let of_column = |((x, target), gram): ((&[f64], &[f64]), &[f64])| {
            let fitted: f64 = gram
                .chunks_exact(x.len())
                .zip(x)
                .map(|(row, own)| own * dot(row, x))
                .sum();
            2.0 * dot(target, x) - fitted
        };
        factor
            .columns()
            .zip(self.targets.columns())
            .zip(self.grams())
            .map(of_column)
            .sum()
    }

    /// Sets to zero the unknowns that no measurement bears on.
    pub fn clear_unmeasured(&self, factor: &mut Matrix) {
        let count = factor.rows();
        for (x, gram) in factor.columns_mut().zip(self.grams()) {
            (0..count)
                .filter(|k| gram[k * (count + 1)] == 0.0)
                .for_each(|k| x[k] = 0.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_criterion_sums_the_scaled_residuals_of_the_observed_cells() {
        let columns = vec![Column::dense(&[2.0, 6.0]), Column::dense(&[f64::NAN, 3.0])];
        let table = Table::new(columns, None).unwrap();
        let data = Measurements::new(&table, &[2.0, 1.0], &Control::default()).unwrap();
        let ones = Matrix::from_fn(1, 2, |_, _| 1.0).unwrap();
        // In units of the uncertainties the cells are 1, 3 and 3, and each is fitted by 1.
        assert!((data.criterion(&ones, &ones, &Control::default()).unwrap() - 8.0).abs() < 1e-14);
    }
}
