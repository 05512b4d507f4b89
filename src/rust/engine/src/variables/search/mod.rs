//! The search for the best partition into a given number of clusters, or that meets a threshold.

mod effort;
mod multistart;
mod thresholds;

pub use super::refinement::Refinement;
pub use effort::Effort;
pub(super) use effort::improve_briefly;
pub use multistart::{Depth, best_partition, bytes_needed};
pub use thresholds::Threshold;
