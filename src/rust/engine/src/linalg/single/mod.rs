//! Matrices in single precision, cut into tiles that stay in registers.
//!
//! They serve bounds only. Each keeps track of how far rounding may have moved it.

mod product;
mod stripe;
mod strips;
mod tiling;
mod triangle;

use pulp::Simd;

use super::registers::{Registers, stacked};
pub use stripe::Stripe;
pub use strips::Strips;
pub use triangle::Triangle;
pub(super) use triangle::row_start;

/// The rows and the columns of a tile.
pub(super) const SIDE: usize = 8;
/// The relative error of one rounding, with room for errors of second order.
pub(super) const ROUNDING: f64 = 0.505 * f32::EPSILON as f64;

/// One column of a tile.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(C, align(32))]
pub(super) struct Lanes(pub [f32; SIDE]);

pub(super) type Tile = [Lanes; SIDE];

impl Lanes {
    /// Up to [`SIDE`] values, and then zeros.
    #[inline(always)]
    pub fn rounding(values: &[f64]) -> Self {
        let mut lanes = Self::default();
        for (entry, &value) in lanes.0.iter_mut().zip(values) {
            *entry = value as f32;
        }
        lanes
    }

    #[inline(always)]
    pub fn sum<S: Simd>(&self, simd: S) -> f32 {
        let mut sum = -0.0;
        for &register in S::as_simd_f32s(&self.0).0 {
            sum += simd.reduce_sum_f32s(register);
        }
        sum
    }

    #[inline(always)]
    pub fn add_product<S: Simd>(&mut self, simd: S, a: &Self, b: &Self) {
        let factors = S::as_simd_f32s(&a.0).0.iter().zip(S::as_simd_f32s(&b.0).0);
        for (sum, (&a, &b)) in S::as_mut_simd_f32s(&mut self.0).0.iter_mut().zip(factors) {
            *sum = simd.mul_add_e_f32s(a, b, *sum);
        }
    }

    #[inline(always)]
    pub fn add_scaled<S: Simd>(&mut self, simd: S, factor: f32, other: &Self) {
        debug_assert!(S::as_simd_f32s(&other.0).1.is_empty());
        let factor = simd.splat_f32s(factor);
        let registers = S::as_mut_simd_f32s(&mut self.0).0.iter_mut();
        for (sum, &entries) in registers.zip(S::as_simd_f32s(&other.0).0) {
            *sum = simd.mul_add_e_f32s(factor, entries, *sum);
        }
    }
}

/// `N` tiles, one below the other, by columns.
pub(super) type Stack<const N: usize> = [[Lanes; N]; SIDE];

#[inline(always)]
pub(super) fn stack_of<const N: usize>(tiles: [&Tile; N]) -> Stack<N> {
    let mut stack = [[Lanes::default(); N]; SIDE];
    for (c, column) in stack.iter_mut().enumerate() {
        for (lanes, tile) in column.iter_mut().zip(tiles) {
            *lanes = tile[c];
        }
    }
    stack
}

#[inline(always)]
pub(super) fn tile_at<const N: usize>(stack: &Stack<N>, place: usize) -> Tile {
    let mut tile = Tile::default();
    for (lanes, column) in tile.iter_mut().zip(stack) {
        *lanes = column[place];
    }
    tile
}

/// Each tile of the `stack` plus `left * right'`, for matrices of [`SIDE`] rows.
#[inline(always)]
pub(super) fn plus_products<const N: usize>(
    registers: impl Registers<N>,
    mut stack: Stack<N>,
    lefts: [&[Lanes]; N],
    right: &[Lanes],
) -> Stack<N> {
    for (column, factors) in stacked(lefts).zip(right) {
        for (sums, &factor) in stack.iter_mut().zip(&factors.0) {
            registers.add_singles(sums, factor, column);
        }
    }
    stack
}

/// What `of_row` gives for `N` rows from the `first` on. The last before `end` repeats to fill them.
#[inline(always)]
pub(super) fn for_stack<T: Copy, const N: usize>(
    first: usize,
    end: usize,
    of_row: impl Fn(usize) -> T,
) -> [T; N] {
    let mut all = [of_row(first); N];
    for (place, one) in all.iter_mut().enumerate().skip(1) {
        *one = of_row((first + place).min(end - 1));
    }
    all
}
