//! The work that exact moves of single variables may take, before approximate ones take over.
//!
//! It is counted in entries of the matrices that are iterated on, and so is the same on any machine.

use crate::components::Submatrix;
use crate::data::Gram;

/// About the work of a tree, per entry of the cross-products.
const PER_PRODUCT: usize = 30;
/// What nobody would notice, even for each of several starts.
const LEAST: usize = 12_000_000;
/// Many more follow a dear round. A budget that pays for fewer than this will not see them
/// through, so the forecast takes over at once.
const LEAST_ROUNDS: u64 = 3;

#[derive(Debug)]
pub struct Budget {
    whole: u64,
    spent: u64,
    /// What was spent when the present round began.
    before_round: u64,
    /// What it takes to pick one of the cross-products, or to compute it.
    per_entry: usize,
}

impl Budget {
    pub const UNLIMITED: Self = Self {
        whole: u64::MAX,
        spent: 0,
        before_round: 0,
        per_entry: 0,
    };

    /// About the work of a tree.
    pub fn new(gram: &Gram) -> Self {
        /// Picking an entry waits for memory.
        const PER_PICK: usize = 16;
        /// Computing one takes so many rows per step.
        const ROWS_PER_STEP: usize = 6;
        let columns = gram.layout().columns();
        let computed = || gram.stored().rows() / ROWS_PER_STEP;
        Self {
            whole: (PER_PRODUCT * columns * columns).max(LEAST) as u64,
            spent: 0,
            before_round: 0,
            per_entry: PER_PICK + gram.products().map_or_else(computed, |_| 0),
        }
    }

    /// Only while it is not spent.
    pub fn begin_round(&mut self) {
        self.before_round = self.spent;
    }

    pub fn is_spent(&self) -> bool {
        self.spent >= self.whole || self.spent - self.before_round >= self.whole / LEAST_ROUNDS
    }

    /// For a variable's cross-products with a `cluster`.
    pub fn pay_for_look(&mut self, cluster: &Submatrix<'_>) {
        /// For the vectors that it allocates.
        const OVERHEAD: usize = 100;
        self.pay(OVERHEAD + self.per_entry * cluster.columns().len());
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
    fn lasts_for_many_cheap_rounds_but_not_for_one_dear_one() {
        let rounds_of = |work: usize| {
            let mut budget = Budget {
                whole: 90,
                ..Budget::UNLIMITED
            };
            (1..100).find(|_| {
                budget.begin_round();
                budget.pay(work);
                budget.is_spent()
            })
        };
        assert_eq!(
            [0, 10, 29, 30].map(rounds_of),
            [None, Some(9), Some(4), Some(1)]
        );
    }
}
