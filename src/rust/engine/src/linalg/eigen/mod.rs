//! Eigenpairs of symmetric matrices: the leading few by [`Lanczos`] iteration, and all of them by
//! a [`dense`] decomposition.

mod back_transform;
pub mod dense;
mod householder;
mod lanczos;
mod ql;
mod tridiagonal;

pub use lanczos::{Eigenpair, Lanczos, StartVector};
