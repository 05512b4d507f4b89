//! K-means on rows, without small clusters.

use crate::linalg::kernels::{add_scaled, scale, squared_norm};
use crate::linalg::{Matrix, first_largest, products};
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

/// The rows of each cluster. `points` has a column per row.
pub(super) fn cluster(
    points: &Matrix,
    count: usize,
    settings: Settings,
    control: &Control,
) -> Result<Vec<Vec<usize>>> {
    let count = count.min(points.cols());
    let from_start = |start: usize| {
        let chosen = random::distinct(
            &mut settings.seed.child(start).stream(),
            points.cols(),
            count,
        );
        lloyd(points, points.select_columns(&chosen)?, control)
    };
    let starts = 0..if count > 1 { settings.starts.max(1) } else { 1 };
    // Each start keeps its labels.
    control.require(starts.len() as f64 * (8.0 * points.cols() as f64 + 100.0))?;
    let mut results = parallel::map(starts, from_start)?;
    let best = first_largest(results.iter().map(|(between, _)| *between), 0.0);
    let mut clusters = vec![Vec::new(); count];
    for (row, label) in results.swap_remove(best).1.into_iter().enumerate() {
        clusters[label].push(row);
    }
    clusters.retain(|rows| !rows.is_empty());
    merge_small(points, &mut clusters, settings.least_size);
    Ok(clusters)
}

/// The sum of squares that the centres explain, and the cluster of each row.
fn lloyd(points: &Matrix, mut centres: Matrix, control: &Control) -> Result<(f64, Vec<usize>)> {
    let count = centres.cols();
    let mut labels = vec![count; points.cols()];
    let (mut sums, mut sizes) = (Matrix::zeros(points.rows(), count)?, vec![0.0; count]);
    let mut nearness = Matrix::zeros(count, points.cols())?;
    for _ in 0..MOST_PASSES {
        control.check()?;
        products::multiply_into(
            nearness.view_mut(),
            centres.view().transpose(),
            points.view(),
        );
        let halves: Vec<f64> = centres
            .columns()
            .map(|centre| 0.5 * squared_norm(centre))
            .collect();
        let mut has_moved = false;
        for ((label, products), point) in labels
            .iter_mut()
            .zip(nearness.columns())
            .zip(points.columns())
        {
            let nearest = first_largest(
                products
                    .iter()
                    .zip(&halves)
                    .map(|(product, half)| product - half),
                0.0,
            );
            if nearest == *label {
                continue;
            }
            for (cluster, sign) in [(*label, -1.0), (nearest, 1.0)]
                .into_iter()
                .filter(|&(cluster, _)| cluster < count)
            {
                add_scaled(sums.column_mut(cluster), sign, point);
                sizes[cluster] += sign;
            }
            (*label, has_moved) = (nearest, true);
        }
        if !has_moved {
            break;
        }
        for ((centre, sum), size) in centres
            .columns_mut()
            .zip(sums.columns())
            .zip(&sizes)
            .filter(|(_, size)| **size > 0.0)
        {
            centre.copy_from_slice(sum);
            scale(centre, 1.0 / size);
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

fn merge_small(points: &Matrix, clusters: &mut Vec<Vec<usize>>, least_size: usize) {
    let centre = |rows: &[usize]| {
        let mut centre = vec![0.0; points.rows()];
        rows.iter()
            .for_each(|&row| add_scaled(&mut centre, 1.0 / rows.len() as f64, points.column(row)));
        centre
    };
    while clusters.len() > 1 {
        let smallest = first_largest(clusters.iter().map(|rows| -(rows.len() as f64)), 0.0);
        if clusters[smallest].len() >= least_size {
            return;
        }
        let small = clusters.remove(smallest);
        let own = centre(&small);
        let nearness = |rows: &Vec<usize>| {
            let mut difference = centre(rows);
            add_scaled(&mut difference, -1.0, &own);
            -squared_norm(&difference) * rows.len() as f64 / (rows.len() + small.len()) as f64
        };
        let nearest = first_largest(
            Vec::from_iter(clusters.iter().map(nearness)).into_iter(),
            0.0,
        );
        clusters[nearest].extend(small);
        clusters[nearest].sort_unstable();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_cluster_joins_its_nearest() {
        let points = Matrix::from_slice(&[0.0, 0.1, 0.2, 9.0, 9.1, 9.2, 14.0], 1, 7).unwrap();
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
