//! Finds the outliers that would decide a column's correlations on their own.
//!
//! A row's weight here is the number of cases that it stands for. See "A few rows" in
//! `docs/algorithms.md`.

mod distribution;
pub mod outliers;
