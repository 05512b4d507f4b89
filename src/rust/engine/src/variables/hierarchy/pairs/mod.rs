//! Pairs of clusters: which exist, what is known of their losses, and how to learn more.

mod active_set;
mod candidate;
mod ties;
mod tightening;

pub use active_set::{ActiveSet, Pair};
pub use candidate::{Candidate, Rank, Stage};
pub use ties::{FEW_TIES, Ties, Winner};
pub use tightening::{ClusterPair, Workspace};
