//! The work that exact single moves may take, before [`super::migration`] takes over.
//!
//! It is counted in entries of the matrices that are iterated on, and so is the same on any machine.

/// About the work of a tree, per entry of the cross-products.
const PER_PRODUCT: usize = 30;
/// What nobody would notice.
const LEAST: usize = 40_000_000;
/// A small eigenproblem takes as long as if its rows were so much longer.
const OVERHEAD: usize = 200;

#[derive(Debug)]
pub(super) struct Budget(Option<usize>);

impl Budget {
    pub const UNLIMITED: Self = Self(None);

    /// For a table of so many `columns`.
    pub fn frugal(columns: usize) -> Self {
        Self(Some((PER_PRODUCT * columns * columns).max(LEAST)))
    }

    pub fn is_spent(&self) -> bool {
        self.0 == Some(0)
    }

    /// For picking a variable's cross-products with a cluster of this `width`.
    pub fn pay_for_look(&mut self, width: usize) {
        self.pay(100 + 16 * width);
    }

    /// For the first eigenvalue of a cluster, from a good start.
    pub fn pay_for_first(&mut self, width: usize) {
        self.pay(width * (width + OVERHEAD));
    }

    /// For the second, which has none.
    pub fn pay_for_second(&mut self, width: usize) {
        self.pay(4 * width * (width + OVERHEAD));
    }

    fn pay(&mut self, work: usize) {
        self.0 = self.0.map(|left| left.saturating_sub(work));
    }
}
