//! The top eigenpair of a small symmetric matrix, from its powers.
//!
//! At this size a square takes less time than one step of Lanczos iteration, whose sums wait for
//! each other. See "Squaring" in `docs/algorithms.md`.

use pulp::{Arch, Simd, WithSimd};

use super::Eigenpair;

/// A larger matrix is iterated as quickly.
const MOST_DIM: usize = 24;
/// Eigenvalues that are closer together than these tell apart count as tied.
const MOST_SQUARINGS: u32 = 18;
/// From this purity on, all other eigenvalues of the next power sum to under 1/300 of its top.
const PURE: f64 = 0.9;
/// So many products with that power then take one of its columns to rounding.
const PRODUCTS: usize = 6;
/// Far above the share of a power's trace that is rounding.
const ROUNDING: f64 = 1e-12;

/// `fill(i, row)` writes entries `0..=i` of row `i`, and the trace must be positive. `None` if the
/// matrix is too large, or if its top eigenvalue is tied or not the greatest in magnitude.
pub fn top_of_small(dim: usize, fill: &dyn Fn(usize, &mut [f64])) -> Option<Eigenpair> {
    (dim <= MOST_DIM).then(|| Arch::new().dispatch(Small { dim, fill }))?
}

struct Small<'a> {
    dim: usize,
    fill: &'a dyn Fn(usize, &mut [f64]),
}

impl WithSimd for Small<'_> {
    type Output = Option<Eigenpair>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        match self.dim {
            ..=4 => self.top::<S, 4>(simd),
            5..=8 => self.top::<S, 8>(simd),
            9..=12 => self.top::<S, 12>(simd),
            13..=16 => self.top::<S, 16>(simd),
            17..=20 => self.top::<S, 20>(simd),
            _ => self.top::<S, MOST_DIM>(simd),
        }
    }
}

/// Symmetric, and padded with zeros.
type Square<const N: usize> = [[f64; N]; N];

impl Small<'_> {
    #[inline(always)]
    fn top<S: Simd, const N: usize>(self, simd: S) -> Option<Eigenpair> {
        let mut matrix = [[0.0; N]; N];
        for i in 0..self.dim {
            let (above, own) = matrix.split_at_mut(i);
            (self.fill)(i, &mut own[0][..=i]);
            for (row, &entry) in above.iter_mut().zip(&own[0]) {
                row[i] = entry;
            }
        }
        let (mut power, mut spare) = (&mut matrix.clone(), &mut [[0.0; N]; N]);
        // After a squaring, the trace is the purity of the power before.
        let (mut purity, mut squarings) = (trace(power), 0);
        while squarings < 2 || purity < PURE {
            square(simd, spare, (power, self.dim), purity.powi(-2));
            std::mem::swap(&mut power, &mut spare);
            let before = std::mem::replace(&mut purity, trace(power));
            squarings += 1;
            if squarings > MOST_SQUARINGS || (squarings > 2 && purity <= before + ROUNDING) {
                return None;
            }
        }
        let longer = |best: usize, i: usize| {
            if power[i][i] > power[best][best] {
                i
            } else {
                best
            }
        };
        let mut vector = power[(1..self.dim).fold(0, longer)];
        for _ in 0..PRODUCTS {
            [vector] = times(simd, (power, self.dim), [&vector]);
        }
        let inverse = 1.0 / dot(&vector, &vector).sqrt();
        vector.iter_mut().for_each(|entry| *entry *= inverse);

        let [mut image] = times(simd, (&matrix, self.dim), [&vector]);
        let value = dot(&image, &vector);
        (0..N).for_each(|i| image[i] -= value * vector[i]);
        let of_top = dot(&times(simd, (power, self.dim), [&vector])[0], &vector);
        let of_others = (purity / of_top - 1.0).max(0.0) + ROUNDING;
        (value > 0.0).then(|| Eigenpair {
            value,
            vector: vector[..self.dim].to_vec(),
            residual: dot(&image, &image).sqrt(),
            most_second: Some(value * (0..squarings).fold(of_others, |ratio, _| ratio.sqrt())),
        })
    }
}

#[inline(always)]
fn trace<const N: usize>(matrix: &Square<N>) -> f64 {
    let diagonal: [f64; N] = std::array::from_fn(|i| matrix[i][i]);
    dot(&diagonal, &[1.0; N])
}

#[inline(always)]
fn dot<const N: usize>(x: &[f64; N], y: &[f64; N]) -> f64 {
    let mut parts = [0.0; 4];
    (0..N).for_each(|i| parts[i % 4] += x[i] * y[i]);
    (parts[0] + parts[2]) + (parts[1] + parts[3])
}

/// `target = factor * M M`, where `M` has so many columns before its padding.
#[inline(always)]
fn square<S: Simd, const N: usize>(
    simd: S,
    target: &mut Square<N>,
    (matrix, dim): (&Square<N>, usize),
    factor: f64,
) {
    let pairs = target.chunks_exact_mut(2).zip(matrix.chunks_exact(2));
    for (targets, pair) in pairs.take(dim.div_ceil(2)) {
        let images = times(simd, (matrix, dim), [&pair[0], &pair[1]]);
        for (target, image) in targets.iter_mut().zip(images) {
            (0..N).for_each(|i| target[i] = factor * image[i]);
        }
    }
}

/// The product of a matrix of so many columns with each of the `vectors`.
#[inline(always)]
fn times<S: Simd, const N: usize, const COUNT: usize>(
    simd: S,
    (matrix, dim): (&Square<N>, usize),
    vectors: [&[f64; N]; COUNT],
) -> [[f64; N]; COUNT] {
    let mut images = [[0.0; N]; COUNT];
    for (j, column) in matrix[..dim].iter().enumerate() {
        for (image, vector) in images.iter_mut().zip(vectors) {
            let (factor, sums) = (simd.splat_f64s(vector[j]), S::as_mut_simd_f64s(image).0);
            for (sum, &entries) in sums.iter_mut().zip(S::as_simd_f64s(column).0) {
                *sum = simd.mul_add_e_f64s(factor, entries, *sum);
            }
        }
    }
    images
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{Matrix, dense};
    use crate::testing::{KINDS, Sample};

    fn top_of(matrix: &Matrix) -> Option<Eigenpair> {
        top_of_small(matrix.cols(), &|i, row| {
            row.copy_from_slice(&matrix.column(i)[..=i]);
        })
    }

    #[test]
    fn finds_the_top_to_rounding_and_bounds_the_second_closely() {
        let mut found = 0;
        for (kind, dim) in KINDS
            .map(|kind| (2..=MOST_DIM).map(move |dim| (kind, dim)))
            .into_iter()
            .flatten()
        {
            let products = Sample::sized(kind, 72, dim, dim as u64).plain_products();
            let matrix = products.select_square(&Vec::from_iter(0..dim)).unwrap();
            let mut values = dense::eigenvalues(matrix.view()).unwrap();
            values.sort_by(|a, b| b.total_cmp(a));
            let (first, second) = (values[0], values[1]);
            let Some(top) = top_of(&matrix) else {
                assert!(second > 0.9999 * first, "{kind:?} {dim}");
                continue;
            };
            let case = format!("{kind:?} {dim}: {first} {second} {top:?}");
            assert!((top.value - first).abs() < 1e-14 * first, "{case}");
            assert!(top.residual < 1e-14 * first, "{case}");
            let slack = top.most_second.unwrap() - second;
            assert!((-1e-14..0.15 * first).contains(&slack), "{case}");
            found += 1;
        }
        assert!(found > KINDS.len() * MOST_DIM / 2);
    }

    #[test]
    fn is_not_misled_by_a_column_that_stands_alone() {
        let entry = |i, j| match (i, j) {
            (0, 0) => 1.09,
            _ if i == j => 1.0,
            (0, _) | (_, 0) => 0.0,
            _ => 0.01,
        };
        let top = top_of(&Matrix::from_fn(12, 12, entry).unwrap()).unwrap();
        assert!((top.value - 1.1).abs() < 1e-14);
    }

    #[test]
    fn declines_ties_a_greater_negative_value_and_underflow() {
        let square = |dim, entry: fn(usize, usize) -> f64| Matrix::from_fn(dim, dim, entry);
        for matrix in [
            Matrix::identity(5),
            square(6, |i, j| if i == j { 1.0 } else { 1e-9 }),
            square(6, |i, j| {
                if i == j {
                    0.1
                } else {
                    -1.0 - 0.1 * (i * j) as f64
                }
            }),
            square(3, |_, _| 1e-170),
            square(MOST_DIM + 1, |_, _| 1.0),
        ] {
            assert!(top_of(&matrix.unwrap()).is_none());
        }
    }
}
