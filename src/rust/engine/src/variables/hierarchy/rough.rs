//! The top eigenpair of a large union, first in single precision.
//!
//! Its products wait for memory, and most such unions never merge. See "Large unions" in
//! `docs/algorithms.md`.

use super::blend::Blend;
use super::cluster::{Cluster, Workspace, border, wider_first};
use crate::data::Gram;
use crate::linalg::kernels::{add_scaled, dot, scale};
use crate::linalg::{Eigenpair, Start, Triangle};
use crate::{Error, Result};

/// A narrower union stays in the cache.
const LEAST_WIDTH: usize = 200;
/// The residuals to stop at, per unit of eigenvalue. The first is all that single precision
/// gives. What is then left lies far down the spectrum, and hardly moves the value.
const ROUGH: f64 = 1e-7;
const POLISHED: f64 = 1e-8;

pub(super) fn suits(gram: &Gram, width: usize) -> bool {
    gram.rows().is_none() && width >= LEAST_WIDTH
}

impl Workspace<'_> {
    /// For the union that the prover has taken on. The `residual` includes the rounding.
    pub fn rough_union(&mut self, [elder, younger]: [&Cluster; 2]) -> Result<Eigenpair> {
        let union = self.prover.take_union();
        let add_product = |y: &mut [f64], x: &[f64]| union.add_product(y, x);
        let (dim, start) = (union.dim(), Triangle::padded(elder.width()));
        let (mut guess, mut image) = (elder.vector().to_vec(), vec![0.0; dim]);
        guess.resize(dim, 0.0);
        add_product(&mut image, &guess);
        let blend = Blend::new(elder, younger, dot(younger.vector(), &image[start..]));
        scale(&mut guess, blend.of_a);
        add_scaled(&mut guess[start..], blend.of_b, younger.vector());
        let (near, tolerance) = (Start::Near(&guess), ROUGH * blend.value);
        let mut top = self
            .lanczos
            .top(dim, add_product, near, tolerance, self.control)?;
        top.residual += union.blur(top.value);
        // Into the order of the union's columns.
        top.vector.truncate(start + younger.width());
        top.vector.drain(elder.width()..start);
        if std::ptr::eq(wider_first(elder, younger).0, younger) {
            top.vector.rotate_left(elder.width());
        }
        Ok(top)
    }

    /// What [`Self::union`] would give, from what [`Self::rough_union`] gave.
    pub fn polish(&mut self, a: &Cluster, b: &Cluster, rough: &Eigenpair) -> Result<Eigenpair> {
        let (a, b) = wider_first(a, b);
        let (block, border) = border(self.gram, a, b)?.ok_or(Error::NoConvergence)?;
        let add_product = |y: &mut [f64], x: &[f64]| border.add_product(block, y, x);
        let (start, tolerance) = (Start::Certain(&rough.vector), POLISHED * rough.value);
        self.lanczos.top(
            rough.vector.len(),
            add_product,
            start,
            tolerance,
            self.control,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::super::naive::homogeneity;
    use super::*;
    use crate::Control;
    use crate::testing::{Kind, Sample};

    #[test]
    fn bounds_the_value_closely_and_polishes_it_to_rounding() {
        let control = Control::default();
        let cases = [Kind::Noise, Kind::Numeric, Kind::Duplicated]
            .map(|kind| [3, 101, 160].map(|cut| (kind, cut)));
        for &(kind, cut) in cases.as_flattened() {
            let sample = Sample::sized(kind, 200, 253, cut as u64);
            let groups = [Vec::from_iter(0..cut), Vec::from_iter(cut..253)];
            let gram = sample.gram().grouped(&groups).unwrap();
            let exact =
                homogeneity(gram.products().unwrap(), &gram.layout().columns_of(&[0, 1])).unwrap();
            let mut workspace = Workspace::new(&gram, &control);
            let [a, b] = &[0, 1].map(|leaf| workspace.leaf(leaf).unwrap());
            let overlap = gram.trace().powi(2);
            workspace.prover.load(&gram, [a, b], overlap, None).unwrap();
            let rough = workspace.rough_union([a, b]).unwrap();
            let case = format!("{kind:?} {cut}: {exact} {} {}", rough.value, rough.residual);
            assert!((rough.value - exact).abs() < 0.1 * rough.residual, "{case}");
            assert!(rough.residual < 1e-4 * exact, "{case}");
            let polished = workspace.polish(a, b, &rough).unwrap();
            let direct = workspace.union(a, b, overlap).unwrap();
            assert!(
                (polished.value - direct.value).abs() < 4e-15 * exact,
                "{case}"
            );
            assert!(
                dot(&polished.vector, &rough.vector).abs() > 1.0 - 1e-6,
                "{case}"
            );
        }
    }
}
