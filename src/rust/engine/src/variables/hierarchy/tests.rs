//! Seeded property tests: the fast hierarchy against the naive one, and each bound
//! against the loss it bounds.

use rand::RngExt;

use super::best_first::Forest;
use super::bounds::{Coupling, Losses, Prover};
use super::clusters::{Solver, homogeneities, leaves};
use super::table::Overlaps;
use super::{build, build_within, bytes_needed, naive};
use crate::Control;
use crate::data::{Gram, Shape};
use crate::linalg::Matrix;
use crate::testing::{KINDS, Kind, Sample, generator, with_threads};
use crate::variables::{Merge, Partition};

fn assert_same_merges(fast: &[Merge], slow: &[Merge], case: &str) {
    assert_eq!(fast.len(), slow.len(), "{case}");
    for (step, (a, b)) in fast.iter().zip(slow).enumerate() {
        assert_eq!(
            (a.low, a.high),
            (b.low, b.high),
            "{case}, step {step}: {a:?} {b:?}"
        );
        assert!(
            (a.height - b.height).abs() < 1e-11,
            "{case}, step {step}: {a:?} {b:?}"
        );
    }
}

fn assert_equals_naive(sample: &Sample, leaves: Option<&Partition>, case: &str) {
    let gram = sample.gram();
    let singles = || (0..gram.variables()).map(|j| vec![j]).collect();
    let groups: Vec<Vec<usize>> = leaves.map_or_else(singles, Partition::members);
    let columns: Vec<_> = groups
        .iter()
        .map(|group| gram.layout().columns_of(group))
        .collect();
    let fast = build(&gram, leaves, &Control::default()).unwrap();
    let slow = naive::merges(&sample.plain_products(), &columns).unwrap();
    assert_same_merges(fast.merges(), &slow, case);
}

fn assert_covariances_equal_naive(matrix: Matrix, case: &str) {
    let leaves: Vec<_> = (0..matrix.cols()).map(|j| vec![j]).collect();
    let slow = naive::merges(&matrix, &leaves).unwrap();
    let gram = Gram::from_covariances(matrix).unwrap();
    let fast = build(&gram, None, &Control::default()).unwrap();
    assert_same_merges(fast.merges(), &slow, case);
}

#[test]
fn equals_the_naive_hierarchy() {
    for kind in KINDS {
        for seed in 0..40 {
            assert_equals_naive(
                &Sample::random(kind, seed),
                None,
                &format!("{kind:?} {seed}"),
            );
        }
    }
}

#[test]
fn equals_the_naive_hierarchy_across_tiles_and_forms() {
    // Tall; wide with summed outer products; wide with clusters that have no matrix.
    for (seed, (rows, variables)) in (0..).zip([(700, 210), (24, 220)]) {
        for kind in [Kind::Numeric, Kind::Noise] {
            let sample = Sample::sized(kind, rows, variables, seed);
            assert_equals_naive(&sample, None, &format!("{kind:?} {rows} x {variables}"));
        }
    }
    assert_equals_naive(&Sample::sized(Kind::Sparse, 45, 220, 2), None, "sparse");
    for kind in [Kind::Noise, Kind::Sparse] {
        let sample = Sample::sized(kind, 280, 1150, 7);
        let leaves = Partition::new((0..1150).map(|j| (j / 131).min(7)).collect()).unwrap();
        assert_equals_naive(&sample, Some(&leaves), "large leaves");
    }
    // Tall, with unions too large for a proof.
    let sample = Sample::sized(Kind::Noise, 300, 700, 8);
    let leaves = Partition::new((0..700).map(|j| j * j / 41_000).collect()).unwrap();
    assert_equals_naive(&sample, Some(&leaves), "large unions");
}

#[test]
fn equals_the_naive_hierarchy_from_groups() {
    for kind in KINDS {
        for seed in 0..15 {
            let sample = Sample::random(kind, seed);
            let mut random = generator(seed);
            let keys: Vec<usize> = (0..sample.variables())
                .map(|_| random.random_range(0..6))
                .collect();
            let leaves = Partition::by_first_appearance(&keys);
            assert_equals_naive(&sample, Some(&leaves), &format!("{kind:?} {seed}"));
        }
    }
}

#[test]
fn equals_the_naive_hierarchy_on_indefinite_covariances() {
    for seed in 0..60 {
        let mut random = generator(seed);
        let size = random.random_range(2..16 + seed as usize);
        let mut matrix = Matrix::zeros(size, size).unwrap();
        for j in 0..size {
            (0..j).for_each(|i| matrix[(i, j)] = random.random_range(-1.0..1.0));
            matrix[(j, j)] = random.random_range(0.2..3.0);
        }
        matrix.mirror_upper();
        assert_covariances_equal_naive(matrix, &format!("seed {seed}"));
    }
}

#[test]
fn equals_the_naive_hierarchy_on_balanced_indicators() {
    // One factor, or two of which only the smaller reaches the whole's homogeneity.
    for sizes in [&[20][..], &[33], &[12, 25], &[25, 12], &[16, 16]] {
        let factors: Vec<usize> = (0..sizes.len()).flat_map(|f| vec![f; sizes[f]]).collect();
        let entry = |i: usize, j: usize| match (i == j, factors[i] == factors[j]) {
            (true, _) => 1.0,
            (_, true) => -1.0 / (sizes[factors[i]] - 1) as f64,
            _ => 0.0,
        };
        let matrix = Matrix::from_fn(factors.len(), factors.len(), entry).unwrap();
        assert_covariances_equal_naive(matrix, &format!("{sizes:?}"));
    }
}

#[test]
fn equals_the_naive_hierarchy_among_more_ties_than_keep_their_vectors() {
    // The indicators of a factor with many categories of one row, and some of more.
    let counts = Vec::from_iter((0..70).map(|j| f64::from(1 + j % 5 / 3 + j / 60)));
    let total = counts.iter().sum::<f64>() + 9.0;
    let odds = |j: usize| (counts[j] / (total - counts[j])).sqrt();
    let entry = |i, j| if i == j { 1.0 } else { -odds(i) * odds(j) };
    assert_covariances_equal_naive(Matrix::from_fn(70, 70, entry).unwrap(), "indicators");
}

#[test]
fn rounds_give_the_tree_of_the_whole_table() {
    let control = Control::default();
    for (seed, kind) in (0..).zip(KINDS) {
        for (rows, variables) in [(6, 90), (30, 400)] {
            let gram = Sample::sized(kind, rows, variables, seed).gram();
            let whole = build(&gram, None, &control).unwrap();
            for capacity in [2, 7, variables / 3, variables - 1, variables] {
                let in_rounds = build_within(&gram, capacity, &control).unwrap();
                let case = format!("{kind:?} {rows} x {variables} within {capacity}");
                assert_same_merges(in_rounds.merges(), whole.merges(), &case);
            }
        }
    }
}

#[test]
fn rounds_give_the_same_tree_where_most_outsiders_are_passed_over() {
    let control = Control::default();
    for (seed, kind) in (0..).zip([Kind::Numeric, Kind::Mixed, Kind::Sparse]) {
        let gram = Sample::sized(kind, 12, 2400, seed).gram();
        let whole = build(&gram, None, &control).unwrap();
        for capacity in [300, 900] {
            let in_rounds = build_within(&gram, capacity, &control).unwrap();
            let case = format!("{kind:?} within {capacity}");
            assert_same_merges(in_rounds.merges(), whole.merges(), &case);
        }
    }
}

#[test]
fn a_lower_limit_lowers_the_estimate_of_wide_data_only() {
    let estimate = |rows, limit| {
        let (columns, variables) = (100_000, 100_000);
        let shape = Shape {
            rows,
            columns,
            variables,
            sparse_cells: None,
            signed: false,
        };
        bytes_needed(shape, None, &Control::new(limit))
    };
    assert!((2e9..4e9).contains(&estimate(Some(100), f64::INFINITY)));
    assert!((0.99e9..=1e9).contains(&estimate(Some(100), 1e9)));
    assert!((3e8..1e9).contains(&estimate(Some(100), 1.0)));
    assert_eq!(estimate(None, 1e9), estimate(None, f64::INFINITY));
}

/// Merges at random, so that the bounds also meet clusters that the hierarchy would avoid.
#[test]
fn every_bound_is_below_the_loss() {
    let control = Control::default();
    for (kind, seed) in KINDS
        .into_iter()
        .flat_map(|kind| (0..12).map(move |seed| (kind, seed)))
    {
        let sample = Sample::random(kind, seed);
        let (gram, products) = (sample.gram(), sample.plain_products());
        let (mut solver, mut prover) = (Solver::new(&gram, &control), Prover::default());
        let room = &mut Vec::new();
        let overlaps = Overlaps::table(&gram, room, &control).unwrap();
        let clusters = leaves(&gram, &control).unwrap();
        let losses = Losses::new(&homogeneities(&clusters), &gram);
        let mut forest = Forest::new(clusters, losses, overlaps);
        let mut columns: Vec<_> = (0..gram.variables())
            .map(|j| gram.layout().columns_of(&[j]))
            .collect();
        let mut random = generator(seed);
        for _ in 1..gram.variables() {
            let alive: Vec<usize> = forest
                .active
                .alive()
                .iter()
                .map(|&slot| slot as usize)
                .collect();
            let chosen = alive[random.random_range(0..alive.len())];
            let mut unions = Vec::new();
            for &other in alive.iter().filter(|&&other| other != chosen) {
                let (a, b) = (&forest.clusters[chosen], &forest.clusters[other]);
                let value = |columns: &[usize]| naive::homogeneity(&products, columns).unwrap();
                let together = value(&[&columns[chosen][..], &columns[other]].concat());
                let loss = value(&columns[chosen]) + value(&columns[other]) - together;
                let overlap = forest.overlaps.get(chosen, other).unwrap();
                let cheap = forest
                    .losses
                    .cheap(a.envelope.value, b.envelope.value, overlap);
                let tight = forest.losses.tight(
                    a.envelope,
                    b.envelope,
                    Coupling::new(&gram, a, b, &mut Vec::new()),
                    overlap,
                );
                let ceilings = [together - 1e-9, together, 1.01 * together];
                prover.load(&gram, [a, b], overlap).unwrap();
                let proven = prover.lowest_ceiling(&ceilings);
                assert_eq!(proven, Ok(Some(ceilings[2])), "{kind:?} {seed}");
                let top = solver.union(a, b, overlap).unwrap();
                let case = format!("{kind:?} {seed}: {cheap} {tight} {loss}");
                assert!(cheap.max(tight) <= loss + 1e-13, "{case}");
                assert!((top.value - together).abs() < 1e-12, "{case}");
                unions.push((other, top));
            }
            let (other, top) = unions.swap_remove(random.random_range(0..unions.len()));
            let (low, high) = (chosen.min(other), chosen.max(other));
            let pair = forest.active.pair(low, high);
            forest.merge(pair, Some(top), 0.0, &mut solver).unwrap();
            let moved = std::mem::take(&mut columns[high]);
            columns[low].extend(moved);
        }
    }
}

#[test]
fn each_fast_path_runs_on_the_data_that_it_is_for() {
    let sample = |kind, rows, variables| Sample::sized(kind, rows, variables, 1).gram();
    let of_entries = |entry: fn(usize, usize) -> f64| {
        Gram::from_covariances(Matrix::from_fn(40, 40, entry).unwrap()).unwrap()
    };
    let groups = Vec::from_iter((0..20).map(|j| Vec::from_iter(10 * j..10 * j + 10)));
    let indicators = of_entries(|i, j| if i == j { 1.0 } else { -1.0 / 39.0 });
    for (path, gram, capacity) in [
        ("threshold graph", sample(Kind::Numeric, 200, 100), 100),
        ("tight bound", sample(Kind::Numeric, 200, 100), 100),
        ("Cholesky bound", sample(Kind::Noise, 200, 300), 300),
        ("Cholesky bound", sample(Kind::Noise, 40, 400), 400),
        ("single-precision tiles", sample(Kind::Noise, 40, 400), 400),
        (
            "outer products of groups",
            sample(Kind::Noise, 20, 200).grouped(&groups).unwrap(),
            20,
        ),
        ("lowest pair", of_entries(|i, j| f64::from(i == j)), 40),
        ("floor", indicators, 40),
        ("window", sample(Kind::Numeric, 30, 400), 100),
        ("no table", sample(Kind::Balanced, 24, 400), 7),
    ] {
        let control = Control::default();
        build_within(&gram, capacity, &control).unwrap();
        assert!(control.has_taken(path), "{path}");
    }
}

#[test]
fn does_not_depend_on_the_number_of_threads() {
    for (kind, rows, variables) in [
        (Kind::Mixed, 3000, 40),
        (Kind::Mixed, 600, 300),
        (Kind::Noise, 40, 700),
    ] {
        let sample = Sample::sized(kind, rows, variables, 1);
        let tree =
            |threads| with_threads(threads, || build(&sample.gram(), None, &Control::default()));
        assert_eq!(tree(1), tree(3));
    }
}

#[test]
fn stops_when_cancelled() {
    let control = Control::default();
    control.cancel();
    let gram = Sample::random(Kind::Numeric, 1).gram();
    assert_eq!(build(&gram, None, &control), Err(crate::Error::Cancelled));
}
