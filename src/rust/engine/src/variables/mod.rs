//! Clustering of variables.

mod allocation;
mod budget;
mod bulk;
pub mod choice;
mod dendrogram;
mod description;
pub mod division;
mod fits;
pub mod hierarchy;
pub mod independence;
mod loadings;
mod migration;
mod mover;
mod moves;
mod partition;
pub mod procedure;
mod race;
pub mod rand_index;
mod refinement;
mod regrouping;
mod relocation;
mod restarts;
mod scores;
pub mod search;
pub mod similarity;
pub mod spectra;
mod splitting;
pub mod stability;
mod starts;
pub mod thresholds;

pub use dendrogram::{Dendrogram, Merge};
pub use description::{Description, describe};
pub use partition::Partition;
pub use relocation::Relocated;
pub use splitting::Splitter;
pub use starts::Start;

/// Losses and squared loadings this close count as equal.
pub const TIE_TOLERANCE: f64 = 1e-12;
