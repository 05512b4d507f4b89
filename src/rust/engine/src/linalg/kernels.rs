//! Vector operations on the instructions that the CPU has at run time.
//!
//! The hierarchy makes millions of products too small for faer's set-up, on
//! columns scattered through a matrix. These kernels serve those.

use pulp::{Arch, Simd, WithSimd};

/// Defines a function whose body runs with `$simd` set to the best instructions.
macro_rules! kernel {
    (
        $(#[$doc:meta])*
        $vis:vis fn $name:ident<$lt:lifetime>($simd:ident, $($arg:ident: $ty:ty),*) -> $out:ty
        $body:block
    ) => {
        $(#[$doc])*
        #[inline]
        $vis fn $name<$lt>($($arg: $ty),*) -> $out {
            struct Arguments<$lt>($($ty),*);
            impl<$lt> WithSimd for Arguments<$lt> {
                type Output = $out;
                #[inline(always)]
                fn with_simd<S: Simd>(self, $simd: S) -> $out {
                    let Self($($arg),*) = self;
                    $body
                }
            }
            Arch::new().dispatch(Arguments($($arg),*))
        }
    };
}
pub(super) use kernel;

/// Runs `body` with the best instructions. It must be marked `#[inline(always)]`. Given to pulp as
/// it is, a closure that can be called twice would go through a shim that has none of them.
#[inline(always)]
pub fn vectorised<T>(body: impl FnMut() -> T) -> T {
    struct Body<F>(F);
    impl<T, F: FnMut() -> T> WithSimd for Body<F> {
        type Output = T;

        #[inline(always)]
        fn with_simd<S: Simd>(mut self, _: S) -> T {
            self.0()
        }
    }
    Arch::new().dispatch(Body(body))
}

kernel! {
    /// The inner product over the length of `x`.
    pub fn dot<'a>(simd, x: &'a [f64], y: &'a [f64]) -> f64 {
        let (x_head, x_tail) = S::as_simd_f64s(x);
        let (y_head, y_tail) = S::as_simd_f64s(&y[..x.len()]);
        let mut sums = [simd.splat_f64s(0.0); 4];
        let (x_fours, y_fours) = (x_head.chunks_exact(4), y_head.chunks_exact(4));
        for (&a, &b) in x_fours.remainder().iter().zip(y_fours.remainder()) {
            sums[0] = simd.mul_add_e_f64s(a, b, sums[0]);
        }
        for (a, b) in x_fours.zip(y_fours) {
            for r in 0..4 {
                sums[r] = simd.mul_add_e_f64s(a[r], b[r], sums[r]);
            }
        }
        let halves = [simd.add_f64s(sums[0], sums[1]), simd.add_f64s(sums[2], sums[3])];
        let tail: f64 = x_tail.iter().zip(y_tail).map(|(a, b)| a * b).sum();
        simd.reduce_sum_f64s(simd.add_f64s(halves[0], halves[1])) + tail
    }
}

kernel! {
    /// `y += factor * x`, over the length of `x`.
    pub fn add_scaled<'a>(simd, y: &'a mut [f64], factor: f64, x: &'a [f64]) -> () {
        let (x_head, x_tail) = S::as_simd_f64s(x);
        let (y_head, y_tail) = S::as_mut_simd_f64s(&mut y[..x.len()]);
        let factors = simd.splat_f64s(factor);
        for (b, &a) in y_head.iter_mut().zip(x_head) {
            *b = simd.mul_add_e_f64s(factors, a, *b);
        }
        for (b, a) in y_tail.iter_mut().zip(x_tail) {
            *b += factor * a;
        }
    }
}

/// The first `len` registers of each vector. `array::map` would not be inlined.
#[inline(always)]
fn heads<S: Simd>([a, b, c, d]: [&[f64]; 4], len: usize) -> [&[S::f64s]; 4] {
    let head = |vector| &S::as_simd_f64s(vector).0[..len];
    [head(a), head(b), head(c), head(d)]
}

#[inline(always)]
fn dot_four<S: Simd>(simd: S, vectors: [&[f64]; 4], x: &[f64]) -> [f64; 4] {
    let (x_head, x_tail) = S::as_simd_f64s(x);
    let [a, b, c, d] = heads::<S>(vectors, x_head.len());
    let mut sums = [simd.splat_f64s(0.0); 4];
    for (i, &value) in x_head.iter().enumerate() {
        sums[0] = simd.mul_add_e_f64s(a[i], value, sums[0]);
        sums[1] = simd.mul_add_e_f64s(b[i], value, sums[1]);
        sums[2] = simd.mul_add_e_f64s(c[i], value, sums[2]);
        sums[3] = simd.mul_add_e_f64s(d[i], value, sums[3]);
    }
    let mut products = [0.0; 4];
    for r in 0..4 {
        products[r] = simd.reduce_sum_f64s(sums[r]);
        for i in x.len() - x_tail.len()..x.len() {
            products[r] += vectors[r][i] * x[i];
        }
    }
    products
}

#[inline(always)]
fn add_four<S: Simd>(simd: S, y: &mut [f64], factors: [f64; 4], vectors: [&[f64]; 4]) {
    let len = y.len();
    let (y_head, y_tail) = S::as_mut_simd_f64s(y);
    let [a, b, c, d] = heads::<S>(vectors, y_head.len());
    let (fa, fb) = (simd.splat_f64s(factors[0]), simd.splat_f64s(factors[1]));
    let (fc, fd) = (simd.splat_f64s(factors[2]), simd.splat_f64s(factors[3]));
    for (i, value) in y_head.iter_mut().enumerate() {
        let half = simd.mul_add_e_f64s(fa, a[i], simd.mul_add_e_f64s(fb, b[i], *value));
        *value = simd.mul_add_e_f64s(fc, c[i], simd.mul_add_e_f64s(fd, d[i], half));
    }
    for (value, i) in y_tail.iter_mut().rev().zip((0..len).rev()) {
        *value += (0..4).map(|r| factors[r] * vectors[r][i]).sum::<f64>();
    }
}

/// Columns `chosen[first..first + 4]` of a matrix. The last repeats to fill the four.
#[inline(always)]
fn four_columns<'a>(matrix: &'a [f64], rows: usize, chosen: &[usize]) -> [&'a [f64]; 4] {
    let column = |r: usize| &matrix[chosen[r.min(chosen.len() - 1)] * rows..][..rows];
    [column(0), column(1), column(2), column(3)]
}

kernel! {
    /// `out = M[, chosen]' x`, for a column-major `M` with as many rows as `x`.
    pub fn column_dots<'a>(
        simd, out: &'a mut [f64], matrix: &'a [f64], chosen: &'a [usize], x: &'a [f64]
    ) -> () {
        for (targets, four) in out.chunks_mut(4).zip(chosen.chunks(4)) {
            let products = dot_four(simd, four_columns(matrix, x.len(), four), x);
            for (target, product) in targets[..four.len()].iter_mut().zip(products) {
                *target = product;
            }
        }
    }
}

kernel! {
    /// `y += M[, chosen] factors`, for a column-major `M` with as many rows as `y`.
    pub fn add_columns<'a>(
        simd, y: &'a mut [f64], matrix: &'a [f64], chosen: &'a [usize], factors: &'a [f64]
    ) -> () {
        for (four, some) in chosen.chunks(4).zip(factors.chunks(4)) {
            let factors = std::array::from_fn(|r| if r < four.len() { some[r] } else { 0.0 });
            add_four(simd, y, factors, four_columns(matrix, y.len(), four));
        }
    }
}

kernel! {
    /// `y += sign * M[, chosen] M[, chosen]' x`. Returns `‖M[, chosen]' x‖²`.
    pub fn add_projection<'a>(
        simd, y: &'a mut [f64], sign: f64, matrix: &'a [f64], chosen: &'a [usize], x: &'a [f64]
    ) -> f64 {
        let mut squares = 0.0;
        for four in chosen.chunks(4) {
            let columns = four_columns(matrix, x.len(), four);
            let mut factors = dot_four(simd, columns, x);
            for (r, factor) in factors.iter_mut().enumerate() {
                *factor = if r < four.len() { sign * *factor } else { 0.0 };
                squares += *factor * *factor;
            }
            add_four(simd, &mut y[..x.len()], factors, columns);
        }
        squares
    }
}

kernel! {
    /// `y += S x` for the panels of a [`super::Symmetric`] from row `first_row` on.
    pub(super) fn add_panels<'a>(
        simd, y: &'a mut [f64], panels: &'a [f64], first_row: usize, x: &'a [f64]
    ) -> () {
        let (mut rest, mut top) = (panels, first_row);
        while !rest.is_empty() {
            let width = top + 4;
            let (panel, after) = rest.split_at(4 * width);
            let x_head = S::as_simd_f64s(&x[..width]).0;
            let y_head = &mut S::as_mut_simd_f64s(&mut y[..width]).0[..x_head.len()];
            let row = |r: usize| &S::as_simd_f64s(&panel[r * width..]).0[..x_head.len()];
            let rows = [row(0), row(1), row(2), row(3)];
            let mut sums = [simd.splat_f64s(0.0); 4];
            let mut factors = sums;
            for r in 0..4 {
                factors[r] = simd.splat_f64s(x[top + r]);
            }
            // Each stored entry serves its row and, mirrored, its column.
            for (i, &value) in x_head.iter().enumerate() {
                let mut mirrored = y_head[i];
                for r in 0..4 {
                    sums[r] = simd.mul_add_e_f64s(rows[r][i], value, sums[r]);
                    mirrored = simd.mul_add_e_f64s(rows[r][i], factors[r], mirrored);
                }
                y_head[i] = mirrored;
            }
            for r in 0..4 {
                let counted_twice = panel[r * width + top + r] * x[top + r];
                y[top + r] += simd.reduce_sum_f64s(sums[r]) - counted_twice;
            }
            (rest, top) = (after, width);
        }
    }
}

kernel! {
    pub fn largest<'a>(simd, x: &'a [f64]) -> f64 {
        let (head, tail) = S::as_simd_f64s(x);
        let mut most = simd.splat_f64s(f64::NEG_INFINITY);
        for &values in head {
            most = simd.max_f64s(most, values);
        }
        tail.iter().copied().fold(simd.reduce_max_f64s(most), f64::max)
    }
}

/// In several parts, so that no addition waits for the last.
#[inline]
pub fn sum(x: &[f64]) -> f64 {
    let (mut parts, eights) = ([0.0; 8], x.chunks_exact(8));
    let rest: f64 = eights.remainder().iter().sum();
    eights.for_each(|eight| parts.iter_mut().zip(eight).for_each(|(part, x)| *part += x));
    parts.iter().sum::<f64>() + rest
}

#[inline]
pub fn squared_norm(x: &[f64]) -> f64 {
    dot(x, x)
}

#[inline]
pub fn scale(x: &mut [f64], factor: f64) {
    x.iter_mut().for_each(|value| *value *= factor);
}

/// Scales `x` to unit length, unless it is zero, and returns the length it had.
#[inline]
pub fn normalise(x: &mut [f64]) -> f64 {
    let length = squared_norm(x).sqrt();
    if length > 0.0 {
        scale(x, 1.0 / length);
    }
    length
}
