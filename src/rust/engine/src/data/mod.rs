//! Tables of numeric and categorical columns, their recoding and cross-products.
//!
//! See "Recoding" in `docs/algorithms.md`.

pub mod adjustment;
pub mod correction;
mod cross_products;
mod filling;
mod gram;
pub mod latent;
mod layout;
pub mod meaning;
pub mod moments;
mod numbers;
mod overlaps;
pub mod pairwise;
pub mod partial_relation;
pub mod ranks;
mod recoding;
pub mod relation;
mod scores;
pub mod screening;
mod shape;
mod sparse_products;
mod table;
mod treatment;
mod weighted_rows;

pub use gram::Gram;
pub use layout::Layout;
pub use numbers::{Numbers, Sparse};
pub use overlaps::Overlaps;
pub(crate) use recoding::inverse_root;
pub use recoding::{Defect, Recoded, Recoding, Standardiser};
pub use scores::{LinearScore, observed_spread, scores, squared_distances};
pub use shape::Shape;
pub(crate) use table::level;
pub use table::{Column, MISSING_CODE, Table};
pub use treatment::{Step, Treated, Treatment};
