//! Whether chance could have split one cluster in two. With few rows or many variables, k-means
//! finds halves in any cluster, and they look tight on the rows that it found them on.

use super::chance::Chance;
use crate::components::Accuracy;
use crate::data::Gram;
use crate::linalg::first_largest;
use crate::variables::Criterion;
use crate::variables::scores::{Solved, axes_of, solve_each};
use crate::{Control, Result, parallel};

/// True if each of the `clusters` differs from its nearest by more than chance on `size` rows.
pub(super) fn are_real(
    gram: &Gram,
    clusters: &[Vec<usize>],
    size: f64,
    control: &Control,
) -> Result<bool> {
    if clusters.len() < 2 {
        return Ok(true);
    }
    let (clusters, chance) = (
        solve_each(gram, clusters.to_vec(), control)?,
        Chance::new(gram, size),
    );
    let axes = axes_of(gram, &clusters, control)?;
    let with_nearest = |a: usize| {
        let closeness = |b: usize| match clusters[a].correlation(axes.column(a), axes.column(b)) {
            _ if a == b => f64::MIN,
            correlation => Criterion::of(gram).fit(correlation),
        };
        let b = first_largest(
            Vec::from_iter((0..clusters.len()).map(closeness)).into_iter(),
            0.0,
        );
        [a.min(b), a.max(b)]
    };
    let mut pairs = Vec::from_iter((0..clusters.len()).map(with_nearest));
    pairs.sort_unstable();
    pairs.dedup();
    let verdicts = parallel::map(pairs, |pair| {
        is_real(pair.map(|at| &clusters[at]), &chance, control)
    })?;
    Ok(!verdicts.contains(&false))
}

/// Whether two clusters are better than their union by more than chance. What the second score adds
/// must exceed the largest component of the members' own noise.
fn is_real([a, b]: [&Solved<'_>; 2], chance: &Chance<'_>, control: &Control) -> Result<bool> {
    let mut members = [&a.members[..], &b.members].concat();
    members.sort_unstable();
    let (count, rows) = (members.len() as f64, chance.rows_among(&members));
    let union = Solved::new(a.submatrix.gram(), members, Accuracy::Value, control)?;
    let [of_a, of_b, of_union] =
        [a, b, &union].map(|cluster| cluster.shares_explained().iter().sum::<f64>());
    // This is the noise variance of one member. The two scores use up two members' worth of it.
    let noise = (count - of_a - of_b) / (count - 2.0);
    // A chance split has halves of about equal size. So the limit is that for twice the smaller
    // cluster, and a small cluster is not compared with all the noise of a large one.
    let halves = 2 * a.members.len().min(b.members.len());
    Ok(of_a + of_b - of_union > noise * Chance::top_eigenvalue(halves as f64, rows))
}
