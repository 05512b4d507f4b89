//! How each column of a table relates to some scores, on the rows that both have.

use super::table::level;
use super::{Column, Table};
use crate::linalg::Matrix;
use crate::{Control, Error, Result, parallel};

/// A variance below this share of the mean square is what rounding left of none.
const NOTHING: f64 = 1e-13;

#[derive(Debug, Clone, Copy)]
pub struct Relation {
    /// r with a number, and η with a factor. NaN if either side is constant.
    pub estimate: f64,
    /// 1 for a number, and one fewer than the categories that occur.
    pub freedom: f64,
    /// The rows that count, their share of the weight, and Kish's effective number of them.
    pub rows: f64,
    pub share: f64,
    pub effective: f64,
}

/// For each column in turn, its relation to each of the `scores`, which may have gaps.
pub fn relate(table: &Table<'_>, scores: &Matrix, control: &Control) -> Result<Vec<Relation>> {
    /// Enough to repay handing them to another thread.
    const COLUMNS_PER_TASK: usize = 16;
    Error::unless(
        scores.rows() == table.rows(),
        "the scores do not match the rows",
    )?;
    // Here, and in the caller's tables.
    control.require((4 * size_of::<Relation>() * scores.cols() * table.columns().len()) as f64)?;
    let counted = table.counted_rows();
    let of_column = |column: &Column<'_>| {
        control.check()?;
        let observed = Vec::from_iter(counted.iter().copied().filter(|&i| !column.is_missing(i)));
        let mut rows = Rows {
            table,
            common: Vec::new(),
        };
        let with_score = |score: &[f64]| {
            rows.common.clear();
            rows.common
                .extend(observed.iter().filter(|&&i| !score[i].is_nan()));
            rows.relation(column, score)
        };
        Ok(Vec::from_iter(scores.columns().map(with_score)))
    };
    Ok(parallel::map_in_batches(COLUMNS_PER_TASK, table.columns(), of_column)?.concat())
}

struct Rows<'a> {
    table: &'a Table<'a>,
    common: Vec<usize>,
}

impl Rows<'_> {
    fn sum(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.common
            .iter()
            .map(|&i| self.table.weights()[i] * value(i))
            .sum()
    }

    /// The mean of some `values`, and their sum of squares about it, or NaN if they are constant.
    fn spread(&self, values: impl Fn(usize) -> f64, weight: f64) -> (f64, f64) {
        let mean = self.sum(&values) / weight;
        let squares = self.sum(|i| (values(i) - mean).powi(2));
        let varies = squares > (NOTHING * mean).powi(2) * weight;
        (mean, if varies { squares } else { f64::NAN })
    }

    fn relation(&self, column: &Column<'_>, score: &[f64]) -> Relation {
        let weight = self.sum(|_| 1.0);
        let (mean, squares) = self.spread(|i| score[i], weight);
        let (estimate, freedom) = match *column {
            Column::Numeric(numbers) => {
                let values = numbers.all();
                let (own_mean, own_squares) = self.spread(|i| values[i], weight);
                let product = self.sum(|i| (values[i] - own_mean) * (score[i] - mean));
                (product / own_squares.sqrt() / squares.sqrt(), 1.0)
            }
            Column::Categorical { codes, levels } => {
                let mut groups = vec![[0.0; 2]; levels];
                for &i in &self.common {
                    let ([own, sum], w) = (
                        &mut groups[level(codes[i], levels)],
                        self.table.weights()[i],
                    );
                    (*own, *sum) = (*own + w, *sum + w * (score[i] - mean));
                }
                groups.retain(|&[own, _]| own > 0.0);
                let between: f64 = groups.iter().map(|[own, sum]| sum * sum / own).sum();
                let estimate = if groups.len() > 1 {
                    (between / squares).sqrt()
                } else {
                    f64::NAN
                };
                (estimate, groups.len() as f64 - 1.0)
            }
        };
        Relation {
            estimate: estimate.clamp(-1.0, 1.0),
            freedom,
            rows: self.common.len() as f64,
            share: weight / self.table.total_weight(),
            effective: weight * weight / self.sum(|i| self.table.weights()[i]),
        }
    }
}
