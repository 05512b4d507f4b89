//! Matrices in single precision, which take half the time to multiply and to factorise.
//!
//! They serve bounds only. Each keeps track of how far rounding may have moved it.

mod cholesky;
mod strips;
mod tile;
mod triangle;

pub use cholesky::Cholesky;
pub use strips::Strips;
pub use triangle::Triangle;
