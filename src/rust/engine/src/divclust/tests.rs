//! Seeded property tests against trying every question on every cluster.

use super::question::answer;
use super::{Division, Scale, divide, route};
use crate::Control;
use crate::data::{Column, Recoding};
use crate::testing::{Kind, Sample, every_sample, with_threads};

/// Every second categorical variable is ordinal, in reverse.
fn orders(sample: &Sample) -> Vec<Option<Vec<usize>>> {
    let order = |(j, column): (usize, &Column<'_>)| {
        (j % 2 == 1 && column.width() > 1).then(|| (0..column.width()).rev().collect())
    };
    sample
        .table()
        .columns()
        .iter()
        .enumerate()
        .map(order)
        .collect()
}

fn grow(sample: &Sample, clusters: usize) -> Division {
    let (table, control) = (sample.table(), Control::default());
    let recoding = Recoding::fit(&table, &control).unwrap();
    divide(
        &table,
        &recoding,
        &orders(sample),
        Scale::Standard,
        clusters,
        &control,
    )
    .unwrap()
}

/// Ward's distance between the rows that say yes and the others.
fn inertia_between(
    sample: &Sample,
    z: &crate::linalg::Matrix,
    rows: &[usize],
    is_yes: impl Fn(usize) -> bool,
) -> Option<f64> {
    let (yes, no): (Vec<usize>, Vec<usize>) = rows.iter().partition(|&&row| is_yes(row));
    let total: f64 = sample.weights.iter().sum();
    let share = |row: usize| sample.weights[row] / total;
    let mass = |rows: &[usize]| rows.iter().map(|&row| share(row)).sum::<f64>();
    let mean = |rows: &[usize], z: &[f64]| {
        rows.iter()
            .map(|&row| share(row).sqrt() * z[row])
            .sum::<f64>()
            / mass(rows)
    };
    let distance: f64 = z
        .columns()
        .map(|z| (mean(&yes, z) - mean(&no, z)).powi(2))
        .sum();
    (!yes.is_empty() && !no.is_empty()).then(|| distance * mass(&yes) * mass(&no) / mass(rows))
}

#[test]
fn each_split_is_the_best_question_on_the_best_cluster() {
    // Large enough to be cut through bins.
    let large = [
        Kind::Noise,
        Kind::Incomplete,
        Kind::Weighted,
        Kind::NearlyDuplicated,
    ];
    let large = large.map(|kind| (format!("large {kind:?}"), Sample::sized(kind, 1500, 4, 2)));
    let wide = [Kind::Mixed, Kind::Weighted, Kind::Incomplete];
    let wide = wide.map(|kind| (format!("wide {kind:?}"), Sample::sized(kind, 14, 60, 2)));
    for (case, sample) in every_sample(5).chain(large).chain(wide) {
        let (table, z, ordinal) = (sample.table(), sample.plain_rows(), orders(&sample));
        let division = grow(&sample, 7);
        let nodes = |steps| {
            route(
                &table,
                &division.splits[..steps],
                &division.typical,
                &Control::default(),
            )
            .unwrap()
        };
        assert_eq!(
            division.heights.len() + 1,
            division.most_clusters.min(7),
            "{case}"
        );
        for (step, &height) in division.heights.iter().enumerate() {
            let (before, after) = (nodes(step), nodes(step + 1));
            let rows_of = |node| {
                Vec::from_iter(
                    table
                        .counted_rows()
                        .into_iter()
                        .filter(|&row| before[row] == node),
                )
            };
            let mut gains = Vec::new();
            for rows in (0..=2 * step).map(rows_of) {
                for (j, &column) in table.columns().iter().enumerate() {
                    let value = |row| answer(column, row, division.typical[j]);
                    if column.width() == 1 || ordinal[j].is_some() {
                        gains.extend(rows.iter().filter_map(|&at| {
                            inertia_between(&sample, &z, &rows, |row| value(row) < value(at))
                        }));
                    } else {
                        let subsets = 0..1 << (column.width() - 1);
                        gains.extend(subsets.filter_map(|set| {
                            inertia_between(&sample, &z, &rows, |row| {
                                set >> value(row) as usize & 1 == 1
                            })
                        }));
                    }
                }
            }
            let made = inertia_between(&sample, &z, &rows_of(division.splits[step].node), |row| {
                after[row] % 2 == 1
            });
            assert!((made.unwrap() - height).abs() < 1e-9, "{case}, step {step}");
            assert!(
                (gains.into_iter().fold(0.0, f64::max) - height).abs() < 1e-9,
                "{case}, step {step}"
            );
        }
    }
}

#[test]
fn splitting_to_the_end_explains_all_the_inertia() {
    for kind in [
        Kind::Mixed,
        Kind::Categorical,
        Kind::Balanced,
        Kind::Weighted,
    ] {
        let division = grow(&Sample::random(kind, 3), usize::MAX);
        assert_eq!(division.heights.len() + 1, division.most_clusters);
        assert!((division.heights.iter().sum::<f64>() - division.total_inertia).abs() < 1e-10);
    }
}

#[test]
fn does_not_depend_on_the_number_of_threads() {
    let sample = Sample::sized(Kind::Incomplete, 9000, 8, 1);
    assert_eq!(
        with_threads(1, || grow(&sample, 20)),
        with_threads(3, || grow(&sample, 20))
    );
}
