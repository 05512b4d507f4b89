//! Orthomax rotation, one plane at a time.
//!
//! A variable's squared loading is the sum over its columns, so categorical
//! variables rotate by their correlation ratios. The best angle keeps Kaiser's
//! closed form, with each variable's terms summed over its columns first.

use pulp::{Arch, Simd, WithSimd};

use super::tiers::Tiers;
use crate::data::Layout;
use crate::linalg::Matrix;
use crate::linalg::kernels::{dot, squared_norm, sum, vectorised};
use crate::{Control, Result};

/// The orthomax weight of varimax.
pub const VARIMAX: f64 = 1.0;
/// A sweep in which no angle exceeds this ends the rotation.
const SETTLED: f64 = 1e-10;

#[derive(Debug, Clone)]
pub struct Rotation {
    /// The rotated loadings are the old ones times this.
    pub matrix: Matrix,
    pub sweeps: usize,
    pub converged: bool,
}

/// Rotates `loadings`, which has a row per column of `layout`.
pub fn orthomax(
    loadings: &mut Matrix,
    layout: &Layout,
    weight: f64,
    most_sweeps: usize,
    control: &Control,
) -> Result<Rotation> {
    let (count, mut terms) = (loadings.cols(), [Vec::new(), Vec::new()]);
    let tiers = Tiers::new(layout);
    tiers.arrange(loadings);
    let mut rotation = Rotation {
        matrix: Matrix::identity(count)?,
        sweeps: 0,
        converged: false,
    };
    while !rotation.converged && rotation.sweeps < most_sweeps {
        rotation.sweeps += 1;
        rotation.converged = true;
        for first in 0..count {
            for second in first + 1..count {
                control.check()?;
                let angle = best_angle(
                    loadings.column(first),
                    loadings.column(second),
                    &tiers,
                    weight,
                    &mut terms,
                );
                if angle.abs() > SETTLED {
                    rotation.converged = false;
                    turn(loadings, first, second, angle);
                    turn(&mut rotation.matrix, first, second, angle);
                }
            }
        }
    }
    tiers.restore(loadings);
    Ok(rotation)
}

/// `terms` is scratch space.
fn best_angle(x: &[f64], y: &[f64], tiers: &Tiers, weight: f64, terms: &mut [Vec<f64>; 2]) -> f64 {
    let [sum_u, sum_v, of_u, of_v, between] = if tiers.variables() == x.len() {
        Arch::new().dispatch(ColumnSums(x, y))
    } else {
        variable_sums(x, y, tiers, terms)
    };
    let (mut cosine, mut sine, size) = (of_u - of_v, 2.0 * between, of_u + of_v);
    let share = weight / tiers.variables() as f64;
    cosine -= share * (sum_u * sum_u - sum_v * sum_v);
    sine -= share * 2.0 * sum_u * sum_v;
    // Where every angle is as good, rounding must not choose one.
    if cosine.hypot(sine) <= 1e-12 * size {
        0.0
    } else {
        sine.atan2(cosine) / 4.0
    }
}

/// The sums over the variables of `u`, `v`, `u²`, `v²` and `u v`. A column adds `x² − y²` to
/// its variable's `u`, and `2 x y` to its `v`.
type PlaneSums = [f64; 5];

fn variable_sums(x: &[f64], y: &[f64], tiers: &Tiers, terms: &mut [Vec<f64>; 2]) -> PlaneSums {
    for terms in &mut *terms {
        terms.clear();
        terms.resize(tiers.variables(), 0.0);
    }
    let [u, v] = terms;
    vectorised(
        #[inline(always)]
        || {
            for span in &tiers.spans {
                let loadings = x[span.clone()].iter().zip(&y[span.clone()]);
                for ((u, v), (x, y)) in u.iter_mut().zip(v.iter_mut()).zip(loadings) {
                    (*u, *v) = (*u + (x * x - y * y), *v + 2.0 * x * y);
                }
            }
        },
    );
    [sum(u), sum(v), squared_norm(u), squared_norm(v), dot(u, v)]
}

/// The [`PlaneSums`] in one pass, where each variable has one column.
struct ColumnSums<'a>(&'a [f64], &'a [f64]);

impl WithSimd for ColumnSums<'_> {
    type Output = PlaneSums;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> PlaneSums {
        let ((x, x_tail), (y, y_tail)) = (S::as_simd_f64s(self.0), S::as_simd_f64s(self.1));
        let mut sums = [simd.splat_f64s(0.0); 5];
        for (&x, &y) in x.iter().zip(y) {
            add_terms(simd, &mut sums, x, y);
        }
        let [x, y] = [
            simd.partial_load_f64s(x_tail),
            simd.partial_load_f64s(y_tail),
        ];
        add_terms(simd, &mut sums, x, y);
        sums.map(|lanes| simd.reduce_sum_f64s(lanes))
    }
}

#[inline(always)]
fn add_terms<S: Simd>(simd: S, sums: &mut [S::f64s; 5], x: S::f64s, y: S::f64s) {
    let u = simd.mul_f64s(simd.sub_f64s(x, y), simd.add_f64s(x, y));
    let v = simd.mul_f64s(simd.add_f64s(x, x), y);
    *sums = [
        simd.add_f64s(u, sums[0]),
        simd.add_f64s(v, sums[1]),
        simd.mul_add_e_f64s(u, u, sums[2]),
        simd.mul_add_e_f64s(v, v, sums[3]),
        simd.mul_add_e_f64s(u, v, sums[4]),
    ];
}

fn turn(matrix: &mut Matrix, first: usize, second: usize, angle: f64) {
    let (sine, cosine) = angle.sin_cos();
    let rows = matrix.rows();
    let (before, after) = matrix.values_mut().split_at_mut(second * rows);
    vectorised(
        #[inline(always)]
        move || {
            for (x, y) in before[first * rows..][..rows]
                .iter_mut()
                .zip(after.iter_mut())
            {
                (*x, *y) = (cosine * *x + sine * *y, cosine * *y - sine * *x);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{generator, uniforms};

    fn criterion(loadings: &Matrix, layout: &Layout, weight: f64) -> f64 {
        let of_column = |column| {
            let squares = layout.block_squares(column);
            let total: f64 = squares.clone().sum();
            squares.map(|s| s * s).sum::<f64>() - weight * total * total / layout.variables() as f64
        };
        loadings.columns().map(of_column).sum()
    }

    #[test]
    fn one_pass_gives_the_sums_by_variable() {
        for len in 1..14 {
            let [x, y] = &[1, 2].map(|seed| uniforms(&mut generator(seed), len));
            let tiers = Tiers::new(&Layout::from_widths(vec![1; len]));
            let expected = variable_sums(x, y, &tiers, &mut Default::default());
            for (found, sum) in Arch::new().dispatch(ColumnSums(x, y)).iter().zip(expected) {
                assert!((found - sum).abs() < 1e-14, "{len}: {found} {sum}");
            }
        }
    }

    #[test]
    fn no_angle_beats_the_explicit_one() {
        let layout = Layout::from_widths([1, 3, 1, 2, 4, 1]);
        for (seed, weight) in (0..30).zip([0.0, 0.5, 1.0].into_iter().cycle()) {
            let start = Matrix::from_slice(&uniforms(&mut generator(seed), 24), 12, 2).unwrap();
            let mut rotated = start.clone();
            orthomax(&mut rotated, &layout, weight, 1, &Control::default()).unwrap();
            for step in 0..300 {
                let mut other = start.clone();
                turn(&mut other, 0, 1, f64::from(step) * 0.01);
                let margin =
                    criterion(&rotated, &layout, weight) - criterion(&other, &layout, weight);
                assert!(margin > -1e-12, "seed {seed}, step {step}");
            }
        }
    }
}
