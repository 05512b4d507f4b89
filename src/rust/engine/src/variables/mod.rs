//! Clustering of variables.
//!
//! [`hierarchy`] builds the exact tree. A partition is found in layers, each of which uses only
//! those before it: `scores`, `kmeans`, `refinement`, [`search`] and [`choice`].

mod bulk;
pub mod choice;
pub mod correlations;
mod criterion;
mod dendrogram;
mod description;
pub mod division;
pub mod hierarchy;
pub mod independence;
mod kmeans;
pub mod outline;
mod partition;
pub mod procedure;
pub mod rand_index;
pub mod redundancy;
mod refinement;
pub mod scales;
mod scores;
pub mod search;
pub mod similarity;
pub mod stability;

pub use criterion::Criterion;
pub use dendrogram::{Dendrogram, Merge};
pub use description::{Description, Loadings, describe};
pub use kmeans::{Relocated, Splitter, Start};
pub use partition::Partition;
pub use scores::spectra;

/// Losses and squared loadings this close count as equal.
pub const TIE_TOLERANCE: f64 = 1e-12;
