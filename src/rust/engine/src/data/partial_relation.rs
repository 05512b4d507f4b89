//! How each column of a table relates to some scores beyond covariates, with a test that allows
//! for sampling weights and for rows that belong together. See "Relations" in `docs/algorithms.md`.

use super::adjustment::Basis;
use super::relation::Relation;
use super::{Column, Table, level};
use crate::linalg::Matrix;
use crate::linalg::kernels::{add_scaled, dot, normalise, squared_norm};
use crate::{Control, Error, Result, parallel};

pub struct Design<'a> {
    /// It may have no columns.
    pub covariates: &'a Matrix,
    /// Per row, the independent unit that it belongs to, if the test is to go by those.
    pub units: Option<&'a [usize]>,
}

#[derive(Debug, Clone, Copy)]
pub struct Partial {
    pub relation: Relation,
    /// The degrees of freedom that the covariates take on the common rows.
    pub covariates: f64,
    /// The units with a common row, and the uncentred R squared of a constant on their sums of
    /// products. Without a relation it has a beta law, as in Hotelling's test of a mean.
    pub units: f64,
    pub unit_share: f64,
}

/// For each column in turn, its relation to each of the `scores`, which may have gaps.
pub fn relate(
    table: &Table<'_>,
    scores: &Matrix,
    design: &Design<'_>,
    control: &Control,
) -> Result<Vec<Partial>> {
    let rows = table.rows();
    let fits = scores.rows() == rows && design.units.is_none_or(|units| units.len() == rows);
    Error::unless(fits, "the scores do not match the rows")?;
    control.require((4 * size_of::<Partial>() * scores.cols() * table.columns().len()) as f64)?;
    let of_column = |&column: &Column<'_>| {
        let whole = Residuals::new(table, column, None, design)?;
        let with_score = |score: &[f64]| {
            control.check()?;
            let has_gaps = score.iter().any(|x| x.is_nan());
            let own = has_gaps.then(|| Residuals::new(table, column, Some(score), design));
            let own = own.transpose()?;
            Ok(own.as_ref().unwrap_or(&whole).with(score, table, design))
        };
        scores.columns().map(with_score).collect::<Result<Vec<_>>>()
    };
    Ok(parallel::map(table.columns(), of_column)?.concat())
}

/// Orthonormal vectors with the span of the given ones.
fn orthonormal(vectors: impl Iterator<Item = Vec<f64>>) -> Vec<Vec<f64>> {
    /// A smaller share of a vector is what rounding left of none.
    const NOTHING: f64 = 1e-12;
    let mut kept = Vec::<Vec<f64>>::new();
    for mut vector in vectors {
        let before = squared_norm(&vector);
        for other in &kept {
            let along = dot(other, &vector);
            add_scaled(&mut vector, -along, other);
        }
        if squared_norm(&vector) > NOTHING * before {
            normalise(&mut vector);
            kept.push(vector);
        }
    }
    kept
}

/// What the covariates leave of a column, on the rows that it has in common with a score.
struct Residuals {
    basis: Basis,
    directions: Vec<Vec<f64>>,
    has_sign: bool,
}

impl Residuals {
    fn new(
        table: &Table<'_>,
        column: Column<'_>,
        score: Option<&[f64]>,
        design: &Design<'_>,
    ) -> Result<Self> {
        let is_common = |i: usize| !column.is_missing(i) && score.is_none_or(|x| !x[i].is_nan());
        let share = |i: usize| table.weights()[i] / table.total_weight() * f64::from(is_common(i));
        let basis = Basis::new(
            design.covariates,
            (0..table.rows()).map(share),
            table.rows(),
        )?;
        let directions = match column {
            Column::Numeric(numbers) => orthonormal(basis.residuals(&numbers.all()).into_iter()),
            Column::Categorical { codes, levels } => orthonormal((0..levels).filter_map(|own| {
                let indicator = codes.iter().map(|&code| level(code, levels) == own);
                basis.residuals(&Vec::from_iter(indicator.map(f64::from)))
            })),
        };
        Ok(Self {
            has_sign: matches!(column, Column::Numeric(_)),
            basis,
            directions,
        })
    }

    fn with(&self, score: &[f64], table: &Table<'_>, design: &Design<'_>) -> Partial {
        let mut left = self.basis.residuals(score).unwrap_or_default();
        normalise(&mut left);
        let directions = if left.is_empty() {
            &[][..]
        } else {
            &self.directions
        };
        let along = Vec::from_iter(directions.iter().map(|x| dot(x, &left)));
        let estimate = match along[..] {
            [] => f64::NAN,
            [r] if self.has_sign => r,
            _ => squared_norm(&along).sqrt(),
        };
        let common = Vec::from_iter((0..table.rows()).filter(|&i| self.basis.roots[i] > 0.0));
        let shares = Vec::from_iter(common.iter().map(|&i| self.basis.roots[i].powi(2)));
        let share: f64 = shares.iter().sum();
        let [units, unit_share] = design.units.map_or([f64::NAN; 2], |units| {
            let count = units.iter().max().map_or(0, |last| last + 1);
            let sums = |term: &dyn Fn(usize) -> f64| {
                let mut sums = vec![0.0; count];
                common.iter().for_each(|&i| sums[units[i]] += term(i));
                sums
            };
            let products = orthonormal(directions.iter().map(|x| sums(&|i| x[i] * left[i])));
            let seen = sums(&|_| 1.0).iter().filter(|&&rows| rows > 0.0).count() as f64;
            let totals = products.iter().map(|x| x.iter().sum::<f64>().powi(2));
            [seen, totals.sum::<f64>() / seen]
        });
        Partial {
            relation: Relation {
                estimate: estimate.clamp(-1.0, 1.0),
                freedom: self.directions.len() as f64,
                rows: common.len() as f64,
                effective: share * share / squared_norm(&shares),
                share,
            },
            covariates: self.basis.vectors.len() as f64 - 1.0,
            units,
            unit_share,
        }
    }
}
