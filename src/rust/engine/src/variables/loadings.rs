//! The loadings of wide data on some scores, kept from one pass to the next.
//!
//! Stored cross-products have them for free, as the scores' axes. From the rows each takes a
//! product, and most scores outlast a pass.

use super::fits::RUN;
use crate::data::Gram;
use crate::linalg::Matrix;
use crate::{Control, Result, parallel};

pub(super) struct Loadings {
    /// Per score and recoded column.
    table: Matrix,
}

impl Loadings {
    /// For so many `scores`, if that pays and takes no more memory than the rows do.
    pub fn worth_keeping(gram: &Gram, scores: usize) -> Result<Option<Self>> {
        let fitting = gram.dense_rows().filter(|z| scores <= z.rows());
        let table = fitting
            .map(|z| Matrix::zeros(scores, z.cols()))
            .transpose()?;
        Ok(table.map(|table| Self { table }))
    }

    pub fn table(&self) -> &Matrix {
        &self.table
    }

    /// Finds them anew for the `changed` ones among the `axes`.
    pub fn renew(
        &mut self,
        gram: &Gram,
        axes: &Matrix,
        changed: &[usize],
        control: &Control,
    ) -> Result<()> {
        if changed.is_empty() {
            return Ok(());
        }
        let (scores, axes) = (self.table.rows(), axes.select_columns(changed)?);
        let runs = self.table.values_mut().chunks_mut(RUN * scores);
        parallel::map(runs.enumerate(), |(number, run)| {
            let (span, mut buffer) = (RUN * number..RUN * number + run.len() / scores, Vec::new());
            let found = gram.loadings(span, &axes, &mut buffer)?;
            for (column, found) in run.chunks_mut(scores).zip(found.chunks(changed.len())) {
                (changed.iter().zip(found)).for_each(|(&score, &loading)| column[score] = loading);
            }
            control.check()
        })?;
        Ok(())
    }
}
