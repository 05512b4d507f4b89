//! From a table to its cross-products, in each of the ways that the user can ask for.

use super::correction::{Correction, is_corrected};
use super::latent::Latent;
use super::pairwise::{self, Coverage};
use super::ranks::{self, Ranks};
use super::{
    Column, Gram, MISSING_CODE, Numbers, Overlaps, Recoding, Shape, Table, adjustment, filling,
};
use crate::linalg::{Columns, Matrix};
use crate::{Control, Error, Result};

/// Wide data of more columns than this has its gaps filled. Up to here a fit from the matrix of all
/// pairs takes a second or two, and its time and memory grow with the square of the columns.
const MOST_PAIRWISE_COLUMNS: usize = 2000;

/// A step between a table and its cross-products. The first two are learned anew from whichever
/// rows they are given.
#[derive(Debug, Clone)]
pub enum Step {
    Ranks,
    /// Takes these covariates out.
    Covariates(Matrix),
    /// The same, for a table whose dense columns are residuals already.
    Correction(Matrix),
    /// Per variable, the rows whose cell there is left out of the cross-products.
    Hide(Vec<Vec<usize>>),
    /// Correlates the responses behind some items. It needs pairwise deletion, and comes last.
    Latent(Latent),
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Treatment<'a> {
    /// Taken in the caller's order.
    pub steps: &'a [Step],
    /// For pairwise deletion, the share of the weight that a pair must have in common.
    /// Without it, gaps take the mean. See also [`Self::fills_gaps`].
    pub least_common_share: Option<f64>,
    /// Whether single pairs are judged, which predicted values must not decide.
    pub needs_pairs: bool,
    pub signed: bool,
}

/// What a [`Treatment`] gives.
pub struct Treated {
    pub gram: Gram,
    /// The variables that are constant or empty, and so unrelated to all.
    pub unusable: Vec<usize>,
    /// For pairwise deletion.
    pub coverage: Coverage,
}

impl Treatment<'_> {
    /// That of the cross-products which [`Self::apply`] will give.
    pub fn shape_of(self, table: &Table<'_>) -> Shape {
        self.shape_of_columns(table.columns())
    }

    pub fn shape_of_columns(self, columns: &[Column<'_>]) -> Shape {
        let own = Shape::of_columns(columns);
        let is_adjusted = |step: &Step| matches!(step, Step::Covariates(_) | Step::Correction(_));
        let is_dense = self.least_common_share.is_some() || self.steps.iter().any(is_adjusted);
        Shape {
            signed: self.signed,
            rows: own.rows.filter(|_| !self.takes_pairs(columns)),
            sparse_cells: own.sparse_cells.filter(|_| !is_dense),
            ..own
        }
    }

    /// Whether pairwise deletion gives way to filling the gaps, which depends on the shape alone.
    pub fn fills_gaps(self, columns: &[Column<'_>]) -> bool {
        let shape = Shape::of_columns(columns);
        let is_too_wide = shape.is_wide() && shape.columns > MOST_PAIRWISE_COLUMNS;
        let may_fill = !self.needs_pairs && self.latent().is_none();
        is_too_wide && may_fill && self.least_common_share.is_some()
    }

    pub fn takes_pairs(self, columns: &[Column<'_>]) -> bool {
        self.least_common_share.is_some() && !self.fills_gaps(columns)
    }

    fn latent(&self) -> Option<&Latent> {
        self.steps.iter().find_map(|step| match step {
            Step::Latent(latent) => Some(latent),
            _ => None,
        })
    }

    pub fn apply(self, table: &Table<'_>, control: &Control) -> Result<Treated> {
        let multiply = |table: &Table<'_>, covariates: Option<&Matrix>| {
            self.multiply(table, covariates, control)
        };
        take_steps(self.steps, (table, None), control, &multiply)
    }

    /// What `work` makes of the table after the steps.
    pub fn with_table<T>(
        self,
        table: &Table<'_>,
        control: &Control,
        work: impl Fn(&Table<'_>) -> Result<T>,
    ) -> Result<T> {
        take_steps(self.steps, (table, None), control, &|table, _| work(table))
    }

    /// `covariates` are those that are still to be taken out.
    fn multiply(
        self,
        table: &Table<'_>,
        covariates: Option<&Matrix>,
        control: &Control,
    ) -> Result<Treated> {
        let recoding = Recoding::fit(table, control)?;
        let correction_for = |recoding: &Recoding| {
            let correction = covariates.map(|all| Correction::new(table, recoding, all, control));
            correction.transpose()
        };
        let (gram, coverage) = match self.least_common_share {
            Some(least_share) if self.fills_gaps(table.columns()) => {
                let observed = recoding.on_observed_rows();
                let correction = correction_for(&observed)?;
                let gram = filled_gram(
                    (table, &observed),
                    least_share,
                    correction.as_ref(),
                    control,
                )?;
                (gram, Coverage::default())
            }
            Some(least_share) => {
                let correction = correction_for(&recoding.on_observed_rows())?;
                let pending = (self.latent(), correction.as_ref());
                pairwise_gram((table, &recoding), least_share, pending, control)?
            }
            None => {
                let mut gram = Gram::from_table(table, &recoding, control)?;
                if let Some(correction) = correction_for(&recoding)? {
                    gram = gram.corrected(&correction, &table.counted_rows(), control)?;
                }
                (gram, Coverage::default())
            }
        };
        Ok(Treated {
            gram: gram.with_signs(self.signed)?,
            unusable: recoding.unusable(),
            coverage,
        })
    }
}

/// Takes the treated table, and the covariates that its cross-products must be corrected for.
type Finish<'f, T> = &'f dyn Fn(&Table<'_>, Option<&Matrix>) -> Result<T>;

/// Each step's columns live only while the later steps run, so the last one calls `finish`.
fn take_steps<T>(
    steps: &[Step],
    (table, pending): (&Table<'_>, Option<&Matrix>),
    control: &Control,
    finish: Finish<'_, T>,
) -> Result<T> {
    let [step, later @ ..] = steps else {
        return finish(table, pending);
    };
    let go_on = |columns: Vec<Column<'_>>, pending: Option<&Matrix>| {
        let treated = Table::new(columns, Some(table.weights()))?;
        take_steps(later, (&treated, pending), control, finish)
    };
    match step {
        Step::Ranks => go_on(ranked_columns(table, &ranks::of(table, control)?)?, pending),
        Step::Covariates(covariates) => {
            let fits = adjustment::regress(table, covariates, control)?;
            let columns = fits
                .iter()
                .zip(table.columns())
                .map(|(fit, &column)| match fit {
                    Some(fit) => Column::Numeric(Numbers::Dense(&fit.residuals)),
                    None => column,
                });
            let is_pending = table.columns().iter().any(is_corrected);
            go_on(columns.collect(), is_pending.then_some(covariates))
        }
        Step::Correction(covariates) => {
            take_steps(later, (table, Some(covariates)), control, finish)
        }
        Step::Latent(_) => take_steps(later, (table, pending), control, finish),
        Step::Hide(rows) => {
            let fits = rows.len() == table.columns().len()
                && rows.iter().flatten().all(|&row| row < table.rows());
            Error::unless(fits, "the hidden cells do not match the table")?;
            let columns = table.columns().iter().zip(rows);
            let copies = Vec::from_iter(columns.map(|(&column, rows)| Hidden::new(column, rows)));
            go_on(
                copies.iter().map(Hidden::column).collect::<Result<_>>()?,
                pending,
            )
        }
    }
}

/// A column with gaps in some rows. Only a column that has such rows is copied.
struct Hidden<'a> {
    original: Column<'a>,
    values: Vec<f64>,
    codes: Vec<i32>,
}

impl<'a> Hidden<'a> {
    fn new(original: Column<'a>, rows: &[usize]) -> Self {
        let (mut values, mut codes) = (Vec::new(), Vec::new());
        match original {
            _ if rows.is_empty() => {}
            Column::Numeric(numbers) => {
                values = numbers.parts().0.to_vec();
                let places = rows.iter().filter_map(|&row| numbers.place_of(row));
                places.for_each(|place| values[place] = f64::NAN);
            }
            Column::Categorical { codes: own, .. } => {
                codes = own.to_vec();
                rows.iter().for_each(|&row| codes[row] = MISSING_CODE);
            }
        }
        Self {
            original,
            values,
            codes,
        }
    }

    fn column(&self) -> Result<Column<'_>> {
        Ok(match self.original {
            Column::Numeric(numbers) if !self.values.is_empty() => {
                Column::Numeric(numbers.with_parts(&self.values, numbers.parts().1)?)
            }
            Column::Categorical { levels, .. } if !self.codes.is_empty() => Column::Categorical {
                codes: &self.codes,
                levels,
            },
            original => original,
        })
    }
}

fn ranked_columns<'a>(table: &Table<'a>, ranks: &'a [Ranks]) -> Result<Vec<Column<'a>>> {
    let ranked = |(column, ranks): (&Column<'a>, &'a Ranks)| match column {
        Column::Numeric(numbers) => numbers
            .with_parts(&ranks.stored, ranks.fill)
            .map(Column::Numeric),
        Column::Categorical { .. } => Ok(*column),
    };
    table.columns().iter().zip(ranks).map(ranked).collect()
}

fn filled_gram(
    (table, observed): (&Table<'_>, &Recoding),
    least_share: f64,
    correction: Option<&Correction>,
    control: &Control,
) -> Result<Gram> {
    let z = filling::weighted_rows((table, observed), least_share, correction, control)?;
    let shares = (0..table.columns().len()).map(|j| table.observed_share(j));
    Gram::of_table(table, observed, Columns::Dense(z), true)
        .with_overlaps(Overlaps::Filled(shares.collect()))
}

fn pairwise_gram(
    (table, recoding): (&Table<'_>, &Recoding),
    least_share: f64,
    (latent, correction): (Option<&Latent>, Option<&Correction>),
    control: &Control,
) -> Result<(Gram, Coverage)> {
    let layout = table.layout();
    let mut found = pairwise::products(table, recoding, least_share, control)?;
    for column in recoding.unusable().iter().map(|&j| layout.block(j).start) {
        found.products[(column, column)] = 1.0;
    }
    if let Some(latent) = latent {
        let pairs = (&mut found.products, &found.overlaps);
        found.overlaps = latent.correlate(table, pairs, least_share, control)?;
    }
    let observed = recoding.on_observed_rows();
    if let Some(correction) = correction {
        found.products =
            correction.of_pairs(found.products, (table, &observed), least_share, control)?;
    }
    let shares = observed.shares(table);
    let gram = Gram::from_products(found.products, layout, shares)?.perhaps_indefinite();
    Ok((gram.with_overlaps(found.overlaps)?, found.coverage))
}
