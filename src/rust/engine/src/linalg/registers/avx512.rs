//! The only unsafe code of the engine.

#![expect(unsafe_code, reason = "an `Avx512` proves that the instructions exist")]

use std::arch::x86_64::{
    __m512, __m512d, _mm512_fmadd_pd, _mm512_fmadd_ps, _mm512_set1_pd, _mm512_set1_ps,
};
use std::mem::transmute;

use pulp::Simd;
use pulp::x86::V3;

use super::{Kernel, Lanes, Registers, Row};

#[derive(Clone, Copy)]
pub(super) struct Avx512(V3);

impl Avx512 {
    pub fn detect() -> Option<Self> {
        let exists = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512vl");
        V3::try_new().filter(|_| exists).map(Self)
    }

    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        #[target_feature(enable = "avx512f,avx512vl")]
        fn enabled<K: Kernel>(kernel: K, registers: Avx512) -> K::Output {
            kernel.run(registers)
        }
        // SAFETY: `detect` found both features.
        unsafe { enabled(kernel, self) }
    }
}

impl Registers<2> for Avx512 {
    #[inline(always)]
    fn simd(self) -> impl Simd {
        self.0
    }

    #[inline(always)]
    fn add_singles(self, sums: &mut [Lanes; 2], factor: f32, terms: [Lanes; 2]) {
        // SAFETY: `detect` found the instructions, and both types are sixteen numbers.
        unsafe {
            let [old, terms] = transmute::<[[Lanes; 2]; 2], [__m512; 2]>([*sums, terms]);
            let new = _mm512_fmadd_ps(_mm512_set1_ps(factor), terms, old);
            *sums = transmute::<__m512, [Lanes; 2]>(new);
        }
    }

    #[inline(always)]
    fn add_doubles(self, sums: &mut [Row; 2], factor: f64, terms: [Row; 2]) {
        // SAFETY: `detect` found the instructions, and both types are eight numbers.
        unsafe {
            let [old, terms] = transmute::<[[Row; 2]; 2], [__m512d; 2]>([*sums, terms]);
            let new = _mm512_fmadd_pd(_mm512_set1_pd(factor), terms, old);
            *sums = transmute::<__m512d, [Row; 2]>(new);
        }
    }
}
