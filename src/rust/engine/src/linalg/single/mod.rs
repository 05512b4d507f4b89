//! Matrices in single precision, cut into tiles that stay in registers.
//!
//! They serve bounds only. Each keeps track of how far rounding may have moved it.

mod product;
mod stripe;
mod strips;
mod tiling;
mod triangle;

use std::ops::Range;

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

/// The roundings in a sum of so many products: one per term, and one each for the two factors
/// and for what it is added to.
fn product_roundings(depth: usize) -> usize {
    depth + 3
}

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

    /// Becomes at least the magnitude of the `other`.
    #[inline(always)]
    pub fn cover<S: Simd>(&mut self, simd: S, other: &Self) {
        let registers = S::as_mut_simd_f32s(&mut self.0).0.iter_mut();
        for (own, &entries) in registers.zip(S::as_simd_f32s(&other.0).0) {
            *own = simd.max_f32s(*own, simd.abs_f32s(entries));
        }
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
pub(super) fn plus_products<const N: usize, R: Registers<N>>(
    registers: R,
    mut stack: Stack<N>,
    lefts: [&[Lanes]; N],
    right: &[Lanes],
) -> Stack<N> {
    add_to_columns(registers, &mut stack, 0..R::COLUMNS, lefts, right);
    // A loop would not be unrolled.
    if R::COLUMNS < SIDE {
        add_to_columns(registers, &mut stack, R::COLUMNS..SIDE, lefts, right);
    }
    stack
}

#[inline(always)]
fn add_to_columns<const N: usize>(
    registers: impl Registers<N>,
    stack: &mut Stack<N>,
    columns: Range<usize>,
    lefts: [&[Lanes]; N],
    right: &[Lanes],
) {
    for (terms, factors) in stacked(lefts).zip(right) {
        for c in columns.clone() {
            registers.add_singles(&mut stack[c], factors.0[c], terms);
        }
    }
}

/// What `of_row` gives for `N` rows from the `first` on.
#[inline(always)]
pub(super) fn for_stack<T: Copy, const N: usize>(
    first: usize,
    of_row: impl Fn(usize) -> T,
) -> [T; N] {
    let mut all = [of_row(first); N];
    for (place, one) in all.iter_mut().enumerate().skip(1) {
        *one = of_row(first + place);
    }
    all
}

/// Work on rows of tiles.
pub(super) trait ByStacks {
    /// Takes `N` rows from the `first` on. It must be marked `#[inline(always)]`.
    fn take_stack<const N: usize>(&mut self, registers: impl Registers<N>, first: usize);

    /// Takes them in their order. Of an odd number, the first comes alone.
    #[inline(always)]
    fn take_rows<const N: usize>(&mut self, registers: impl Registers<N>, mut rows: Range<usize>) {
        if rows.len() % N == 1 {
            self.take_stack(registers.simd(), rows.start);
            rows.start += 1;
        }
        for first in rows.step_by(N) {
            self.take_stack(registers, first);
        }
    }
}
