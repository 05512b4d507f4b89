//! The correlations that the levels are judged on: of a limited number of variables, each as one number.

use crate::data::{Gram, inverse_root};
use crate::linalg::kernels::add_projection;
use crate::linalg::{Lanczos, Matrix, StartVector};
use crate::{Control, Result, parallel};

/// Inverting a larger matrix would take seconds. The contrast is a mean over pairs, so a sample of
/// the variables estimates it well.
const MOST_VARIABLES: usize = 1500;

/// The correlations, their factor, their inverse and its copies are held at one time.
pub fn bytes_of_network(variables: usize) -> f64 {
    6.0 * 8.0 * (variables.min(MOST_VARIABLES) as f64).powi(2)
}

/// Some of the `ranked` variables, evenly spaced among them, and their correlations.
pub(super) fn correlations(
    gram: &Gram,
    ranked: &[usize],
    control: &Control,
) -> Result<(Vec<usize>, Gram)> {
    let count = ranked.len().min(MOST_VARIABLES);
    let mut sampled = Vec::from_iter((0..count).map(|at| ranked[at * ranked.len() / count]));
    sampled.sort_unstable();
    let own = gram.subset(&sampled, control)?;
    let values = parallel::map(0..count, |j| category_values(&own, j, control))?;
    let numbers = own.scored(&Vec::from_iter(0..count), &values.concat())?;
    let products = numbers.all_products(control)?;
    let scales = Vec::from_iter((0..count).map(|j| inverse_root(products[(j, j)])));
    let correlation = |a: usize, b: usize| {
        if a == b {
            1.0
        } else {
            products[(a, b)] * scales[a] * scales[b]
        }
    };
    let (layout, shares) = (numbers.layout().clone(), vec![0.0; count]);
    let correlations =
        Gram::from_products(Matrix::from_fn(count, count, correlation)?, layout, shares)?;
    let correlations = match numbers.overlaps() {
        Some(overlaps) => correlations.with_overlaps(overlaps.clone())?,
        None => correlations,
    };
    Ok((sampled, correlations.with_signs(gram.is_signed())?))
}

/// The combination of a variable's columns that has most in common with all the other variables.
fn category_values(gram: &Gram, variable: usize, control: &Control) -> Result<Vec<f64>> {
    /// The iteration is this accurate, so that reordering the columns changes no verdict.
    const RESIDUAL: f64 = 1e-10;
    let (own, columns) = (gram.layout().block(variable), gram.layout().columns());
    if own.len() == 1 {
        return Ok(vec![1.0]);
    }
    let across = Matrix::from_view(gram.tile(own.clone(), 0..columns, &mut Vec::new())?)?;
    let others = Vec::from_iter((0..columns).filter(|column| !own.contains(column)));
    let add_product = |y: &mut [f64], x: &[f64]| {
        add_projection(y, 1.0, across.values(), &others, &x[..own.len()]);
    };
    let top = Lanczos::default().top(
        own.len(),
        add_product,
        StartVector::Anywhere,
        RESIDUAL,
        control,
    )?;
    Ok(top.vector)
}
