//! The work that exact single moves may take, before [`super::migration`] takes over.
//!
//! It is counted in entries of the matrices that are iterated on, and so is the same on any machine.

use crate::components::Submatrix;
use crate::data::Gram;

/// About the work of a tree, per entry of the cross-products.
const PER_PRODUCT: usize = 30;
/// What nobody would notice, even for each of several starts.
const LEAST: usize = 12_000_000;
/// Many more follow a dear sweep. A budget that pays for fewer than this will not see them
/// through, so the forecast takes over at once.
const LEAST_SWEEPS: u64 = 3;

#[derive(Debug)]
pub(super) struct Budget {
    whole: u64,
    spent: u64,
    /// What was spent when the present sweep began.
    before_sweep: u64,
    /// What it takes to pick one of the cross-products, or to compute it.
    per_entry: usize,
}

impl Budget {
    pub const UNLIMITED: Self = Self {
        whole: u64::MAX,
        spent: 0,
        before_sweep: 0,
        per_entry: 0,
    };

    /// For one of so many `starts`. Two get the work of a tree each, and more share that.
    pub fn frugal(gram: &Gram, starts: usize) -> Self {
        let columns = gram.layout().columns();
        // Picking an entry waits for memory. Computing one takes several rows per step.
        let computed = || gram.stored().rows() / 6;
        Self {
            whole: (2 * PER_PRODUCT * columns * columns / starts.max(2)).max(LEAST) as u64,
            spent: 0,
            before_sweep: 0,
            per_entry: 16 + gram.products().map_or_else(computed, |_| 0),
        }
    }

    /// Only while it is not spent.
    pub fn begin_sweep(&mut self) {
        self.before_sweep = self.spent;
    }

    pub fn is_spent(&self) -> bool {
        self.spent >= self.whole || self.spent - self.before_sweep >= self.whole / LEAST_SWEEPS
    }

    pub fn is_half_spent(&self) -> bool {
        self.is_spent() || self.spent >= self.whole / 2
    }

    /// For a variable's cross-products with a `cluster`.
    pub fn pay_for_look(&mut self, cluster: &Submatrix<'_>) {
        self.pay(100 + self.per_entry * cluster.columns().len());
    }

    /// For the first eigenvalue of a `cluster`, from a good start.
    pub fn pay_for_first(&mut self, cluster: &Submatrix<'_>) {
        self.pay(cluster.work_per_step());
    }

    /// For the second, which has none.
    pub fn pay_for_second(&mut self, cluster: &Submatrix<'_>) {
        self.pay(4 * cluster.work_per_step());
    }

    fn pay(&mut self, work: usize) {
        self.spent += work as u64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lasts_for_many_cheap_sweeps_but_not_for_one_dear_one() {
        let sweeps_of = |work: usize| {
            let mut budget = Budget {
                whole: 90,
                ..Budget::UNLIMITED
            };
            (1..100).find(|_| {
                budget.begin_sweep();
                budget.pay(work);
                budget.is_spent()
            })
        };
        assert_eq!(
            [0, 10, 29, 30].map(sweeps_of),
            [None, Some(9), Some(4), Some(1)]
        );
    }
}
