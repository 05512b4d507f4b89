//! Giving the factors a physical scale, and each source its shares.

use super::Factorisation;
use crate::linalg::dense::Spectrum;
use crate::linalg::kernels::{normalise, scale};
use crate::linalg::{Matrix, products};
use crate::order::sort_by;
use crate::{Control, Result};

/// The sources come by falling share of the total.
#[derive(Debug, Clone)]
pub struct Apportionment {
    /// Species by sources.
    pub profiles: Matrix,
    /// Samples by sources.
    pub contributions: Matrix,
    /// Species by sources: the share of each species that each source emits.
    pub species_shares: Matrix,
    pub total_shares: Vec<f64>,
    /// Whether the contributions were fitted to totals. Otherwise each profile sums to one.
    pub fits_totals: bool,
}

/// Scales by regressing the samples' `totals` on the contributions, if they are given
/// and every source gets a positive coefficient.
pub fn apportion(
    found: &Factorisation,
    totals: Option<&[f64]>,
    control: &Control,
) -> Result<Apportionment> {
    let mut profiles = Matrix::from_view(found.profiles.view().transpose())?;
    let mut contributions = Matrix::from_view(found.contributions.view().transpose())?;
    let fitted = totals
        .map(|totals| regress(&contributions, totals, control))
        .transpose()?;
    let fitted = fitted.filter(|coefficients| coefficients.iter().all(|&x| x > 0.0));
    let fits_totals = fitted.is_some();
    let factors = fitted.unwrap_or_else(|| column_sums(&profiles));
    for ((profile, contribution), factor) in profiles
        .columns_mut()
        .zip(contributions.columns_mut())
        .zip(factors)
    {
        scale(profile, inverse(factor));
        scale(contribution, factor);
    }
    let masses = column_sums(&contributions);
    let mut order: Vec<usize> = (0..masses.len()).collect();
    sort_by(&mut order, |&source| -masses[source]);
    let emitted = |species: usize, source: usize| profiles[(species, source)] * masses[source];
    let share = |species: usize, k: usize| {
        emitted(species, order[k])
            * inverse(order.iter().map(|&source| emitted(species, source)).sum())
    };
    Ok(Apportionment {
        species_shares: Matrix::from_fn(profiles.rows(), order.len(), share)?,
        total_shares: order
            .iter()
            .map(|&source| masses[source] * inverse(masses.iter().sum()))
            .collect(),
        profiles: profiles.select_columns(&order)?,
        contributions: contributions.select_columns(&order)?,
        fits_totals,
    })
}

/// Zero for a source or a species that is absent.
fn inverse(x: f64) -> f64 {
    if x > 0.0 { 1.0 / x } else { 0.0 }
}

fn column_sums(matrix: &Matrix) -> Vec<f64> {
    matrix.columns().map(|column| column.iter().sum()).collect()
}

/// Least squares without a constant.
fn regress(predictors: &Matrix, response: &[f64], control: &Control) -> Result<Vec<f64>> {
    let mut unit = predictors.clone();
    let lengths: Vec<f64> = unit.columns_mut().map(normalise).collect();
    let response = Matrix::from_slice(response, predictors.rows(), 1)?;
    let gram = products::multiply(unit.view().transpose(), unit.view())?;
    let moments = products::multiply(unit.view().transpose(), response.view())?;
    let solved = products::multiply(
        Spectrum::of(&gram)?.power(-1.0, control)?.view(),
        moments.view(),
    )?;
    Ok(solved
        .values()
        .iter()
        .zip(lengths)
        .map(|(x, length)| x * inverse(length))
        .collect())
}
