//! What keeps a few rows from deciding the correlations, without erasing any value: shorter tails,
//! and a list of the cells through which one or two rows would link columns.
//!
//! A row's weight here is the number of cases that it stands for. See "A few rows" in
//! `docs/algorithms.md`.

mod distribution;
pub mod links;
pub mod tails;
