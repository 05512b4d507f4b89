//! A cluster of the tree with its top eigenpair, and the eigenproblem of a union of two.

mod cluster;
mod solver;
mod warm_start;

pub use cluster::{Cluster, Envelope, homogeneities, wider_first};
pub use solver::{Solver, leaves};
