//! The cross-products of two clusters, multiplied by their top vectors. The tight bound needs
//! these three numbers.

use crate::data::Gram;
use crate::linalg::kernels::{dot, squared_norm};
use crate::linalg::{Columns, Matrix};
use crate::variables::hierarchy::clusters::Cluster;

/// For clusters A and B, with the top vectors `v_A` and `v_B` and the cross-products `X`.
#[derive(Debug, Clone, Copy)]
pub struct Coupling {
    /// `v_A' X v_B`.
    pub between_tops: f64,
    /// `‖X v_B‖²`.
    pub onto_a: f64,
    /// `‖v_A' X‖²`.
    pub onto_b: f64,
}

impl Coupling {
    pub fn new(gram: &Gram, a: &Cluster, b: &Cluster, scratch: &mut Vec<f64>) -> Self {
        if let Some(products) = gram.products() {
            return Self::of_products(products, a, b, scratch);
        }
        let z = gram.stored();
        let (of_a, of_b) = (a.score(z), b.score(z));
        Self {
            between_tops: dot(&of_a, &of_b),
            onto_a: squared_image(a, z, &of_b, scratch),
            onto_b: squared_image(b, z, &of_a, scratch),
        }
    }

    fn of_products(products: &Matrix, a: &Cluster, b: &Cluster, image: &mut Vec<f64>) -> Self {
        image.clear();
        image.resize(a.width(), 0.0);
        let (mut between_tops, mut onto_b) = (0.0, 0.0);
        for (&c, &weight) in b.columns().iter().zip(b.vector()) {
            let (column, mut along) = (products.column(c), 0.0);
            for ((sum, &row), v) in image.iter_mut().zip(a.columns()).zip(a.vector()) {
                along += v * column[row];
                *sum += weight * column[row];
            }
            between_tops += weight * along;
            onto_b += along * along;
        }
        Self {
            between_tops,
            onto_a: squared_norm(image),
            onto_b,
        }
    }
}

/// `‖Z' x‖²` over the columns of `cluster`.
fn squared_image(cluster: &Cluster, z: &Columns, x: &[f64], image: &mut Vec<f64>) -> f64 {
    image.clear();
    if let Some(outer) = cluster.outer() {
        image.resize(x.len(), 0.0);
        outer.add_product(image, x);
        return dot(image, x).max(0.0);
    }
    image.resize(cluster.width(), 0.0);
    z.column_dots(image, cluster.columns(), x);
    squared_norm(image)
}
