//! Every way to run a kernel. One of them stacks two vectors on any processor.

use pulp::{Arch, Simd, WithSimd};

use super::{Kernel, Lanes, Registers, Row};

#[derive(Debug, Clone, Copy)]
pub enum Way {
    Quickest,
    Unstacked,
    Halves,
}

impl Way {
    pub(in crate::linalg) fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            Self::Quickest => kernel.dispatch(),
            Self::Unstacked => kernel.dispatch_unstacked(),
            Self::Halves => Arch::new().dispatch(Halves(kernel)),
        }
    }

    /// Fails unless all give the same `result`, and returns that.
    pub fn agreed<T: PartialEq>(case: usize, result: impl Fn(Self) -> T) -> T {
        let unstacked = result(Self::Unstacked);
        for way in [Self::Quickest, Self::Halves] {
            assert!(result(way) == unstacked, "{way:?}, case {case}");
        }
        unstacked
    }
}

#[derive(Clone, Copy)]
struct Halves<T>(T);

impl<K: Kernel> WithSimd for Halves<K> {
    type Output = K::Output;

    fn with_simd<S: Simd>(self, simd: S) -> K::Output {
        self.0.run(Halves(simd))
    }
}

impl<S: Simd> Registers<2> for Halves<S> {
    fn simd(self) -> impl Simd {
        self.0
    }

    fn add_singles(self, sums: &mut [Lanes; 2], factor: f32, terms: [Lanes; 2]) {
        for (sum, term) in sums.iter_mut().zip(terms) {
            self.0
                .add_singles(std::array::from_mut(sum), factor, [term]);
        }
    }

    fn add_doubles(self, sums: &mut [Row; 2], factor: f64, terms: [Row; 2]) {
        for (sum, term) in sums.iter_mut().zip(terms) {
            self.0
                .add_doubles(std::array::from_mut(sum), factor, [term]);
        }
    }
}
