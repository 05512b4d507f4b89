//! From a table to its cross-products, in each of the ways that the user can ask for.

use super::{Column, Gram, Recoding, Table, pairwise, ranks};
use crate::{Control, Result};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Treatment {
    pub ranks: bool,
    /// For pairwise deletion, the share of the weight that a pair must have in common.
    /// Without it, gaps take the mean.
    pub least_common_share: Option<f64>,
}

impl Treatment {
    /// The cross-products, and the variables that are unusable and so unrelated to all.
    pub fn apply(self, table: &Table<'_>, control: &Control) -> Result<(Gram, Vec<usize>)> {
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
        let (layout, unusable) = (table.layout(), recoding.unusable());
        let Some(least_share) = self.least_common_share else {
            return Ok((Gram::from_table(table, &recoding, control)?, unusable));
        };
        let mut products = pairwise::products(table, &recoding, least_share, control)?.products;
        for column in unusable.iter().map(|&j| layout.block(j).start) {
            products[(column, column)] = 1.0;
        }
        let shares = recoding.on_observed_rows().shares(table);
        let gram = Gram::from_products(products, layout, shares)?;
        Ok((gram.perhaps_indefinite(), unusable))
    }
}
