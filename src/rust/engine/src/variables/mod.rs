//! Clustering of variables.

pub mod allocation;
mod dendrogram;
mod description;
pub mod hierarchy;
mod partition;
pub mod rand_index;
pub mod relocation;
pub mod similarity;
pub mod stability;

pub use dendrogram::{Dendrogram, Merge};
pub use description::{Description, describe};
pub use partition::Partition;

/// Losses and squared loadings this close count as equal.
pub const TIE_TOLERANCE: f64 = 1e-12;
