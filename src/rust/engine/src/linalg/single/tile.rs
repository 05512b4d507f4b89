//! Square tiles of single-precision numbers that fit in the processor's registers.

use pulp::Simd;

/// The rows and the columns of a tile.
pub(super) const SIDE: usize = 8;
/// The relative error of one rounding, with room for errors of second order.
pub(super) const ROUNDING: f64 = 0.505 * f32::EPSILON as f64;

/// The roundings in a sum of so many products: one per term, and one each for the two factors
/// and for what it is added to.
pub(super) fn product_roundings(terms: usize) -> usize {
    terms + 3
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

    /// Becomes at least the magnitude of the `other`.
    #[inline(always)]
    pub fn cover<S: Simd>(&mut self, simd: S, other: &Self) {
        let registers = S::as_mut_simd_f32s(&mut self.0).0.iter_mut();
        for (own, &entries) in registers.zip(S::as_simd_f32s(&other.0).0) {
            *own = simd.max_f32s(*own, simd.abs_f32s(entries));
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

/// `tile + left * right'`, for matrices of [`SIDE`] rows.
#[inline(always)]
pub(super) fn plus_products<S: Simd>(
    simd: S,
    mut tile: Tile,
    left: &[Lanes],
    right: &[Lanes],
) -> Tile {
    for (terms, factors) in left.iter().zip(right) {
        for (column, factor) in tile.iter_mut().zip(factors.0) {
            column.add_scaled(simd, factor, terms);
        }
    }
    tile
}
