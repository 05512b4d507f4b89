//! Every way to run a kernel.

use pulp::Arch;

use super::{Halves, Kernel, Unstacked};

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
            Self::Unstacked => Arch::new().dispatch(Unstacked(kernel)),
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
