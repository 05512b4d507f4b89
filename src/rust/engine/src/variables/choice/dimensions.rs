//! Whether the variables have a second dimension, without which they are one cluster.

use super::chance::Chance;
use crate::components::Accuracy;
use crate::data::{Gram, inverse_root};
use crate::linalg::kernels::squared_norm;
use crate::linalg::{Lanczos, Matrix};
use crate::variables::scores::Solved;
use crate::{Control, Result};

/// A second dimension must have more than this share of the variance of the first. That is the
/// share which two equal scales give when they correlate 0.95.
const NEGLIGIBLE: f64 = 1.0 / 40.0;

/// Whether the `correlations` have more than one dimension. Their second eigenvalue must be above
/// 1, as in Kaiser's rule. And once the first score is partialled out, what is left must have a
/// component clearly larger than chance gives on `size` rows.
pub(super) fn are_several(correlations: &Gram, size: f64, control: &Control) -> Result<bool> {
    let whole = Solved::whole(correlations, Accuracy::Value, control)?;
    if whole
        .submatrix
        .second(&whole.score, &mut Lanczos::default(), control)?
        <= 1.0
    {
        return Ok(false);
    }
    let (count, loadings) = (correlations.variables(), whole.loadings());
    let scales = Vec::from_iter(
        loadings
            .iter()
            .map(|loading| inverse_root(1.0 - loading * loading)),
    );
    let residual = |a: usize, b: usize| {
        let left = correlations.entry(a, b) - loadings[a] * loadings[b];
        if a == b {
            1.0
        } else {
            left * scales[a] * scales[b]
        }
    };
    let residuals = Gram::from_covariances(Matrix::from_fn(count, count, residual)?)?;
    let top = Solved::whole(&residuals, Accuracy::Value, control)?.homogeneity() * residuals.unit();
    let (first, count) = (squared_norm(&loadings), count as f64);
    // The score takes one of the variables' dimensions, and the others share its variance.
    let all = Vec::from_iter(0..correlations.variables());
    let rows = Chance::new(correlations, size).rows_among(&all);
    let by_chance = count / (count - 1.0) * Chance::top_eigenvalue(count - 1.0, rows);
    Ok((top - by_chance) * (1.0 - first / count) > NEGLIGIBLE * first)
}
