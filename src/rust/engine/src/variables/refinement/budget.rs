//! The work that exact moves of single variables may take, before approximate ones take over.
//!
//! It is counted in entries of the matrices that are iterated on, and so is the same on any machine.

use crate::components::Submatrix;
use crate::data::Gram;

/// The budget per entry of the cross-products. In all it is about the work of building the tree.
const PER_PRODUCT: usize = 30;
/// Small tables get at least this budget. It takes too little time to notice, even when it is spent
/// on each of several starts.
const LEAST: usize = 12_000_000;
/// An expensive round is usually followed by many more. So if a single round uses more than the
/// budget divided by this, exact moves stop at once, and approximate ones take over.
const LEAST_ROUNDS: u64 = 3;

#[derive(Debug)]
pub struct Budget {
    whole: u64,
    spent: u64,
    /// What was spent when the present round began.
    before_round: u64,
    /// The cost of getting one cross-product, by looking it up or by computing it.
    per_entry: usize,
}

impl Budget {
    pub const UNLIMITED: Self = Self {
        whole: u64::MAX,
        spent: 0,
        before_round: 0,
        per_entry: 0,
    };

    /// A budget of about the work of building the tree of `gram`.
    pub fn new(gram: &Gram) -> Self {
        /// Looking up a scattered entry waits for memory, and so costs as much as this many steps.
        const PER_PICK: usize = 16;
        /// Computing an entry from the data takes one step for every so many rows.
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

    /// Call this only while the budget is not spent, since it forgets what the last round cost.
    pub fn begin_round(&mut self) {
        self.before_round = self.spent;
    }

    pub fn is_spent(&self) -> bool {
        self.spent >= self.whole || self.spent - self.before_round >= self.whole / LEAST_ROUNDS
    }

    /// Counts the work of reading a variable's cross-products with a `cluster`.
    pub fn pay_for_look(&mut self, cluster: &Submatrix<'_>) {
        /// The fixed cost of allocating the vectors for them.
        const OVERHEAD: usize = 100;
        self.pay(OVERHEAD + self.per_entry * cluster.columns().len());
    }

    /// Counts the work of finding the first eigenvalue of a `cluster`, starting from its old score.
    pub fn pay_for_first(&mut self, cluster: &Submatrix<'_>) {
        self.pay(cluster.work_per_step());
    }

    /// Counts the work of finding the second eigenvalue. There is no good start for that, so it
    /// takes about four times as long.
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
    fn lasts_for_many_cheap_rounds_but_not_for_one_costly_one() {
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
