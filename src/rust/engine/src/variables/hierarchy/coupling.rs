//! How the top vectors of two clusters meet their cross-products, for the tight bound of one pair.

use super::bounds::Coupling;
use super::cluster::{Cluster, Workspace};
use crate::linalg::kernels::{add_columns, dot};
use crate::linalg::{Columns, Matrix};

impl Cluster {
    /// For `X = C[columns, other]` and their top vectors, `v' X v_other` and `‖X v_other‖²`.
    fn meet(&self, other: &Self, products: &Matrix) -> (f64, f64) {
        let image = other.image.get_or_init(|| {
            let mut image = vec![0.0; products.rows()];
            add_columns(
                &mut image,
                products.values(),
                other.columns(),
                other.vector(),
            );
            image
        });
        let add = |(along, squares), (&c, v): (&usize, &f64)| {
            (along + v * image[c], squares + image[c] * image[c])
        };
        self.columns()
            .iter()
            .zip(self.vector())
            .fold((0.0, 0.0), add)
    }
}

impl Workspace<'_> {
    /// `is_one_of_many` says that both clusters will meet most others too.
    pub fn coupling(&mut self, a: &Cluster, b: &Cluster, is_one_of_many: bool) -> Coupling {
        /// Picking an entry takes as long as reading so many in a row.
        const SCATTER: usize = 12;
        let has_vectors = a.block().is_some() && b.block().is_some();
        let Some(products) = self.gram.products().filter(|_| has_vectors) else {
            let z = self.gram.stored();
            let (of_a, of_b) = (a.score(z), b.score(z));
            return Coupling {
                between_tops: dot(&of_a, &of_b),
                onto_a: self.energy(a, z, &of_b),
                onto_b: self.energy(b, z, &of_a),
                error: 0.0,
            };
        };
        let narrower = a.width().min(b.width());
        if (is_one_of_many && narrower >= 8) || SCATTER * narrower >= products.rows() {
            let (between_tops, onto_a) = a.meet(b, products);
            let onto_b = b.meet(a, products).1;
            return Coupling {
                between_tops,
                onto_a,
                onto_b,
                error: 0.0,
            };
        }
        // The columns of `b` are read. In a batch they are in the cache, unless they are many.
        if b.width() > 4 * a.width() {
            let swapped = self.coupling(b, a, false);
            return Coupling {
                onto_a: swapped.onto_b,
                onto_b: swapped.onto_a,
                ..swapped
            };
        }
        let image = &mut self.scratch;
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
        Coupling {
            between_tops,
            onto_a: image.iter().map(|x| x * x).sum(),
            onto_b,
            error: 0.0,
        }
    }

    /// `x' Z Z' x` over the columns of `cluster`.
    fn energy(&mut self, cluster: &Cluster, z: &Columns, x: &[f64]) -> f64 {
        let image = &mut self.scratch;
        image.clear();
        if let Some(outer) = cluster.outer() {
            image.resize(x.len(), 0.0);
            outer.add_product(image, x);
            return dot(image, x).max(0.0);
        }
        image.resize(cluster.width(), 0.0);
        z.column_dots(image, cluster.columns(), x);
        dot(image, image)
    }
}
