//! The tree of more variables than the table of overlaps can hold.
//!
//! See "The window" in `docs/algorithms.md`.

mod entry_levels;
mod rounds;
mod window;

pub use rounds::run;
