//! Finds the cells that would decide a column's correlations on their own: codes for missing
//! values, and outliers.
//!
//! A row's weight here is the number of cases that it stands for. See "A few rows" in
//! `docs/algorithms.md`.

pub mod codes;
mod distribution;
pub mod outliers;
