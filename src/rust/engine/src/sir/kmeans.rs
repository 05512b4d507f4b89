//! K-means on rows, without small clusters.

use super::Predictors;
use crate::linalg::kernels::squared_norm;
use crate::linalg::{Matrix, first_largest};
use crate::parallel;
use crate::random::{self, Seed};
use crate::{Control, Result};

/// The clusters only need to be roughly convex, not optimal.
const MOST_PASSES: usize = 50;

#[derive(Debug, Clone, Copy)]
pub struct Settings {
    pub starts: usize,
    /// A cluster with fewer rows is merged into its nearest, by Ward's distance.
    pub least_size: usize,
    pub seed: Seed,
}

/// The rows of each cluster.
pub(super) fn cluster(
    points: &Predictors<'_>,
    count: usize,
    settings: Settings,
    control: &Control,
) -> Result<Vec<Vec<usize>>> {
    let count = count.min(points.rows());
    let from_start = |start: usize| {
        let chosen = random::distinct(
            &mut settings.seed.child(start).stream(),
            points.rows(),
            count,
        );
        let mut centres = Matrix::zeros(points.cols(), count)?;
        for (centre, row) in centres.columns_mut().zip(chosen) {
            centre.copy_from_slice(points.select_rows(&[row], control)?.values());
        }
        lloyd(points, centres, control)
    };
    let starts = 0..if count > 1 { settings.starts.max(1) } else { 1 };
    // Each start keeps its labels.
    control.require(starts.len() as f64 * (8.0 * points.rows() as f64 + 100.0))?;
    let mut results = parallel::map(starts, from_start)?;
    let best = first_largest(results.iter().map(|(between, _)| *between), 0.0);
    let mut clusters = vec![Vec::new(); count];
    for (row, label) in results.swap_remove(best).1.into_iter().enumerate() {
        clusters[label].push(row);
    }
    clusters.retain(|rows| !rows.is_empty());
    merge_small(points, &mut clusters, settings.least_size, control)?;
    Ok(clusters)
}

/// The sum of squares that the centres explain, and the cluster of each row.
fn lloyd(
    points: &Predictors<'_>,
    mut centres: Matrix,
    control: &Control,
) -> Result<(f64, Vec<usize>)> {
    let count = centres.cols();
    let mut labels = vec![count; points.rows()];
    // Rows start in a last cluster that does not count.
    let (mut sums, mut sizes) = (
        Matrix::zeros(count + 1, points.cols())?,
        vec![0.0; count + 1],
    );
    for _ in 0..MOST_PASSES {
        control.check()?;
        let nearness = points.times(&centres, control)?;
        let halves: Vec<f64> = centres
            .columns()
            .map(|centre| 0.5 * squared_norm(centre))
            .collect();
        let mut moves = Vec::new();
        for (row, label) in labels.iter_mut().enumerate() {
            let of_centre = |(products, half): (&[f64], &f64)| products[row] - half;
            let nearest = first_largest(nearness.columns().zip(&halves).map(of_centre), 0.0);
            if nearest != *label {
                moves.push((row, std::mem::replace(label, nearest), nearest));
            }
        }
        if moves.is_empty() {
            break;
        }
        let shift = |sums: &mut [f64], amount: f64, from: usize, to: usize| {
            sums[from] -= amount;
            sums[to] += amount;
        };
        moves
            .iter()
            .for_each(|&(_, from, to)| shift(&mut sizes, 1.0, from, to));
        for (j, (sums, column)) in sums.columns_mut().zip(points.columns()).enumerate() {
            control.check()?;
            moves
                .iter()
                .for_each(|&(row, from, to)| shift(sums, column[row], from, to));
            for cluster in (0..count).filter(|&cluster| sizes[cluster] > 0.0) {
                centres[(j, cluster)] = sums[cluster] * (1.0 / sizes[cluster]);
            }
        }
    }
    Ok((
        centres
            .columns()
            .zip(sizes)
            .map(|(centre, size)| size * squared_norm(centre))
            .sum(),
        labels,
    ))
}

fn merge_small(
    points: &Predictors<'_>,
    clusters: &mut Vec<Vec<usize>>,
    least_size: usize,
    control: &Control,
) -> Result<()> {
    while clusters.len() > 1 {
        let smallest = first_largest(clusters.iter().map(|rows| -(rows.len() as f64)), 0.0);
        if clusters[smallest].len() >= least_size {
            break;
        }
        let small = clusters.remove(smallest);
        let mut nearness = vec![0.0; clusters.len()];
        for column in points.columns() {
            control.check()?;
            let mean = |rows: &[usize]| {
                rows.iter().map(|&row| column[row]).sum::<f64>() / rows.len() as f64
            };
            let own = mean(&small);
            for (nearness, rows) in nearness.iter_mut().zip(&*clusters) {
                let share = rows.len() as f64 / (rows.len() + small.len()) as f64;
                *nearness -= share * (mean(rows) - own).powi(2);
            }
        }
        let nearest = first_largest(nearness.into_iter(), 0.0);
        clusters[nearest].extend(small);
        clusters[nearest].sort_unstable();
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_cluster_joins_its_nearest() {
        let points = Matrix::from_slice(&[0.0, 0.1, 0.2, 9.0, 9.1, 9.2, 14.0], 7, 1)
            .map(Predictors::Held)
            .unwrap();
        let found = |least_size| {
            let settings = Settings {
                starts: 20,
                least_size,
                seed: Seed(1),
            };
            let mut clusters = cluster(&points, 3, settings, &Control::default()).unwrap();
            clusters.sort_unstable();
            clusters
        };
        assert_eq!(found(1), [vec![0, 1, 2], vec![3, 4, 5], vec![6]]);
        assert_eq!(found(2), [vec![0, 1, 2], vec![3, 4, 5, 6]]);
    }
}
