//! Proves that the homogeneity of a union is below a ceiling, without finding it.
//!
//! See "The Cholesky bound" in `docs/algorithms.md`.

use crate::Result;
use crate::data::Gram;
use crate::linalg::single::{Cholesky, Strips, Triangle};
use crate::linalg::{Columns, Matrix};
use crate::variables::hierarchy::clusters::{Cluster, wider_first};

/// With more rows than this, rounding would take most of a proof's lead.
const MOST_ROWS: usize = 640;
/// A wider union is iterated as quickly, unless the data is dense and wide.
const MOST_WIDTH: usize = 300;
/// A narrower union is iterated as quickly.
const LEAST_WIDTH: usize = 8;

/// Holds scratch space to reuse.
#[derive(Debug, Default)]
pub struct Prover {
    union: Triangle,
    cholesky: Cholesky,
}

/// `Z`, if `Z Z'` is the quicker to factorise for a union of this `width`.
fn few_rows(gram: &Gram, width: usize) -> Option<&Matrix> {
    /// The union's own block is smaller than that, but has to be multiplied out first.
    const COLUMNS_PER_ROW: f64 = 0.6;
    gram.dense_rows()
        .filter(|z| width as f64 >= COLUMNS_PER_ROW * z.rows() as f64)
}

impl Prover {
    /// Whether a union of this `width` can be given to [`Prover::lowest_ceiling`].
    pub fn can_take(gram: &Gram, width: usize) -> bool {
        let most = gram.dense_rows().map_or(MOST_WIDTH, |_| MOST_ROWS);
        width >= LEAST_WIDTH && few_rows(gram, width).map_or(width, Matrix::rows) <= most
    }

    /// Takes on the matrix of a union.
    pub fn load(&mut self, gram: &Gram, [older, newer]: [&Cluster; 2], overlap: f64) -> Result<()> {
        let union = &mut self.union;
        if let Some(z) = few_rows(gram, older.width() + newer.width()) {
            let (wider, narrower) = wider_first(older, newer);
            union.copy_from(&*wider.rounded_outer(z)?)?;
            // From a quarter of the rows on, its own `Z Z'` is the less work to add.
            if 4 * narrower.width() >= z.rows() {
                union.add(&*narrower.rounded_outer(z)?);
            } else {
                union.add_square(&Strips::of(z, narrower.columns())?);
            }
        } else {
            union
                .set_diagonal_blocks(&*older.rounded_block(gram)?, &*newer.rounded_block(gram)?)?;
            let norm = older.norm_of_terms(newer, gram, overlap);
            let (first, second) = (older.columns(), newer.columns());
            match (gram.products(), gram.stored()) {
                (Some(products), _) => union.gather_between(products, first, second, norm),
                (_, Columns::Dense(z)) => {
                    union.multiply_between(&*older.rounded_columns(z)?, &*newer.rounded_columns(z)?)
                }
                (_, Columns::Sparse(z)) => {
                    let mut between = Matrix::zeros(first.len(), second.len())?;
                    z.cross(between.values_mut(), first, second)?;
                    let [first, second] = [first, second].map(|all| Vec::from_iter(0..all.len()));
                    union.gather_between(&between, &first, &second, norm);
                }
            }
        }
        Ok(())
    }

    /// The first of the `ceilings` that is proven to be above the homogeneity of the union.
    pub fn lowest_ceiling(&mut self, ceilings: &[f64]) -> Result<Option<f64>> {
        for &ceiling in ceilings {
            if self.cholesky.proves(&self.union, ceiling)? {
                return Ok(Some(ceiling));
            }
        }
        Ok(None)
    }
}
