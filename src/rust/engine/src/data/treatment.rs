//! From a table to its cross-products, in each of the ways that the user can ask for.

use super::ranks::{self, Ranks};
use super::{Column, Gram, Numbers, Recoding, Shape, Table, adjustment, pairwise};
use crate::linalg::Matrix;
use crate::{Control, Result};

/// A step that is learned anew from whichever rows it is given.
#[derive(Debug, Clone)]
pub enum Step {
    Ranks,
    /// The residuals from these covariates.
    Covariates(Matrix),
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Treatment<'a> {
    /// Taken in the caller's order.
    pub steps: &'a [Step],
    /// For pairwise deletion, the share of the weight that a pair must have in common.
    /// Without it, gaps take the mean.
    pub least_common_share: Option<f64>,
    pub signed: bool,
}

impl Treatment<'_> {
    /// That of the cross-products which [`Self::apply`] will give.
    pub fn shape_of(self, table: &Table<'_>) -> Shape {
        let shape = match self.least_common_share {
            Some(_) => Shape::new(None, &table.layout()),
            None => Shape::of_columns(table.columns()),
        };
        Shape {
            signed: self.signed,
            ..shape
        }
    }

    /// The cross-products, and the variables that are unusable and so unrelated to all.
    pub fn apply(self, table: &Table<'_>, control: &Control) -> Result<(Gram, Vec<usize>)> {
        if let [step, steps @ ..] = self.steps {
            let go_on = |columns: Vec<Column<'_>>| {
                let treated = Table::new(columns, Some(table.weights()))?;
                Self { steps, ..self }.apply(&treated, control)
            };
            return match step {
                Step::Ranks => go_on(ranked_columns(table, &ranks::of(table, control)?)?),
                Step::Covariates(covariates) => {
                    let fits = adjustment::regress(table, covariates, control)?;
                    let residuals = fits.iter().map(|fit| Numbers::Dense(&fit.residuals));
                    go_on(residuals.map(Column::Numeric).collect())
                }
            };
        }
        let recoding = Recoding::fit(table, control)?;
        let gram = match self.least_common_share {
            Some(least_share) => pairwise_gram(table, &recoding, least_share, control),
            None => Gram::from_table(table, &recoding, control),
        };
        Ok((gram?.with_signs(self.signed)?, recoding.unusable()))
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

fn pairwise_gram(
    table: &Table<'_>,
    recoding: &Recoding,
    least_share: f64,
    control: &Control,
) -> Result<Gram> {
    let layout = table.layout();
    let mut products = pairwise::products(table, recoding, least_share, control)?.products;
    for column in recoding.unusable().iter().map(|&j| layout.block(j).start) {
        products[(column, column)] = 1.0;
    }
    let shares = recoding.on_observed_rows().shares(table);
    Ok(Gram::from_products(products, layout, shares)?.perhaps_indefinite())
}
