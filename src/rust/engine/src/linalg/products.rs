//! Matrix products through faer, in tiles that do not depend on the number of threads.

use faer::linalg::matmul::matmul;
use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::reborrow::ReborrowMut;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

use super::Matrix;
use crate::{Control, Result};

/// Columns per task: wide enough to repay faer's packing, narrow enough to balance threads.
const STRIPE: usize = 192;

/// `target = left * right`, on this thread.
pub fn multiply_into(target: MatMut<'_, f64>, left: MatRef<'_, f64>, right: MatRef<'_, f64>) {
    matmul(target, Accum::Replace, left, right, 1.0, Par::Seq);
}

/// `left * right`, on this thread.
pub fn multiply(left: MatRef<'_, f64>, right: MatRef<'_, f64>) -> Result<Matrix> {
    let mut product = Matrix::zeros(left.nrows(), right.ncols())?;
    multiply_into(product.view_mut(), left, right);
    Ok(product)
}

/// Adds `x'x` to the upper triangle of `target`.
pub fn add_upper_gram(
    target: MatMut<'_, f64>,
    x: MatRef<'_, f64>,
    control: &Control,
) -> Result<()> {
    let mut stripes = Vec::new();
    let mut rest = target;
    while rest.ncols() > 0 {
        let first = rest.ncols().saturating_sub(STRIPE);
        let (before, stripe) = rest.split_at_col_mut(first);
        stripes.push((first, stripe));
        rest = before;
    }
    // The tallest stripes come first, and threads take them in turn.
    let add_stripe = |(first, stripe): (usize, MatMut<'_, f64>)| {
        add_upper_stripe(stripe, first, x);
        control.check()
    };
    if stripes.len() == 1 {
        return stripes.into_iter().try_for_each(add_stripe);
    }
    stripes.into_iter().par_bridge().try_for_each(add_stripe)
}

fn add_upper_stripe(mut stripe: MatMut<'_, f64>, first: usize, x: MatRef<'_, f64>) {
    let width = stripe.ncols();
    let own = x.subcols(first, width);
    let above = stripe.rb_mut().subrows_mut(0, first);
    let earlier = x.subcols(0, first).transpose();
    matmul(above, Accum::Add, earlier, own, 1.0, Par::Seq);
    triangular::matmul(
        stripe.subrows_mut(first, width),
        BlockStructure::TriangularUpper,
        Accum::Add,
        own.transpose(),
        BlockStructure::Rectangular,
        own,
        BlockStructure::Rectangular,
        1.0,
        Par::Seq,
    );
}

/// `x'x`.
pub fn gram_of(x: MatRef<'_, f64>, control: &Control) -> Result<Matrix> {
    // Rows at a time, between which the work can be cancelled.
    const BATCH: usize = 2048;
    let mut product = Matrix::zeros(x.ncols(), x.ncols())?;
    for first in (0..x.nrows()).step_by(BATCH) {
        add_upper_gram(
            product.view_mut(),
            x.subrows(first, BATCH.min(x.nrows() - first)),
            control,
        )?;
    }
    product.mirror_upper();
    Ok(product)
}
