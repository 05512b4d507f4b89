//! Kernels that stack two vectors of 256 bits in one register, where the processor has AVX-512.
//!
//! Each lane takes the same steps either way, so the results are the same bit for bit. pulp has
//! AVX-512 too, but it would raise the oldest Rust, and be compiled into all of faer's kernels.

#[cfg(avx512)]
#[clippy::msrv = "1.89"]
mod avx512;
#[cfg(test)]
pub(super) mod testing;

use pulp::{Arch, Simd, WithSimd};

use super::Row;
use super::single::Lanes;

/// Instructions on `N` vectors at a time.
pub(super) trait Registers<const N: usize>: Copy {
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

pub(super) trait Kernel: Sized {
    type Output;

    /// It must be marked `#[inline(always)]`, like all that it calls with the `registers`.
    fn run<const N: usize>(self, registers: impl Registers<N>) -> Self::Output;

    fn dispatch(self) -> Self::Output {
        #[cfg(avx512)]
        if let Some(registers) = avx512::Avx512::detect() {
            return registers.run(self);
        }
        self.dispatch_unstacked()
    }

    fn dispatch_unstacked(self) -> Self::Output {
        struct Unstacked<K>(K);
        impl<K: Kernel> WithSimd for Unstacked<K> {
            type Output = K::Output;

            #[inline(always)]
            fn with_simd<S: Simd>(self, simd: S) -> K::Output {
                self.0.run(simd)
            }
        }
        Arch::new().dispatch(Unstacked(self))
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
