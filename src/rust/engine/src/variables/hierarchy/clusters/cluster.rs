//! A cluster of the tree: its columns, its own matrix in the forms that are needed, and its top
//! eigenpair.

use std::borrow::Cow;
use std::sync::OnceLock;

use crate::Result;
use crate::data::Gram;
use crate::linalg::single::{Strips, Triangle};
use crate::linalg::{Columns, Matrix, Symmetric};
use crate::variables::bulk::Bulk;

/// What the bounds know of a cluster's own matrix `C`, with `v` its top vector:
/// `C ⪯ top · v v' + rest · (I − v v')`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Envelope {
    /// The homogeneity.
    pub value: f64,
    pub top: f64,
    pub rest: f64,
}

/// On wide data a cluster is also the matrix `Z Z'` over its columns, which has
/// the same eigenvalues as its block `Z'Z` of the cross-products.
#[derive(Debug, Default)]
pub struct Cluster {
    pub(super) columns: Vec<usize>,
    /// `Z'Z`. Large clusters of wide data do without.
    pub(super) block: Option<Symmetric>,
    /// The unit top eigenvector `v` of `block`.
    pub(super) vector: Vec<f64>,
    /// `Z Z'`, on wide data, once it is smaller than the columns' cells.
    pub(super) outer: Option<Symmetric>,
    /// See [`Self::score`]. A small cluster of sparse data does without.
    pub(super) score: Vec<f64>,
    pub(super) trace: f64,
    /// At least the squared Frobenius norm of `Z'Z`.
    pub(super) squares: f64,
    pub envelope: Envelope,
    pub bulk: Bulk,
    pub(super) rounded: Rounded,
}

impl Cluster {
    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// Empty for a large cluster of wide data, which has only its [`Self::score`].
    pub fn vector(&self) -> &[f64] {
        &self.vector
    }

    /// At least the norm of the terms that its cross-products with `other` are sums of.
    pub fn norm_of_terms(&self, other: &Self, gram: &Gram, overlap: f64) -> f64 {
        gram.products()
            .map_or(self.trace * other.trace, |_| overlap)
            .sqrt()
    }

    pub fn outer(&self) -> Option<&Symmetric> {
        self.outer.as_ref()
    }

    /// `Z v` on wide data, padded as [`Symmetric`] wants it.
    pub fn score(&self, z: &Columns) -> Cow<'_, [f64]> {
        if !self.score.is_empty() {
            return Cow::Borrowed(&self.score);
        }
        let mut score = vec![0.0; z.rows().next_multiple_of(4)];
        z.add_columns(&mut score, &self.columns, &self.vector);
        Cow::Owned(score)
    }

    /// `y += Z Z' x`.
    pub(super) fn add_row_product(&self, y: &mut [f64], z: &Columns, x: &[f64]) {
        match &self.outer {
            Some(outer) => outer.add_product(y, x),
            None => z.add_outer_product(y, &self.columns, x),
        }
    }

    /// `y += S x`, for the matrix `S` that this cluster's eigenpair is found on.
    pub(super) fn add_product(&self, y: &mut [f64], gram: &Gram, x: &[f64]) {
        match &self.block {
            Some(block) => block.add_product(y, x),
            None => self.add_row_product(y, gram.stored(), x),
        }
    }

    pub fn rounded_block(&self, gram: &Gram) -> Result<Cow<'_, Triangle>> {
        remembered(&self.rounded.block, true, || match &self.block {
            Some(block) => Triangle::rounding(block),
            None => match gram.dense_rows() {
                Some(z) => Triangle::square_of(&*self.rounded_columns(z)?),
                None => Triangle::rounding(&gram.block(self.columns())?),
            },
        })
    }

    pub fn rounded_columns(&self, z: &Matrix) -> Result<Cow<'_, Strips>> {
        /// With their padding, fewer columns would take more memory than the data.
        const LEAST_KEPT: usize = 4;
        remembered(&self.rounded.transposed, self.width() >= LEAST_KEPT, || {
            Strips::transposing(z, self.columns())
        })
    }

    pub fn rounded_outer(&self, z: &Matrix) -> Result<Cow<'_, Triangle>> {
        remembered(&self.rounded.outer, true, || match self.outer() {
            Some(outer) => Triangle::rounding(outer),
            None => Triangle::square_of(&Strips::of(z, self.columns())?),
        })
    }
}

/// A cluster's matrices in single precision, once a proof has needed them.
#[derive(Debug, Default)]
pub(super) struct Rounded {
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

/// The wider of two clusters first. A union lists its columns in this order.
pub fn wider_first<C: std::borrow::Borrow<Cluster>>(a: C, b: C) -> (C, C) {
    let key = |cluster: &Cluster| (cluster.width(), cluster.columns[0]);
    if key(a.borrow()) > key(b.borrow()) {
        (a, b)
    } else {
        (b, a)
    }
}

pub fn homogeneities(clusters: &[Cluster]) -> Vec<f64> {
    Vec::from_iter(clusters.iter().map(|cluster| cluster.envelope.value))
}
