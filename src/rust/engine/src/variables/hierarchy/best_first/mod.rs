//! The search among all pairs of clusters, which always works on the pair with the lowest bound.

mod audit;
mod forest;
mod queue;
mod scan;
mod search;
mod tournament;
mod workers;

pub use forest::Forest;
pub use search::BestFirst;
