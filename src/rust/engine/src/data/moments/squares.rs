//! The sums that pairwise deletion needs beside the covariances: each number's squares over the
//! rows of each indicator.

use super::{Axis, Moments, Part};
use crate::data::{Column, Recoded, Recoding, Table, level};
use crate::linalg::Matrix;
use crate::{Control, Result, parallel};

#[derive(Debug, Clone, PartialEq)]
pub struct Squares {
    /// The columns of a summary that are indicators, ascending.
    pub indicators: Vec<usize>,
    /// A row per indicator, and a column per column of the recoded table: the mean of the
    /// indicator times the squared, centred number. Zero for a column that is no number.
    pub means: Matrix,
}

impl Squares {
    /// The first `width` recoded columns are the table's own, and the others mark gaps.
    pub(super) fn of(
        table: &Table<'_>,
        recoding: &Recoding,
        width: usize,
        control: &Control,
    ) -> Result<Self> {
        let (layout, mut indicators, mut factors) = (table.layout(), Vec::new(), Vec::new());
        for (j, column) in table.columns().iter().enumerate() {
            if let Column::Categorical { codes, levels } = *column {
                // An indicator of gaps has no code on most rows.
                let is_coded = |&row: &usize| !column.is_missing(row);
                let rows = (levels == 1).then(|| Vec::from_iter((0..codes.len()).filter(is_coded)));
                factors.push((indicators.len(), codes, levels, rows));
                indicators.extend(layout.block(j));
            }
        }
        let mut means = Matrix::zeros(indicators.len(), width)?;
        if indicators.is_empty() {
            return Ok(Self { indicators, means });
        }
        let own = (0..layout.variables()).take_while(|&j| layout.block(j).start < width);
        let blocks = means.column_groups_mut(own.map(|j| layout.block(j).len()));
        parallel::map(blocks.into_iter().enumerate(), |(j, sums)| {
            if matches!(recoding.variables()[j], Recoded::Numeric(_)) {
                let mut squares = recoding.standard_scores(table, j);
                for (z, weight) in squares.iter_mut().zip(table.weights()) {
                    *z *= *z * weight / table.total_weight();
                }
                for (first, codes, levels, rows) in &factors {
                    if let Some(rows) = rows {
                        sums[*first] = rows.iter().map(|&row| squares[row]).sum();
                        continue;
                    }
                    for (&code, square) in codes.iter().zip(&squares) {
                        if let Some(sum) = sums[*first..][..*levels].get_mut(level(code, *levels)) {
                            *sum += square;
                        }
                    }
                }
            }
            control.check()
        })?;
        Ok(Self { indicators, means })
    }

    /// Those of `merged`, from its `parts` with their shares of the weight and their placed
    /// axes. `None` if a part lacks them.
    pub(super) fn merge<'p>(
        merged: &Moments,
        is_numeric: &[bool],
        parts: impl Iterator<Item = ((&'p Part, &'p Vec<Axis>), f64)>,
    ) -> Result<Option<Self>> {
        let is_indicator = |&t: &usize| is_numeric.get(t) != Some(&true);
        let indicators = Vec::from_iter((0..merged.axes.len()).filter(is_indicator));
        let mut means = Matrix::zeros(indicators.len(), merged.width())?;
        for ((part, placed), share) in parts {
            let own = &part.moments;
            if own.squares.is_none() {
                return Ok(None);
            }
            let mut sources = vec![None; merged.axes.len()];
            for (column, place) in merged.places_of(part).into_iter().enumerate() {
                place
                    .into_iter()
                    .for_each(|place| sources[place] = Some(column));
            }
            for a in (0..merged.width()).filter(|&a| is_numeric[a] && placed[a].observed > 0.0) {
                let Some(column) = sources[a] else { continue };
                let (shift, ratio) = (
                    merged.axes[a].distance_to(&placed[a]),
                    merged.ratio(a, placed),
                );
                for (mean, &t) in means.column_mut(a).iter_mut().zip(&indicators) {
                    let gap_of = t.checked_sub(merged.width()).map(|gap| merged.gaps[gap]);
                    // A number that a part lacks is missing on all its rows.
                    let rows = match (gap_of, sources[t]) {
                        (Some(j), _) if placed[j].observed == 0.0 => None,
                        (_, None) => continue,
                        (_, indicator) => indicator,
                    };
                    let [observed, sum, squares] = own.number_over(column, rows);
                    let (sum, squares) = (sum * ratio, squares * ratio * ratio);
                    *mean += share * (squares + 2.0 * shift * sum + shift * shift * observed);
                }
            }
        }
        Ok(Some(Self { indicators, means }))
    }
}

impl Moments {
    /// The mean of an indicator `column` times an `indicator`, or on its own.
    pub(crate) fn indicator_over(&self, column: usize, indicator: Option<usize>) -> f64 {
        let mean = |t: usize| self.axes[t].centre + self.axes[t].remainder;
        indicator.map_or(mean(column), |t| {
            self.covariances[(column, t)] + mean(column) * mean(t)
        })
    }

    /// For a numeric `column`, the means of 1, its centred value and the square of that, each
    /// times an `indicator` or on their own. A missing value adds nothing.
    pub(crate) fn number_over(&self, column: usize, indicator: Option<usize>) -> [f64; 3] {
        let Some(t) = indicator else {
            return [
                self.axes[column].observed,
                0.0,
                self.covariances[(column, column)],
            ];
        };
        let missing = self
            .gap_of(column)
            .map_or(0.0, |gap| self.indicator_over(gap, indicator));
        let squares = self.squares.as_ref().and_then(|squares| {
            Some(squares.means[(squares.indicators.binary_search(&t).ok()?, column)])
        });
        [
            self.indicator_over(t, None) - missing,
            self.covariances[(column, t)],
            squares.unwrap_or(0.0),
        ]
    }

    /// The indicator of the gaps of a numeric `column`, if it has any.
    pub(crate) fn gap_of(&self, column: usize) -> Option<usize> {
        Some(self.width() + self.gaps.binary_search(&column).ok()?)
    }
}
