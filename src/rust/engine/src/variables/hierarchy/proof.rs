//! Proofs that the homogeneity of a union is below a ceiling, without finding it.
//!
//! See "The ceiling" in `docs/algorithms.md`.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::cluster::Cluster;
use crate::Result;
use crate::data::Gram;
use crate::linalg::{Ceiling, Columns, Matrix, Stripe, Strips, Triangle};

/// With more rows than this, rounding would take most of a proof's lead.
const MOST_ROWS: usize = 640;
/// A wider union is iterated as quickly: in single precision if the data is tall, or on sparse rows.
const MOST_WIDTH: usize = 300;
/// A narrower union is iterated as quickly.
const LEAST_WIDTH: usize = 8;

/// A cluster's matrices in single precision, once a proof has needed them.
#[derive(Debug, Default)]
pub(super) struct Sketch {
    /// `Z'Z`.
    block: OnceLock<Triangle>,
    /// `Z'`, on wide data.
    transposed: OnceLock<Strips>,
    /// `Z Z'`, on wide data.
    outer: OnceLock<Triangle>,
}

/// Keeps what `make` gives in `cell`, if it `is_worth_keeping`.
pub(super) fn remembered<T: Clone>(
    cell: &OnceLock<T>,
    is_worth_keeping: bool,
    make: impl FnOnce() -> Result<T>,
) -> Result<Cow<'_, T>> {
    if let Some(known) = cell.get() {
        return Ok(Cow::Borrowed(known));
    }
    let made = make()?;
    Ok(if is_worth_keeping {
        Cow::Borrowed(cell.get_or_init(|| made))
    } else {
        Cow::Owned(made)
    })
}

impl Cluster {
    fn rounded_block(&self, gram: &Gram) -> Result<Cow<'_, Triangle>> {
        remembered(&self.sketch.block, true, || match self.block() {
            Some(block) => Triangle::rounding(block),
            None => match gram.dense_rows() {
                Some(z) => Triangle::square_of(&*self.rounded_columns(z)?),
                None => Triangle::rounding(&gram.block(self.columns())?),
            },
        })
    }

    pub(super) fn rounded_columns(&self, z: &Matrix) -> Result<Cow<'_, Strips>> {
        // With their padding, fewer would take more memory than the data.
        remembered(&self.sketch.transposed, self.width() >= 4, || {
            Strips::transposing(z, self.columns())
        })
    }

    fn rounded_outer(&self, z: &Matrix) -> Result<Cow<'_, Triangle>> {
        remembered(&self.sketch.outer, true, || match self.outer() {
            Some(outer) => Triangle::rounding(outer),
            None => Triangle::square_of(&Strips::of(z, self.columns())?),
        })
    }
}

/// Holds scratch space to reuse.
#[derive(Debug, Default)]
pub(super) struct Prover {
    union: Triangle,
    ceiling: Ceiling,
}

/// `Z`, if `Z Z'` is the quicker to factorise for a union of this `width`.
pub(super) fn few_rows(gram: &Gram, width: usize) -> Option<&Matrix> {
    // The union's block is smaller, but may have to be multiplied out first.
    let tenths = if gram.products().is_some() { 9 } else { 6 };
    gram.dense_rows()
        .filter(|z| 10 * width >= tenths * z.rows())
}

/// Whether a union of this `width` can be given to [`Prover::lowest_ceiling`].
pub(super) fn is_within_reach(gram: &Gram, width: usize) -> bool {
    let most = gram.dense_rows().map_or(MOST_WIDTH, |_| MOST_ROWS);
    width >= LEAST_WIDTH && few_rows(gram, width).map_or(width, Matrix::rows) <= most
}

impl Prover {
    /// Takes on the matrix of a union. The `stripe`, if there is one, is that of `younger`.
    pub fn load(
        &mut self,
        gram: &Gram,
        [elder, younger]: [&Cluster; 2],
        overlap: f64,
        stripe: Option<&Stripe>,
    ) -> Result<()> {
        let union = &mut self.union;
        if let Some(z) = few_rows(gram, elder.width() + younger.width()) {
            let (wider, narrower) = super::cluster::wider_first(elder, younger);
            union.copy_from(&*wider.rounded_outer(z)?)?;
            if 4 * narrower.width() >= z.rows() {
                union.add(&*narrower.rounded_outer(z)?);
            } else {
                union.add_square(&Strips::of(z, narrower.columns())?);
            }
        } else {
            union.set_diagonal_blocks(
                &*elder.rounded_block(gram)?,
                &*younger.rounded_block(gram)?,
            )?;
            let norm = elder.norm_of_terms(younger, gram, overlap);
            let (first, second) = (elder.columns(), younger.columns());
            match (stripe, gram.products(), gram.stored()) {
                (Some(stripe), ..) => union.copy_between(stripe, first, norm),
                (_, Some(products), _) => union.gather_between(products, first, second, norm),
                (.., Columns::Dense(z)) => union
                    .multiply_between(&*elder.rounded_columns(z)?, &*younger.rounded_columns(z)?),
                (.., Columns::Sparse(z)) => {
                    let mut between = Matrix::zeros(first.len(), second.len())?;
                    z.cross(between.values_mut(), first, second)?;
                    let [first, second] = [first, second].map(|all| Vec::from_iter(0..all.len()));
                    union.gather_between(&between, &first, &second, norm);
                }
            }
        }
        Ok(())
    }

    /// Hands over the matrix, so that a large one is not kept.
    pub fn take_union(&mut self) -> Triangle {
        std::mem::take(&mut self.union)
    }

    /// The first of the `ceilings` that is proven to be above the homogeneity of the union.
    pub fn lowest_ceiling(&mut self, ceilings: &[f64]) -> Result<Option<f64>> {
        for &ceiling in ceilings {
            if self.ceiling.holds(&self.union, ceiling)? {
                return Ok(Some(ceiling));
            }
        }
        Ok(None)
    }
}
