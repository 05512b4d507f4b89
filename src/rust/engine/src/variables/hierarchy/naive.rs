//! The hierarchy by its definition, for tests to compare with.

use crate::Result;
use crate::linalg::{Matrix, dense};
use crate::variables::{Merge, TIE_TOLERANCE};

/// The top eigenvalue of `products[columns, columns]`, by a full decomposition.
pub fn homogeneity(products: &Matrix, columns: &[usize]) -> Result<f64> {
    Ok(dense::eigenvalues(products.select_square(columns)?.view())?[0])
}

/// Tries every pair at every step. `leaves` lists the columns of each leaf.
pub fn merges(products: &Matrix, leaves: &[Vec<usize>]) -> Result<Vec<Merge>> {
    merges_by(homogeneity, products, leaves)
}

/// The length of the sum of the `columns`.
pub fn signed_homogeneity(products: &Matrix, columns: &[usize]) -> Result<f64> {
    Ok(products
        .select_square(columns)?
        .values()
        .iter()
        .sum::<f64>()
        .max(0.0)
        .sqrt())
}

/// [`merges`] by any `homogeneity`.
pub fn merges_by(
    homogeneity: fn(&Matrix, &[usize]) -> Result<f64>,
    products: &Matrix,
    leaves: &[Vec<usize>],
) -> Result<Vec<Merge>> {
    let loss = |a: &[usize], b: &[usize]| -> Result<f64> {
        let apart = homogeneity(products, a)? + homogeneity(products, b)?;
        let loss = apart - homogeneity(products, &[a, b].concat())?;
        Ok(if loss.abs() < TIE_TOLERANCE {
            0.0
        } else {
            loss
        })
    };
    let mut clusters = leaves.to_vec();
    let mut pairs = Vec::new();
    for high in 0..clusters.len() {
        for low in 0..high {
            let height = loss(&clusters[low], &clusters[high])?;
            pairs.push(Merge { low, high, height });
        }
    }
    let mut merges = Vec::new();
    loop {
        let least = pairs
            .iter()
            .map(|pair| pair.height)
            .fold(f64::INFINITY, f64::min);
        let tied = pairs
            .iter()
            .filter(|pair| pair.height <= least + TIE_TOLERANCE);
        let Some(&best) = tied.min_by_key(|pair| (pair.low, pair.high)) else {
            return Ok(merges);
        };
        merges.push(best);
        let moved = std::mem::take(&mut clusters[best.high]);
        clusters[best.low].extend(moved);
        pairs.retain(|pair| pair.low != best.high && pair.high != best.high);
        for pair in &mut pairs {
            if pair.low == best.low || pair.high == best.low {
                pair.height = loss(&clusters[pair.low], &clusters[pair.high])?;
            }
        }
    }
}
