//! From a table to its cross-products, in each of the ways that the user can ask for.

use super::{Column, Gram, Numbers, Recoding, Shape, Table, adjustment, pairwise, ranks};
use crate::linalg::Matrix;
use crate::{Control, Result};

/// Its steps come in the order of the fields.
#[derive(Debug, Clone, Copy, Default)]
pub struct Treatment<'a> {
    pub covariates: Option<&'a Matrix>,
    pub ranks: bool,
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
        if let Some(covariates) = self.covariates {
            let fits = adjustment::regress(table, covariates, control)?;
            let columns = fits
                .iter()
                .map(|fit| Column::Numeric(Numbers::Dense(&fit.residuals)));
            let adjusted = Table::new(columns.collect(), Some(table.weights()))?;
            return Self {
                covariates: None,
                ..self
            }
            .apply(&adjusted, control);
        }
        if self.ranks {
            let ranks = ranks::of(table, control)?;
            let columns = table
                .columns()
                .iter()
                .zip(&ranks)
                .map(|(column, ranks)| match column {
                    Column::Numeric(numbers) => numbers
                        .with_parts(&ranks.stored, ranks.fill)
                        .map(Column::Numeric),
                    Column::Categorical { .. } => Ok(*column),
                });
            let ranked = Table::new(columns.collect::<Result<_>>()?, Some(table.weights()))?;
            return Self {
                ranks: false,
                ..self
            }
            .apply(&ranked, control);
        }
        let recoding = Recoding::fit(table, control)?;
        let gram = match self.least_common_share {
            Some(least_share) => pairwise_gram(table, &recoding, least_share, control),
            None => Gram::from_table(table, &recoding, control),
        };
        Ok((gram?.with_signs(self.signed)?, recoding.unusable()))
    }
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
