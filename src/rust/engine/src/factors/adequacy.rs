//! How well the correlations suit a factor model, and how well a model reproduces them.

use crate::linalg::Matrix;
use crate::linalg::dense::Spectrum;
use crate::linalg::products::multiply_in_bands;
use crate::{Control, Error, Result};

pub struct Adequacy {
    /// Kaiser, Meyer and Olkin's index of all the variables, and then of each. It needs regular
    /// correlations.
    pub kmo: Option<(f64, Vec<f64>)>,
    /// The root of the mean square of what the model leaves of the correlations.
    pub residual: f64,
}

/// The model gives the `correlations` as `loadings` times the transpose of `structure`. The two
/// are the same unless the factors correlate.
pub fn adequacy(
    correlations: &Matrix,
    [loadings, structure]: [&Matrix; 2],
    control: &Control,
) -> Result<Adequacy> {
    let size = correlations.cols();
    let fits =
        [loadings.rows(), structure.rows()] == [size; 2] && loadings.cols() == structure.cols();
    Error::unless(fits, "the loadings do not match the variables")?;
    control.require(Spectrum::bytes_needed(size))?;
    // Per variable, the sum of an entry's square over the other variables.
    let squares = |entry: &dyn Fn(usize, usize) -> f64| -> Vec<f64> {
        let of_column = |b: usize| {
            (0..size)
                .filter(|&a| a != b)
                .map(|a| entry(a, b).powi(2))
                .sum()
        };
        (0..size).map(of_column).collect()
    };
    let total = |sums: &[f64]| sums.iter().sum::<f64>();
    let model = multiply_in_bands(loadings.view(), structure.view().transpose(), control)?;
    let left = total(&squares(&|a, b| correlations[(a, b)] - model[(a, b)]));
    drop(model);
    let spectrum = Spectrum::interruptible(correlations, control)?;
    let inverse = spectrum
        .is_regular()
        .then(|| spectrum.power(-1.0, control))
        .transpose()?;
    let kmo = inverse.map(|inverse| {
        let plain = squares(&|a, b| correlations[(a, b)]);
        let partial = squares(&|a, b| inverse[(a, b)] / (inverse[(a, a)] * inverse[(b, b)]).sqrt());
        let index = |plain: f64, partial: f64| plain / (plain + partial);
        let each = plain.iter().zip(&partial).map(|(&a, &b)| index(a, b));
        (index(total(&plain), total(&partial)), each.collect())
    });
    Ok(Adequacy {
        kmo,
        residual: (left / (size * (size - 1)) as f64).sqrt(),
    })
}
