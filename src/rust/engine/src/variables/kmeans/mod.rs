//! The k-means algorithm for variables, and the partitions that it starts from.

mod relocation;
mod splitting;
mod starts;

pub use relocation::Relocated;
pub(super) use relocation::{TO_THE_END, relocate, relocate_with};
pub(super) use splitting::Bisection;
pub use splitting::Splitter;
pub use starts::Start;
pub(super) use starts::best_of;
