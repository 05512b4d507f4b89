//! Seeded random tables, and their recoding by the definition.

use rand::RngExt;

use crate::Control;
use crate::data::{Column, Gram, MISSING_CODE, Numbers, Recoding, Sparse, Table};
use crate::linalg::{Matrix, dense, products};
use crate::random::{Seed, Stream};
use crate::variables::Partition;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Noise,
    Numeric,
    Categorical,
    Mixed,
    Wide,
    Duplicated,
    NearlyDuplicated,
    Balanced,
    Incomplete,
    Weighted,
    /// Counts that are mostly zero, with gaps, weights and a few other variables.
    Sparse,
}

pub const KINDS: [Kind; 11] = [
    Kind::Noise,
    Kind::Numeric,
    Kind::Categorical,
    Kind::Mixed,
    Kind::Wide,
    Kind::Duplicated,
    Kind::NearlyDuplicated,
    Kind::Balanced,
    Kind::Incomplete,
    Kind::Weighted,
    Kind::Sparse,
];

pub fn generator(seed: u64) -> Stream {
    Seed(seed).stream()
}

/// So many samples of each kind, with their names.
pub fn every_sample(seeds: u64) -> impl Iterator<Item = (String, Sample)> {
    let named = |kind, seed| (format!("{kind:?} {seed}"), Sample::random(kind, seed));
    KINDS
        .into_iter()
        .flat_map(move |kind| (0..seeds).map(move |seed| named(kind, seed)))
}

/// By a full decomposition of each cluster's block of `products`.
pub fn homogeneity_of(gram: &Gram, products: &Matrix, partition: &Partition) -> f64 {
    let top = |members: &Vec<usize>| {
        let block = products
            .select_square(&gram.layout().columns_of(members))
            .unwrap();
        dense::eigenvalues(block.view()).unwrap()[0]
    };
    partition.members().iter().map(top).sum()
}

/// Standardised variables with these correlations off the diagonal.
pub fn correlated(count: usize, correlation: impl Fn(usize, usize) -> f64 + Sync) -> Gram {
    let entry = |a: usize, b: usize| {
        if a == b {
            1.0
        } else {
            correlation(a.min(b), a.max(b))
        }
    };
    Gram::from_covariances(Matrix::from_fn(count, count, entry).unwrap()).unwrap()
}

pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    pool.build().unwrap().install(work)
}

#[derive(Debug, Clone)]
pub enum Values {
    Numeric(Vec<f64>),
    Categorical(Vec<i32>, usize),
    /// All values, then the rows and the values that are not zero.
    Sparse(Vec<f64>, Vec<i32>, Vec<f64>),
}

#[derive(Debug, Clone)]
pub struct Sample {
    pub columns: Vec<Values>,
    pub weights: Vec<f64>,
}

impl Sample {
    pub fn random(kind: Kind, seed: u64) -> Self {
        let mut random = generator(seed);
        let (rows, variables) = match kind {
            Kind::Wide => (random.random_range(4..9), random.random_range(25..45)),
            Kind::Sparse => (random.random_range(14..17), random.random_range(60..75)),
            Kind::Balanced => (72, random.random_range(2..14)),
            _ => (random.random_range(8..60), random.random_range(2..22)),
        };
        Self::sized(kind, rows, variables, seed)
    }

    pub fn sized(kind: Kind, rows: usize, variables: usize, seed: u64) -> Self {
        let mut random = generator(seed + 1000);
        let factors: Vec<Vec<f64>> = (0..3).map(|_| uniforms(&mut random, rows)).collect();
        let mut columns: Vec<Values> = Vec::new();
        for j in 0..variables {
            let column = match kind {
                Kind::Balanced => balanced_column(&mut random, rows),
                Kind::Sparse if j % 30 != 7 => sparse_column(&mut random, &factors[j % 3]),
                Kind::Duplicated if j > 0 && random.random_bool(0.5) => {
                    columns[random.random_range(0..j)].clone()
                }
                _ => planted_column(kind, &mut random, &factors[j % 3]),
            };
            columns.push(column);
        }
        let weight = |row| match kind {
            Kind::Weighted if row >= 4 => f64::from(random.random_range(0..4)) * 0.7,
            Kind::Sparse => f64::from(random.random_range(1..4)),
            _ => 1.0,
        };
        Self {
            columns,
            weights: (0..rows).map(weight).collect(),
        }
    }

    pub fn variables(&self) -> usize {
        self.columns.len()
    }

    pub fn table(&self) -> Table<'_> {
        let columns = self.columns.iter().map(|values| match values {
            Values::Numeric(values) => Column::dense(values),
            Values::Sparse(all, rows, values) => Column::Numeric(Numbers::Sparse(
                Sparse::new(all.len(), rows, values, 0.0).unwrap(),
            )),
            Values::Categorical(codes, levels) => Column::Categorical {
                codes,
                levels: *levels,
            },
        });
        Table::new(columns.collect(), Some(&self.weights)).unwrap()
    }

    pub fn gram(&self) -> Gram {
        let (table, control) = (self.table(), Control::default());
        let recoding = Recoding::fit(&table, &control).unwrap();
        Gram::from_table(&table, &recoding, &control).unwrap()
    }

    pub fn plain_products(&self) -> Matrix {
        let z = self.plain_rows();
        products::multiply(z.view().transpose(), z.view()).unwrap()
    }

    /// `sqrt(W) Z`, through a full indicator matrix.
    pub fn plain_rows(&self) -> Matrix {
        let total: f64 = self.weights.iter().sum();
        let mean = |x: &[f64]| {
            x.iter()
                .zip(&self.weights)
                .map(|(x, w)| x * w / total)
                .sum::<f64>()
        };
        let mut z: Vec<f64> = Vec::new();
        let mut push = |x: &[f64], centre: f64, spread: f64| {
            let scale = if spread > 0.0 { 1.0 / spread } else { 0.0 };
            let rows = x.iter().zip(&self.weights);
            z.extend(rows.map(|(x, w)| (x - centre) * scale * (w / total).sqrt()));
        };
        for column in &self.columns {
            match column {
                Values::Numeric(x) | Values::Sparse(x, ..) => {
                    let filled = |with: f64| -> Vec<f64> {
                        x.iter()
                            .map(|&x| if x.is_nan() { with } else { x })
                            .collect()
                    };
                    let seen: Vec<f64> = x.iter().map(|x| f64::from(!x.is_nan())).collect();
                    let centre = mean(&filled(0.0)) / mean(&seen);
                    let squares: Vec<f64> = filled(centre)
                        .iter()
                        .map(|x| (x - centre).powi(2))
                        .collect();
                    push(&filled(centre), centre, mean(&squares).sqrt());
                }
                Values::Categorical(codes, levels) => {
                    for level in 1..=*levels as i32 {
                        let x: Vec<f64> =
                            codes.iter().map(|&code| f64::from(code == level)).collect();
                        push(&x, mean(&x), mean(&x).sqrt());
                    }
                }
            }
        }
        let rows = self.weights.len();
        Matrix::from_slice(&z, rows, z.len() / rows).unwrap()
    }
}

pub fn uniforms(random: &mut Stream, count: usize) -> Vec<f64> {
    (0..count).map(|_| random.random_range(-1.0..1.0)).collect()
}

/// A noisy copy of `factor`. Its first two rows are present and differ.
fn planted_column(kind: Kind, random: &mut Stream, factor: &[f64]) -> Values {
    let loading = match kind {
        Kind::Noise => 0.0,
        Kind::NearlyDuplicated => 300.0,
        _ => random.random_range(-2.0..2.0),
    };
    let mut values = uniforms(random, factor.len());
    for (row, (value, f)) in values.iter_mut().zip(factor).enumerate() {
        let is_missing = kind == Kind::Incomplete && row >= 2 && random.random_bool(0.2);
        *value = if is_missing {
            f64::NAN
        } else {
            *value + loading * f
        };
    }
    let is_categorical = match kind {
        Kind::Noise | Kind::Numeric | Kind::NearlyDuplicated => false,
        Kind::Categorical => true,
        _ => random.random_bool(0.3),
    };
    if !is_categorical {
        return Values::Numeric(values);
    }
    let levels = random.random_range(2..6);
    let code = |x: &f64| match x {
        _ if x.is_nan() => MISSING_CODE,
        _ => (((x + 1.5) / 3.0 * levels as f64) as i32).clamp(0, levels as i32 - 1) + 1,
    };
    let mut codes: Vec<i32> = values.iter().map(code).collect();
    (codes[0], codes[1]) = (1, 2);
    Values::Categorical(codes, levels)
}

/// Counts on some of the rows where `factor` is high, and perhaps a gap.
fn sparse_column(random: &mut Stream, factor: &[f64]) -> Values {
    let count = |&f: &f64| {
        f64::from(random.random_bool(0.06 + 0.05 * f)) * f64::from(random.random_range(1..4))
    };
    let mut all = Vec::from_iter(factor.iter().map(count));
    if random.random_bool(0.1) {
        all[random.random_range(0..factor.len())] = f64::NAN;
    }
    all[random.random_range(0..factor.len())] = 1.0;
    let stored = (0..).zip(all.iter().copied()).filter(|cell| cell.1 != 0.0);
    let (rows, values) = stored.unzip();
    Values::Sparse(all, rows, values)
}

/// A main effect or an interaction of a full 2 × 2 × 2 × 3 × 3 design.
fn balanced_column(random: &mut Stream, rows: usize) -> Values {
    const EFFECTS: [(usize, usize); 5] = [(1, 2), (2, 2), (4, 2), (8, 3), (24, 3)];
    let [(step_a, size_a), (step_b, size_b)] = [(); 2].map(|()| EFFECTS[random.random_range(0..5)]);
    let (a, b) = (
        |row: usize| row / step_a % size_a,
        |row: usize| row / step_b % size_b,
    );
    match random.random_range(0..4) {
        0 => Values::Numeric((0..rows).map(|row| a(row) as f64).collect()),
        1 => Values::Numeric((0..rows).map(|row| (a(row) + b(row)) as f64).collect()),
        2 => Values::Categorical((0..rows).map(|row| a(row) as i32 + 1).collect(), size_a),
        _ => {
            let codes = (0..rows).map(|row| (a(row) * size_b + b(row)) as i32 + 1);
            Values::Categorical(codes.collect(), size_a * size_b)
        }
    }
}

#[track_caller]
pub fn assert_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    for (a, b) in actual.iter().zip(expected) {
        assert!((a - b).abs() <= tolerance, "{a} is not {b}");
    }
}
