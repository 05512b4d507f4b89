//! Proofs that the homogeneity of a union is below a ceiling, without finding it.
//!
//! See "The ceiling" in `docs/algorithms.md`.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::cluster::Cluster;
use crate::Result;
use crate::data::Gram;
use crate::linalg::{Ceiling, Matrix, Strips, Triangle};

/// With more rows than this, rounding would take most of a proof's lead.
const MOST_ROWS: usize = 640;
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
fn remembered<T: Clone>(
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
            None => Triangle::square_of(&*self.rounded_columns(gram.stored())?),
        })
    }

    fn rounded_columns(&self, z: &Matrix) -> Result<Cow<'_, Strips>> {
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
fn few_rows(gram: &Gram, width: usize) -> Option<&Matrix> {
    gram.rows().filter(|z| 5 * width >= 3 * z.rows())
}

/// Whether a union of this `width` can be given to [`Prover::lowest_ceiling`].
pub(super) fn is_within_reach(gram: &Gram, width: usize) -> bool {
    width >= LEAST_WIDTH && few_rows(gram, width).map_or(width, Matrix::rows) <= MOST_ROWS
}

impl Prover {
    /// The first of the `ceilings` that is proven to be above the homogeneity of the union.
    /// Many calls in a row have the same `younger`, so its columns are in the cache.
    pub fn lowest_ceiling(
        &mut self,
        gram: &Gram,
        [elder, younger]: [&Cluster; 2],
        overlap: f64,
        ceilings: &[f64],
    ) -> Result<Option<f64>> {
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
            match gram.rows() {
                Some(z) => union
                    .multiply_between(&*elder.rounded_columns(z)?, &*younger.rounded_columns(z)?),
                None => union.gather_between(
                    gram.stored(),
                    elder.columns(),
                    younger.columns(),
                    overlap.sqrt(),
                ),
            }
        }
        for &ceiling in ceilings {
            if self.ceiling.holds(union, ceiling)? {
                return Ok(Some(ceiling));
            }
        }
        Ok(None)
    }
}
