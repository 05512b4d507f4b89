//! Clusters as scales: how reliable they are, and whether they hold in other rows.

pub mod common_rows;
pub mod reliability;
#[cfg(test)]
mod tests;
pub mod validation;
