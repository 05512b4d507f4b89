//! Kernels that stack two vectors of 256 bits: in one register where the processor has AVX-512, and
//! else in two.
//!
//! Each lane takes the same steps either way, so the results are the same bit for bit. pulp has
//! AVX-512 too, but it would raise the oldest Rust, and be compiled into all of faer's kernels.

#[cfg(avx512)]
#[clippy::msrv = "1.89"]
mod avx512;
#[cfg(test)]
pub(super) mod testing;

use std::array::from_mut;

use pulp::{Arch, Simd, WithSimd};

use super::Row;
use super::single::{Lanes, SIDE};

/// Instructions on `N` vectors at a time.
pub(super) trait Registers<const N: usize>: Copy {
    /// The columns of a tile whose sums are taken at a time.
    const COLUMNS: usize = SIDE;

    /// For work on one vector.
    fn simd(self) -> impl Simd;

    /// `sums += factor * terms`.
    fn add_singles(self, sums: &mut [Lanes; N], factor: f32, terms: [Lanes; N]);

    /// `sums += factor * terms`.
    fn add_doubles(self, sums: &mut [Row; N], factor: f64, terms: [Row; N]);
}

impl<S: Simd> Registers<1> for S {
    #[inline(always)]
    fn simd(self) -> impl Simd {
        self
    }

    #[inline(always)]
    fn add_singles(self, [sum]: &mut [Lanes; 1], factor: f32, [terms]: [Lanes; 1]) {
        sum.add_scaled(self, factor, &terms);
    }

    #[inline(always)]
    fn add_doubles(self, [sum]: &mut [Row; 1], factor: f64, [terms]: [Row; 1]) {
        let factor = self.splat_f64s(factor);
        let sums = S::as_mut_simd_f64s(&mut sum.0).0.iter_mut();
        for (sum, &terms) in sums.zip(S::as_simd_f64s(&terms.0).0) {
            *sum = self.mul_add_e_f64s(factor, terms, *sum);
        }
    }
}

/// Two vectors in two registers. Each factor then serves two sums, which spares a third of the loads.
#[derive(Clone, Copy)]
struct Halves<T>(T);

impl<S: Simd> Registers<2> for Halves<S> {
    /// The sums of a whole tile would take all the registers.
    const COLUMNS: usize = SIDE / 2;

    #[inline(always)]
    fn simd(self) -> impl Simd {
        self.0
    }

    #[inline(always)]
    fn add_singles(self, [upper, lower]: &mut [Lanes; 2], factor: f32, terms: [Lanes; 2]) {
        upper.add_scaled(self.0, factor, &terms[0]);
        lower.add_scaled(self.0, factor, &terms[1]);
    }

    #[inline(always)]
    fn add_doubles(self, [upper, lower]: &mut [Row; 2], factor: f64, terms: [Row; 2]) {
        self.0.add_doubles(from_mut(upper), factor, [terms[0]]);
        self.0.add_doubles(from_mut(lower), factor, [terms[1]]);
    }
}

impl<K: Kernel> WithSimd for Halves<K> {
    type Output = K::Output;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> K::Output {
        self.0.run(Halves(simd))
    }
}

struct Unstacked<K>(K);

impl<K: Kernel> WithSimd for Unstacked<K> {
    type Output = K::Output;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> K::Output {
        self.0.run(simd)
    }
}

pub(super) trait Kernel: Sized {
    type Output;
    /// False if it has the registers full with one vector at a time.
    const TAKES_HALVES: bool = true;

    /// It must be marked `#[inline(always)]`, like all that it calls with the `registers`.
    fn run<const N: usize>(self, registers: impl Registers<N>) -> Self::Output;

    fn dispatch(self) -> Self::Output {
        #[cfg(avx512)]
        if let Some(registers) = avx512::Avx512::detect() {
            return registers.run(self);
        }
        if Self::TAKES_HALVES {
            Arch::new().dispatch(Halves(self))
        } else {
            Arch::new().dispatch(Unstacked(self))
        }
    }
}

/// The entries of one or two `slices`, side by side, with no checks in the loop that takes them.
#[inline(always)]
pub(super) fn stacked<T: Copy, const N: usize>(slices: [&[T]; N]) -> impl Iterator<Item = [T; N]> {
    const { assert!(N <= 2) };
    slices[0].iter().zip(slices[N - 1]).map(|(&first, &last)| {
        let mut entries = [first; N];
        entries[N - 1] = last;
        entries
    })
}
