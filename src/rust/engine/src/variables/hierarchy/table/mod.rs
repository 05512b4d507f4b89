//! The table of overlaps. The *overlap* of two clusters is the sum of their squared cross-products.
//! It gives the cheap bound on their loss, and adds up when clusters merge.

mod batched;
mod condensed;
mod overlaps;
mod tiles;

pub use batched::BatchedTable;
pub use condensed::{BYTES_PER_PAIR, bands, row_start, step_up};
pub use overlaps::Overlaps;
pub use tiles::Tiles;
