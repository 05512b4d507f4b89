//! Factor analysis of a correlation matrix.

mod likelihood;
mod model;
mod principal_factor;

pub use model::{Fit, Method, Request, Turn, fit};
