//! Matrices in single precision, cut into tiles that stay in registers.
//!
//! They serve bounds only. Each keeps track of how far rounding may have moved it.

mod strips;
mod triangle;

use pulp::Simd;

pub use strips::Strips;
pub use triangle::Triangle;
pub(super) use triangle::row_start;

/// The rows and the columns of a tile.
pub(super) const SIDE: usize = 8;
/// The relative error of one rounding, with room for errors of second order.
pub(super) const ROUNDING: f64 = 0.505 * f32::EPSILON as f64;

/// One column of a tile.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Lanes(pub [f32; SIDE]);

pub(super) type Tile = [Lanes; SIDE];

impl Lanes {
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

/// `tile + left * right'`, for two matrices of [`SIDE`] rows.
#[inline(always)]
pub(super) fn plus_product<S: Simd>(simd: S, tile: &Tile, left: &[Lanes], right: &[Lanes]) -> Tile {
    let mut sums = *tile;
    for (column, factors) in left.iter().zip(right) {
        for (sum, &factor) in sums.iter_mut().zip(&factors.0) {
            sum.add_scaled(simd, factor, column);
        }
    }
    sums
}
