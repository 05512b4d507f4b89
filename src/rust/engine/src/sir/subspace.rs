//! The spaces that sets of directions span.

use crate::linalg::dense::Spectrum;
use crate::linalg::kernels::{dot, normalise, scale};
use crate::linalg::{Matrix, first_largest, products};
use crate::{Control, Error, Result};

/// `B (B' M B)⁻¹ B' M`, for the basis `B` and the metric `M`, by default the identity.
pub(super) fn projector(
    basis: &Matrix,
    metric: Option<&Matrix>,
    control: &Control,
) -> Result<Matrix> {
    if basis.cols() == 0 {
        return Matrix::zeros(basis.rows(), basis.rows());
    }
    let mut basis = basis.clone();
    basis
        .columns_mut()
        .for_each(|direction| _ = normalise(direction));
    let dual = metric.map_or_else(
        || Ok(basis.clone()),
        |metric| products::multiply(metric.view(), basis.view()),
    )?;
    let inner = products::multiply(basis.view().transpose(), dual.view())?;
    let inverse = Spectrum::of(&inner)?.power(-1.0, control)?;
    products::multiply(
        products::multiply(basis.view(), inverse.view())?.view(),
        dual.view().transpose(),
    )
}

/// The trace of the product of the two projectors, per dimension of `truth`: for single
/// directions their squared cosine.
pub fn efficiency(
    estimate: &Matrix,
    truth: &Matrix,
    metric: Option<&Matrix>,
    control: &Control,
) -> Result<f64> {
    let size = truth.rows();
    let fits = estimate.rows() == size
        && metric.is_none_or(|metric| [metric.rows(), metric.cols()] == [size; 2]);
    Error::unless(fits, "the directions differ in length")?;
    let transposed = Matrix::from_view(projector(truth, metric, control)?.view().transpose())?;
    let trace = dot(
        projector(estimate, metric, control)?.values(),
        transposed.values(),
    );
    Ok((trace / truth.cols() as f64).clamp(0.0, 1.0))
}

/// Turns directions on standardised predictors into unit ones on predictors with these
/// `spreads`. The predictor that weighs most gets a positive sign.
pub fn in_original_units(directions: &mut Matrix, spreads: &[f64]) {
    let least = spreads.iter().copied().fold(f64::INFINITY, f64::min);
    for direction in directions.columns_mut() {
        normalise(direction);
        let sign = direction[first_largest(direction.iter().map(|x| x.abs()), 1e-8)].signum();
        direction
            .iter_mut()
            .zip(spreads)
            .for_each(|(entry, spread)| *entry *= least / spread);
        normalise(direction);
        scale(direction, sign);
    }
}
