//! One principal component, and the rules for its sign.

use super::{Accuracy, Submatrix};
use crate::data::{Gram, Layout, inverse_root};
use crate::linalg::kernels::{normalise, scale};
use crate::linalg::{Lanczos, Matrix, first_largest};
use crate::order::ascending;
use crate::{Control, Result};

/// Loadings this close count as equal when a sign is chosen.
const SIGN_TOLERANCE: f64 = 1e-8;

/// A principal component of some recoded columns.
#[derive(Debug, Clone, Default)]
pub struct Component {
    /// The variance of the score. For the first component, the homogeneity.
    pub value: f64,
    /// The unit eigenvector, with an entry per column.
    pub direction: Vec<f64>,
}

impl Component {
    /// From the covariances of the columns with the standardised score.
    pub fn from_loadings(loadings: &[f64]) -> Self {
        let mut direction = loadings.to_vec();
        let value = normalise(&mut direction).powi(2);
        Self { value, direction }
    }

    /// Applies the sign rule. `layout` is that of the component's own variables.
    pub fn orient(&mut self, layout: &Layout) {
        let sign = Self::sign_of(&self.direction, layout);
        scale(&mut self.direction, sign);
    }

    /// The sign that makes a score rise with the variable that loads most on it,
    /// and, if that is categorical, with its category that loads most.
    pub fn sign_of(loadings: &[f64], layout: &Layout) -> f64 {
        let best = first_largest(layout.block_squares(loadings), SIGN_TOLERANCE);
        let block = &loadings[layout.block(best)];
        let strongest = first_largest(block.iter().map(|v| v.abs()), SIGN_TOLERANCE);
        if block[strongest] < 0.0 { -1.0 } else { 1.0 }
    }

    /// Settles what the first component of a cluster's `members` leaves open. It rises with most
    /// of the numeric ones, and in a tie with the best one.
    ///
    /// Every contrast of a categorical variable on its own is a first component. The one taken
    /// is that of the other categories with the commonest, which needs no labels.
    pub fn make_cluster_score(&mut self, gram: &Gram, members: &[usize]) {
        let layout = gram.layout().select(members);
        if let [alone] = *members {
            if gram.is_categorical(alone) {
                let shares = &gram.shares()[gram.layout().block(alone)];
                let commonest = gram.commonest_category(alone);
                let share = shares[commonest] / shares.iter().sum::<f64>();
                let entry =
                    |(at, own): (usize, &f64)| own.sqrt() * (share - f64::from(at == commonest));
                self.direction = shares.iter().enumerate().map(entry).collect();
                normalise(&mut self.direction);
                return;
            }
        }
        self.orient(&layout);
        let numeric = (0..members.len()).filter(|&at| !gram.is_categorical(members[at]));
        let entries = numeric.map(|at| self.direction[layout.block(at).start]);
        let votes = entries
            .filter(|v| v.abs() > SIGN_TOLERANCE)
            .map(f64::signum);
        if votes.sum::<f64>() < 0.0 {
            scale(&mut self.direction, -1.0);
        }
    }

    /// Writes the standardised score as [`Gram::loadings`] takes it.
    pub fn write_axis(&self, axis: &mut [f64], gram: &Gram, columns: &[usize]) {
        axis.fill(0.0);
        gram.stored().add_columns(axis, columns, &self.direction);
        scale(axis, inverse_root(self.value));
    }
}

/// The first component of all the variables.
pub fn first_of_all(gram: &Gram, control: &Control) -> Result<Component> {
    let everything: Vec<usize> = (0..gram.variables()).collect();
    let submatrix = Submatrix::new(gram, &everything, control)?;
    let mut component =
        submatrix.first(None, Accuracy::Vector, &mut Lanczos::default(), control)?;
    component.orient(gram.layout());
    Ok(component)
}

/// The variables by their squared loading on the first component, from the highest. This order
/// does not depend on that of the columns.
pub fn by_centrality(gram: &Gram, control: &Control) -> Result<Vec<usize>> {
    let first = first_of_all(gram, control)?;
    let shares = gram.layout().block_squares(&first.direction);
    // Rounded, so that copies keep their order.
    Ok(ascending(
        shares.map(|share| -(share / SIGN_TOLERANCE).round()),
    ))
}

/// The first component of `Z'Z / n` and its score, for a `Z` that is recoded already.
pub fn first_of_recoded(z: Matrix, control: &Control) -> Result<(Component, Vec<f64>)> {
    let rows = z.rows();
    let gram = Gram::from_weighted_rows(z);
    let mut component = first_of_all(&gram, control)?;
    let columns: Vec<usize> = (0..gram.variables()).collect();
    let score = gram.stored().sum_of(&columns, &component.direction);
    component.value /= rows as f64;
    Ok((component, score))
}
