//! Pairwise deletion from a summary of chunks, whose rows are gone.

use super::{Margins, NO_WEIGHT, Pairs, Pairwise, bytes_needed};
use crate::data::moments::Moments;
use crate::data::{Layout, Recoded, Recoding, Standardiser};
use crate::linalg::Matrix;
use crate::linalg::kernels::add_scaled;
use crate::{Control, Error, Result};

/// The column of a summary that a recoded column comes from.
#[derive(Debug, Clone, Copy)]
pub enum Origin {
    Number(usize),
    Indicator(usize),
    /// One less that indicator.
    Complement(usize),
}

/// `filled` are the products in which gaps took the mean, with an origin per column.
pub fn of_moments(
    moments: &Moments,
    (filled, layout, origins): (Matrix, &Layout, &[Origin]),
    least_share: f64,
    control: &Control,
) -> Result<Pairwise> {
    moments.check()?;
    let is_known = |origin: &Origin| {
        let (Origin::Number(column) | Origin::Indicator(column) | Origin::Complement(column)) =
            origin;
        *column < moments.width()
    };
    let fits = [origins.len(), filled.rows(), filled.cols()] == [layout.columns(); 3];
    Error::unless(
        fits && origins.iter().all(is_known) && moments.squares.is_some(),
        "the moments do not match their columns",
    )?;
    control.require(bytes_needed(layout))?;
    let of = |variable: usize| &origins[layout.block(variable)];
    // The terms of a variable, as `Margins` has them, over the rows of an indicator or over all.
    let terms_over = |variable: usize, rows: Option<usize>| {
        let terms = of(variable).iter().flat_map(|&origin| match origin {
            Origin::Number(column) => {
                let [observed, sum, squares] = moments.number_over(column, rows);
                let variance = moments.covariances[(column, column)];
                vec![observed, sum / variance.sqrt(), squares / variance]
            }
            Origin::Indicator(column) => vec![moments.indicator_over(column, rows)],
            Origin::Complement(column) => {
                let all = rows.map_or(1.0, |t| moments.indicator_over(t, None));
                vec![all - moments.indicator_over(column, rows)]
            }
        });
        Vec::from_iter(terms)
    };
    let terms = |variable: usize, partner: Option<usize>| {
        let mut sums = terms_over(variable, None);
        match partner.map(of) {
            None => {}
            Some(&[Origin::Number(column)]) => {
                add_scaled(
                    &mut sums,
                    -1.0,
                    &terms_over(variable, moments.gap_of(column)),
                );
            }
            Some(categories) => {
                sums.fill(0.0);
                for origin in categories {
                    if let &Origin::Indicator(t) = origin {
                        add_scaled(&mut sums, 1.0, &terms_over(variable, Some(t)));
                    }
                }
            }
        }
        sums
    };
    let variables = 0..layout.variables();
    let has_gap = |&j: &usize| match of(j) {
        &[Origin::Number(column)] => moments.gap_of(column).is_some(),
        _ => terms_over(j, None).iter().sum::<f64>() < 1.0 - NO_WEIGHT,
    };
    let recode = |j: usize| match of(j) {
        [Origin::Number(_)] => Recoded::Numeric(Standardiser::centring(0.0)),
        _ => Recoded::Categorical(terms_over(j, None)),
    };
    let recoding = Recoding::from_parts(variables.clone().map(recode).collect());
    let gappy = Vec::from_iter(variables.clone().filter(has_gap));
    let counts = variables.map(|j| terms_over(j, None).len());
    let pairs = Pairs {
        margins: Margins::from_fn(counts, &gappy, terms)?,
        observed: recoding.on_observed_rows(),
        control: control.quiet(),
        table: None,
        recoding: &recoding,
        layout,
        least_share,
    };
    pairs.restrict_all(filled)
}
