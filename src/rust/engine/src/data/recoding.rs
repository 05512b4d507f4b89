//! How each variable becomes centred columns on a common scale.

use super::table::level;
use super::{Column, Table};
use crate::linalg::kernels::vectorised;
use crate::linalg::{Matrix, Summary, exact_scale};
use crate::parallel;
use crate::{Control, Error, Result};

/// Values that differ by no more than this share of their size differ only by rounding.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// Enough cells to repay handing them to another thread.
const CELLS_PER_TASK: usize = 1 << 14;

/// Why a variable cannot be recoded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Defect {
    Constant,
    AllMissing,
    Infinite,
}

/// Turns a number into its standard score, at any offset and scale.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Standardiser {
    /// A power of two that brings the values near one, so that squares cannot overflow.
    scale: f64,
    centre: f64,
    /// The rest of the scaled mean, which keeps digits that `centre` has no room for.
    remainder: f64,
    inverse_spread: f64,
    /// The share of the weight on rows where the value is not missing.
    observed: f64,
    /// The lowest and the highest value.
    range: [f64; 2],
}

impl Standardiser {
    /// Subtracts `mean` and leaves the scale alone.
    pub fn centring(mean: f64) -> Self {
        Self {
            scale: 0.5,
            centre: 0.5 * mean,
            remainder: 0.0,
            inverse_spread: 2.0,
            observed: 1.0,
            range: [mean; 2],
        }
    }

    fn fit(summary: &Summary<'_>, total: f64) -> std::result::Result<Self, Defect> {
        let [low, high] = summary.range;
        let magnitude = low.abs().max(high.abs());
        if low > high {
            return Err(Defect::AllMissing);
        } else if magnitude.is_infinite() {
            return Err(Defect::Infinite);
        } else if is_constant(low, high) {
            return Err(Defect::Constant);
        }
        let (centring, squares) = Self::in_own_units(summary);
        let variance = squares / total;
        if variance < f64::MIN_POSITIVE {
            return Err(Defect::Constant);
        }
        Ok(Self {
            inverse_spread: 1.0 / variance.sqrt(),
            ..centring
        })
    }

    /// Centres values of a finite range, and scales them by a power of two only.
    /// Also returns their weighted sum of squares.
    pub(super) fn in_own_units(summary: &Summary<'_>) -> (Self, f64) {
        let [low, high] = summary.range;
        let scale = exact_scale(low.abs().max(high.abs()));
        let mut centre = 0.5 * (low * scale + high * scale);
        let [observed, mut sum, mut squares, missing] = summary.sums(scale, centre);
        // Far from the mean, the variance would be a small difference of large sums.
        if sum * sum > 0.75 * observed * squares {
            centre += sum / observed;
            [_, sum, squares, _] = summary.sums(scale, centre);
        }
        let centring = Self {
            scale,
            centre,
            remainder: sum / observed,
            inverse_spread: 1.0,
            observed: observed / (observed + missing),
            range: summary.range,
        };
        (centring, squares - sum * centring.remainder)
    }

    pub(super) fn centre_parts(&self) -> (f64, f64) {
        (self.centre, self.remainder)
    }

    /// A missing value takes the mean, and so scores zero.
    #[inline]
    pub fn apply(&self, x: f64) -> f64 {
        let score = (x * self.scale - self.centre - self.remainder) * self.inverse_spread;
        if x.is_nan() { 0.0 } else { score }
    }

    pub fn mean(&self) -> f64 {
        (self.centre + self.remainder) / self.scale
    }

    /// The standard deviation with divisor n, once missing values take the mean.
    pub fn spread(&self) -> f64 {
        1.0 / self.inverse_spread / self.scale
    }

    pub fn observed_share(&self) -> f64 {
        self.observed
    }

    pub fn range(&self) -> [f64; 2] {
        self.range
    }
}

/// Whether values from `low` to `high` are one value, but for rounding.
pub(crate) fn is_constant(low: f64, high: f64) -> bool {
    high - low <= ROUNDING * low.abs().max(high.abs())
}

/// The recoding of one variable.
#[derive(Debug, Clone, PartialEq)]
pub enum Recoded {
    Numeric(Standardiser),
    /// Each category's share of the total weight. Its column is
    /// `(indicator - share) / sqrt(share)`, or zero when the share is.
    Categorical(Vec<f64>),
    Unusable(Defect),
}

impl Recoded {
    fn fit(column: Column<'_>, table: &Table<'_>) -> Self {
        let (weights, total) = (table.weights(), table.total_weight());
        match column {
            Column::Numeric(numbers) => Standardiser::fit(&table.summary(numbers), total)
                .map_or_else(Self::Unusable, Self::Numeric),
            Column::Categorical { .. } => {
                let shares = category_shares(column, weights, total);
                match shares.iter().filter(|&&share| share > 0.0).count() {
                    0 => Self::Unusable(Defect::AllMissing),
                    1 => Self::Unusable(Defect::Constant),
                    _ => Self::Categorical(shares),
                }
            }
        }
    }
}

/// Each category's share of the `total` weight. A numeric column has none.
pub(super) fn category_shares(column: Column<'_>, weights: &[f64], total: f64) -> Vec<f64> {
    let Column::Categorical { codes, levels } = column else {
        return Vec::new();
    };
    let mut sums = vec![0.0; levels + 1];
    for (&code, &w) in codes.iter().zip(weights) {
        sums[level(code, levels)] += w;
    }
    sums[..levels].iter().map(|sum| sum / total).collect()
}

/// `1 / sqrt(share)`, and zero where there is nothing to scale, as for a category that does not occur.
pub(crate) fn inverse_root(share: f64) -> f64 {
    if share > 0.0 { 1.0 / share.sqrt() } else { 0.0 }
}

/// The recoding of every variable of a table.
#[derive(Debug, Clone)]
pub struct Recoding {
    variables: Vec<Recoded>,
    /// A missing category counts as the mean of the others, and not as a row of zeros.
    skips_gaps: bool,
}

impl Recoding {
    pub fn fit(table: &Table<'_>, control: &Control) -> Result<Self> {
        Self::fit_unknown(table, |_| None, control)
    }

    /// Fits the variables whose recoding is not `known`.
    fn fit_unknown(
        table: &Table<'_>,
        known: impl Fn(usize) -> Option<Recoded> + Sync,
        control: &Control,
    ) -> Result<Self> {
        let recode = |(j, &column): (usize, &Column<'_>)| {
            control.check()?;
            Ok(known(j).unwrap_or_else(|| Recoded::fit(column, table)))
        };
        let columns = table.columns().iter().enumerate();
        parallel::map_in_batches(CELLS_PER_TASK / table.rows(), columns, recode)
            .map(Self::from_parts)
    }

    /// [`Self::fit`] for cross-products only, from the means and spreads that it gave per column.
    /// That spares a pass over the numbers whose digits those two hold.
    pub(super) fn refit(
        table: &Table<'_>,
        [means, spreads]: [&[f64]; 2],
        control: &Control,
    ) -> Result<Self> {
        let layout = table.layout();
        let fits = [means.len(), spreads.len()] == [layout.columns(); 2];
        Error::unless(fits, "the means do not match the variables")?;
        let known = |j: usize| {
            let (mean, spread) = (means[layout.block(j).start], spreads[layout.block(j).start]);
            let is_plain = (1e-100..1e100).contains(&spread) && mean.abs() < 1e3 * spread;
            let is_number = matches!(table.columns()[j], Column::Numeric(_));
            (is_number && is_plain).then(|| {
                Recoded::Numeric(Standardiser {
                    inverse_spread: 2.0 / spread,
                    ..Standardiser::centring(mean)
                })
            })
        };
        Self::fit_unknown(table, known, control)
    }

    pub(super) fn from_parts(variables: Vec<Recoded>) -> Self {
        Self {
            variables,
            skips_gaps: false,
        }
    }

    /// The recoding of pairwise deletion: each variable is scaled on its observed rows.
    pub fn on_observed_rows(&self) -> Self {
        let rescale = |recoded: &Recoded| match recoded {
            Recoded::Numeric(filled) => Recoded::Numeric(Standardiser {
                inverse_spread: filled.inverse_spread * filled.observed.sqrt(),
                ..*filled
            }),
            Recoded::Categorical(shares) => {
                let observed: f64 = shares.iter().sum();
                Recoded::Categorical(shares.iter().map(|share| share / observed).collect())
            }
            Recoded::Unusable(_) => recoded.clone(),
        };
        Self {
            variables: self.variables.iter().map(rescale).collect(),
            skips_gaps: true,
        }
    }

    pub fn skips_gaps(&self) -> bool {
        self.skips_gaps
    }

    pub fn variables(&self) -> &[Recoded] {
        &self.variables
    }

    /// The recoded table `Z`.
    pub fn apply(&self, table: &Table<'_>, control: &Control) -> Result<Matrix> {
        let rows: Vec<usize> = (0..table.rows()).collect();
        self.write_rows(table, (&rows, &vec![1.0; rows.len()]), 0, control)
    }

    /// The column of `Z` of a numeric `variable`.
    pub(crate) fn standard_scores(&self, table: &Table<'_>, variable: usize) -> Vec<f64> {
        match (table.columns()[variable], &self.variables[variable]) {
            (Column::Numeric(numbers), Recoded::Numeric(standardiser)) => {
                numbers.map(|x| standardiser.apply(x))
            }
            _ => vec![0.0; table.rows()],
        }
    }

    /// Some ascending rows of `Z`, each times its factor, above `spare_rows` rows of zeros.
    pub(crate) fn write_rows(
        &self,
        table: &Table<'_>,
        (rows, factors): (&[usize], &[f64]),
        spare_rows: usize,
        control: &Control,
    ) -> Result<Matrix> {
        let (layout, height) = (table.layout(), rows.len() + spare_rows);
        let mut matrix = Matrix::zeros(height, layout.columns())?;
        let blocks = matrix
            .column_groups_mut(layout.widths())
            .into_iter()
            .enumerate();
        parallel::map_in_batches(CELLS_PER_TASK / height, blocks, |(j, block)| {
            self.write_variable(block, table, j, (rows, factors));
            control.check()
        })?;
        Ok(matrix)
    }

    /// The recoded columns of one `variable` on ascending `rows`, each row times its factor. The
    /// columns of `target` may be longer.
    pub(crate) fn write_variable(
        &self,
        target: &mut [f64],
        table: &Table<'_>,
        variable: usize,
        (rows, factors): (&[usize], &[f64]),
    ) {
        let column = table.columns()[variable];
        match (column, &self.variables[variable]) {
            (Column::Numeric(numbers), &Recoded::Numeric(standardiser)) => {
                let values = numbers.on_rows(rows);
                vectorised(
                    #[inline(always)]
                    || {
                        for (z, (&x, factor)) in target.iter_mut().zip(values.iter().zip(factors)) {
                            *z = factor * standardiser.apply(x);
                        }
                    },
                );
            }
            (Column::Categorical { codes, levels }, Recoded::Categorical(shares)) => {
                let height = target.len() / levels;
                for (s, (indicator, &share)) in target.chunks_mut(height).zip(shares).enumerate() {
                    let scale = inverse_root(share);
                    for (z, (&i, factor)) in indicator.iter_mut().zip(rows.iter().zip(factors)) {
                        *z = factor * scale * (f64::from(level(codes[i], levels) == s) - share);
                    }
                }
                for r in (0..rows.len()).filter(|&r| self.skips_gaps && column.is_missing(rows[r]))
                {
                    target.chunks_mut(height).for_each(|column| column[r] = 0.0);
                }
            }
            _ => target.fill(0.0),
        }
    }

    /// Per one of the ascending `rows`, the squared length of the recoded columns of a `variable`.
    pub(crate) fn write_squared_lengths(
        &self,
        target: &mut [f64],
        table: &Table<'_>,
        variable: usize,
        rows: &[usize],
    ) {
        match (table.columns()[variable], &self.variables[variable]) {
            (Column::Numeric(numbers), Recoded::Numeric(standardiser)) => {
                for (length, &x) in target.iter_mut().zip(&*numbers.on_rows(rows)) {
                    *length = standardiser.apply(x).powi(2);
                }
            }
            (Column::Categorical { codes, levels }, Recoded::Categorical(shares)) => {
                let uncentred: f64 = shares.iter().sum();
                let of_gap = if self.skips_gaps { 0.0 } else { uncentred };
                let of_level = |&share: &f64| {
                    if share > 0.0 {
                        uncentred + 1.0 / share - 2.0
                    } else {
                        of_gap
                    }
                };
                let by_level: Vec<f64> = shares.iter().map(of_level).chain([of_gap]).collect();
                for (length, &i) in target.iter_mut().zip(rows) {
                    *length = by_level[level(codes[i], levels)];
                }
            }
            _ => target.fill(0.0),
        }
    }

    /// The variables that have a [`Defect`].
    pub fn unusable(&self) -> Vec<usize> {
        let is_unusable = |&j: &usize| matches!(self.variables[j], Recoded::Unusable(_));
        (0..self.variables.len()).filter(is_unusable).collect()
    }

    /// Per recoded column, its category's share of the weight; zero for any other column.
    pub fn shares(&self, table: &Table<'_>) -> Vec<f64> {
        let mut all = Vec::with_capacity(self.variables.len());
        for (recoded, column) in self.variables.iter().zip(table.columns()) {
            match recoded {
                Recoded::Categorical(shares) => all.extend(shares),
                _ => all.resize(all.len() + column.width(), 0.0),
            }
        }
        all
    }
}
