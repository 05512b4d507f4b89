//! The principal components of all the variables: PCAMIX.

use super::rotation::{Rotation, VARIMAX, orthomax};
use super::{Accuracy, Component, Submatrix};
use crate::data::{Gram, Layout};
use crate::linalg::kernels::{normalise, scale, squared_norm};
use crate::linalg::{Lanczos, Matrix, dense, products};
use crate::order::sort_by;
use crate::{Control, Result};

/// Up to this size, every eigenvalue is found.
const ALWAYS_DENSE: usize = 400;
/// Past this size a full decomposition lasts too long.
const NEVER_DENSE: usize = 1200;

#[derive(Debug, Clone)]
pub struct Principal {
    /// As many as were asked for, or as the rank allows.
    pub components: Vec<Component>,
    /// All positive eigenvalues, or on a large table only those of the components.
    pub values: Vec<f64>,
}

impl Principal {
    pub fn find(gram: &Gram, count: usize, control: &Control) -> Result<Self> {
        Self::find_all_from(gram, count, 30, control)
    }

    /// For a caller that has no use for the further values.
    pub fn components(gram: &Gram, count: usize, control: &Control) -> Result<Vec<Component>> {
        Ok(Self::find_all_from(gram, count, 8, control)?.components)
    }

    /// Finds all eigenvalues of a middling table if the `count` is over one in `so_many` of them.
    fn find_all_from(gram: &Gram, count: usize, so_many: usize, control: &Control) -> Result<Self> {
        let dim = gram.stored().rows().min(gram.layout().columns());
        let count = count.min(dim);
        let mut found = if dim <= ALWAYS_DENSE || (dim <= NEVER_DENSE && so_many * count > dim) {
            control.require(gram.shape().bytes_with(1.0) + dense::Spectrum::bytes_needed(dim))?;
            Self::by_full_decomposition(gram, count, control)?
        } else {
            let everything: Vec<usize> = (0..gram.variables()).collect();
            let submatrix = Submatrix::new(gram, &everything, control)?;
            let components =
                submatrix.leading(count, Accuracy::Vector, &mut Lanczos::default(), control)?;
            Self {
                values: components.iter().map(|component| component.value).collect(),
                components,
            }
        };
        let least = dense::NEGLIGIBLE * found.values[0];
        found.values.retain(|&value| value > least);
        found.components.truncate(found.values.len());
        found
            .components
            .iter_mut()
            .for_each(|component| component.orient(gram.layout()));
        Ok(found)
    }

    fn by_full_decomposition(gram: &Gram, count: usize, control: &Control) -> Result<Self> {
        let dense::Spectrum { values, vectors } =
            dense::Spectrum::interruptible(&*gram.square(control)?, control)?;
        let leading = vectors.view().subcols(0, count);
        let mut directions = match gram.rows() {
            Some(z) => {
                let mut across = Matrix::zeros(count, z.cols())?;
                z.project(
                    across.values_mut(),
                    &Matrix::from_view(leading)?,
                    0..z.cols(),
                )?;
                Matrix::from_view(across.view().transpose())?
            }
            None => Matrix::from_view(leading)?,
        };
        let component = |(direction, &value): (&mut [f64], &f64)| {
            normalise(direction);
            Component {
                value,
                direction: direction.to_vec(),
            }
        };
        Ok(Self {
            components: directions
                .columns_mut()
                .zip(&values)
                .map(component)
                .collect(),
            values,
        })
    }
}

/// The covariance of each recoded column with each standardised score.
pub fn loadings_of(components: &[Component]) -> Result<Matrix> {
    Matrix::from_fn(components[0].direction.len(), components.len(), |i, j| {
        components[j].direction[i] * components[j].value.max(0.0).sqrt()
    })
}

/// Principal components after a varimax rotation.
#[derive(Debug, Clone)]
pub struct Rotated {
    pub rotation: Rotation,
    pub loadings: Matrix,
    /// Per rotated score, its variance and its coefficients on the recoded columns.
    /// These are not of unit length.
    pub components: Vec<Component>,
}

impl Rotated {
    /// The scores come by falling variance, each with the usual sign.
    pub fn find(
        components: &[Component],
        layout: &Layout,
        most_sweeps: usize,
        control: &Control,
    ) -> Result<Self> {
        let mut loadings = loadings_of(components)?;
        let mut rotation = orthomax(&mut loadings, layout, VARIMAX, most_sweeps, control)?;
        put_in_order(&mut loadings, &mut rotation, |column| {
            Component::sign_of(column, layout)
        })?;
        let standardising = Matrix::from_fn(loadings.rows(), components.len(), |i, j| {
            components[j].direction[i] / components[j].value.sqrt()
        })?;
        let mut directions =
            products::multiply_in_bands(standardising.view(), rotation.matrix.view(), control)?;
        let component = |(direction, loadings): (&mut [f64], &[f64])| {
            let value = squared_norm(loadings);
            scale(direction, value.sqrt());
            Component {
                value,
                direction: direction.to_vec(),
            }
        };
        Ok(Self {
            components: directions
                .columns_mut()
                .zip(loadings.columns())
                .map(component)
                .collect(),
            rotation,
            loadings,
        })
    }
}

/// Sorts rotated loadings by falling variance, and gives each column its `sign_of`.
pub fn put_in_order(
    loadings: &mut Matrix,
    rotation: &mut Rotation,
    sign_of: impl Fn(&[f64]) -> f64,
) -> Result<()> {
    for (column, turned) in loadings.columns_mut().zip(rotation.matrix.columns_mut()) {
        let sign = sign_of(column);
        scale(column, sign);
        scale(turned, sign);
    }
    let variances: Vec<f64> = loadings.columns().map(squared_norm).collect();
    let mut order: Vec<usize> = (0..variances.len()).collect();
    sort_by(&mut order, |&column| -variances[column]);
    *loadings = loadings.select_columns(&order)?;
    rotation.matrix = rotation.matrix.select_columns(&order)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Kind, Sample, assert_close};

    #[test]
    fn iteration_finds_what_a_full_decomposition_does() {
        for (rows, variables) in [(500, 420), (410, 1700)] {
            let (gram, control) = (
                Sample::sized(Kind::Numeric, rows, variables, 1).gram(),
                Control::default(),
            );
            let few = Principal::find(&gram, 5, &control).unwrap();
            let many = Principal::find(&gram, 100, &control).unwrap();
            assert!(few.values.len() == 5 && many.values.len() > 400);
            assert_close(&few.values, &many.values[..5], 1e-10);
            for (a, b) in few.components.iter().zip(&many.components) {
                assert_close(&a.direction, &b.direction, 1e-10);
            }
            let some = Principal::components(&gram, 45, &control).unwrap();
            assert_eq!(some.len(), 45);
            for (a, b) in some.iter().zip(&many.components) {
                assert_close(&a.direction, &b.direction, 1e-10);
            }
        }
    }

    #[test]
    fn iteration_finds_each_repeat_of_a_value() {
        // Each block has one large eigenvalue, and three blocks have the same.
        let strengths = [0.8, 0.5, 0.5, 0.5, 0.4, 0.3, 0.3, 0.1, 0.05];
        let entry = |i: usize, j: usize| match (i == j, i / 50 == j / 50) {
            (true, _) => 1.0,
            (_, true) => strengths[i / 50],
            _ => 0.0,
        };
        let matrix = Matrix::from_fn(450, 450, entry).unwrap();
        let gram = Gram::from_covariances(matrix).unwrap();
        for count in [4, 6, 9] {
            let found = Principal::find(&gram, count, &Control::default()).unwrap();
            let expected = strengths.map(|strength| 1.0 + 49.0 * strength);
            assert_close(&found.values, &expected[..count], 1e-10);
        }
    }
}
