//! The scores of the clusters of a partition, and how well each variable fits each of them.

mod allocation;
mod fits;
mod solved;
pub mod spectra;
mod tracked;

pub(super) use allocation::allocate;
pub(super) use fits::{Fits, News, for_each_fit, for_each_new_fit};
pub(super) use solved::{Solved, axes_of, solve_each};
pub(super) use tracked::Scores;
