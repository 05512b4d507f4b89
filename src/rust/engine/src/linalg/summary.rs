//! The range and the moments of one column.

use std::borrow::Cow;

use pulp::{Arch, Simd, WithSimd};

use super::kernels::kernel;

const QUARTERS: usize = 4;

/// Values with a weight each. NaN marks a missing one.
pub struct Summary<'a> {
    values: Cow<'a, [f64]>,
    weights: Cow<'a, [f64]>,
    /// Whether all values are finite and weigh the same. They then take a third of the steps.
    is_plain: bool,
    /// The least and the greatest value of positive weight.
    pub range: [f64; 2],
}

impl<'a> Summary<'a> {
    /// `are_even` promises that the weights are all one positive number.
    pub fn new(values: Cow<'a, [f64]>, weights: Cow<'a, [f64]>, are_even: bool) -> Self {
        let plain = are_even.then(|| plain_range(&values)).flatten();
        Self {
            is_plain: plain.is_some(),
            range: plain.unwrap_or_else(|| weighted_range(&values, &weights)),
            values,
            weights,
        }
    }

    /// The weighted sums of 1, `d` and `d²` for `d = x * scale - centre`, then the
    /// weight of the values that are NaN, which those sums skip.
    pub fn sums(&self, scale: f64, centre: f64) -> [f64; 4] {
        if !self.is_plain {
            return weighted_sums(&self.values, &self.weights, scale, centre);
        }
        let [sum, squares] = plain_sums(&self.values, scale, centre);
        [self.values.len() as f64, sum, squares, 0.0].map(|sum| self.weights[0] * sum)
    }
}

kernel! {
    /// `None` if a value is not finite, which shows in its product with zero.
    fn plain_range<'a>(simd, values: &'a [f64]) -> Option<[f64; 2]> {
        let (head, tail) = S::as_simd_f64s(values);
        let start = [f64::INFINITY, f64::NEG_INFINITY, 0.0].map(|x| simd.splat_f64s(x));
        let mut parts = [start; QUARTERS];
        by_quarters(head.len(), #[inline(always)] |part, i| {
            let ([low, high, zero], x) = (parts[part], head[i]);
            parts[part] = [simd.min_f64s(low, x), simd.max_f64s(high, x), simd.mul_add_e_f64s(x, start[2], zero)];
        });
        let (mut range, mut zero) = ([f64::INFINITY, f64::NEG_INFINITY], 0.0);
        for [low, high, zeros] in parts {
            range = [range[0].min(simd.reduce_min_f64s(low)), range[1].max(simd.reduce_max_f64s(high))];
            zero += simd.reduce_sum_f64s(zeros);
        }
        for &x in tail {
            (range, zero) = ([range[0].min(x), range[1].max(x)], zero + 0.0 * x);
        }
        (zero == 0.0).then_some(range)
    }
}

kernel! {
    fn plain_sums<'a>(simd, values: &'a [f64], scale: f64, centre: f64) -> [f64; 2] {
        let (head, tail) = S::as_simd_f64s(values);
        let [scales, centres, zero] = [scale, centre, 0.0].map(|x| simd.splat_f64s(x));
        let mut parts = [[zero; 2]; QUARTERS];
        by_quarters(head.len(), #[inline(always)] |part, i| {
            let ([sum, squares], d) = (parts[part], simd.sub_f64s(simd.mul_f64s(head[i], scales), centres));
            parts[part] = [simd.add_f64s(sum, d), simd.mul_add_e_f64s(d, d, squares)];
        });
        let (mut sum, mut squares) = (0.0, 0.0);
        for part in parts {
            sum += simd.reduce_sum_f64s(part[0]);
            squares += simd.reduce_sum_f64s(part[1]);
        }
        for d in tail.iter().map(|x| x * scale - centre) {
            (sum, squares) = (sum + d, squares + d * d);
        }
        [sum, squares]
    }
}

/// Calls `visit(quarter, i)` for each `i` below `len`. Side by side, the quarters of a column come
/// from memory sooner, and their sums need not wait for each other.
#[inline(always)]
fn by_quarters(len: usize, mut visit: impl FnMut(usize, usize)) {
    let each = len / QUARTERS;
    for first in 0..each {
        for quarter in 0..QUARTERS {
            visit(quarter, quarter * each + first);
        }
    }
    for i in QUARTERS * each..len {
        visit(0, i);
    }
}

kernel! {
    fn weighted_range<'a>(simd, values: &'a [f64], weights: &'a [f64]) -> [f64; 2] {
        let (mut low, mut high) = (simd.splat_f64s(f64::INFINITY), simd.splat_f64s(f64::NEG_INFINITY));
        for_each_register(simd, values, weights, #[inline(always)] |x, _, counts| {
            low = simd.min_f64s(low, simd.select_f64s(counts, x, simd.splat_f64s(f64::INFINITY)));
            high = simd.max_f64s(high, simd.select_f64s(counts, x, simd.splat_f64s(f64::NEG_INFINITY)));
        });
        [simd.reduce_min_f64s(low), simd.reduce_max_f64s(high)]
    }
}

kernel! {
    fn weighted_sums<'a>(
        simd, values: &'a [f64], weights: &'a [f64], scale: f64, centre: f64
    ) -> [f64; 4] {
        let zero = simd.splat_f64s(0.0);
        let (scale, centre) = (simd.splat_f64s(scale), simd.splat_f64s(centre));
        let [mut observed, mut sum, mut squares, mut missing] = [zero; 4];
        for_each_register(simd, values, weights, #[inline(always)] |x, w, counts| {
            let d = simd.select_f64s(counts, simd.sub_f64s(simd.mul_f64s(x, scale), centre), zero);
            let weighted = simd.mul_f64s(w, d);
            observed = simd.add_f64s(observed, simd.select_f64s(counts, w, zero));
            missing = simd.add_f64s(missing, simd.select_f64s(counts, zero, w));
            sum = simd.add_f64s(sum, weighted);
            squares = simd.mul_add_e_f64s(weighted, d, squares);
        });
        [observed, sum, squares, missing].map(|lanes| simd.reduce_sum_f64s(lanes))
    }
}

/// Visits values with their weights, and the mask of those that are weighted and not NaN.
#[inline(always)]
fn for_each_register<S: Simd>(
    simd: S,
    values: &[f64],
    weights: &[f64],
    mut visit: impl FnMut(S::f64s, S::f64s, S::m64s),
) {
    let (x_head, x_tail) = S::as_simd_f64s(values);
    let (w_head, w_tail) = S::as_simd_f64s(weights);
    by_quarters(
        x_head.len(),
        #[inline(always)]
        |_, i| visit(x_head[i], w_head[i], counts(simd, x_head[i], w_head[i])),
    );
    let (x, w) = (
        simd.partial_load_f64s(x_tail),
        simd.partial_load_f64s(w_tail),
    );
    visit(x, w, counts(simd, x, w));
}

#[inline(always)]
fn counts<S: Simd>(simd: S, x: S::f64s, w: S::f64s) -> S::m64s {
    let is_weighted = simd.greater_than_f64s(w, simd.splat_f64s(0.0));
    simd.and_m64s(is_weighted, simd.equal_f64s(x, x))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Small whole numbers have no rounding.
    #[test]
    fn even_weights_give_what_any_weights_do() {
        for len in 1..40 {
            let weights = vec![0.5; len];
            let odd_ones = [7.0, -9.0, f64::NAN, f64::INFINITY];
            for (place, odd) in (0..len).flat_map(|place| odd_ones.map(|odd| (place, odd))) {
                let mut values = Vec::from_iter((0..len).map(|i| (i * i % 7) as f64 - 2.0));
                values[place] = odd;
                let [even, any] =
                    [true, false].map(|is| Summary::new((&values).into(), (&weights).into(), is));
                assert_eq!(even.is_plain, odd.is_finite(), "{len} {place} {odd}");
                assert_eq!(even.range, any.range, "{len} {place} {odd}");
                assert_eq!(
                    even.sums(0.25, 1.0),
                    any.sums(0.25, 1.0),
                    "{len} {place} {odd}"
                );
            }
        }
    }
}
