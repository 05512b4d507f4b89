//! Counts the memory of the candidate pairs as they grow, since ties make it unpredictable.

use crate::variables::hierarchy::pairs::Candidate;
use crate::{Control, Result};

#[derive(Debug, Default)]
pub struct Audit {
    /// Their bytes when last counted, and the candidates since.
    bytes: f64,
    unaudited: usize,
}

impl Audit {
    /// Counts their `bytes` anew if enough have come, and refuses too many beside the `table`.
    pub fn check(
        &mut self,
        new_candidates: usize,
        bytes: impl FnOnce() -> f64,
        table: f64,
        control: &Control,
    ) -> Result<()> {
        /// A count takes time in all the candidates, so it waits until they have grown by this share.
        const GROWTH: f64 = 0.125;
        /// Less is within the estimate's margin.
        const LEAST_BYTES: f64 = 1e5;
        self.unaudited += new_candidates;
        if (self.unaudited * size_of::<Candidate>()) as f64 <= GROWTH * self.bytes + LEAST_BYTES {
            return Ok(());
        }
        (self.bytes, self.unaudited) = (bytes(), 0);
        // They are still growing, so a refusal asks for room to spare.
        let enough = |_| control.require(table + 2.0 * self.bytes);
        control.require(table + self.bytes).or_else(enough)
    }
}
