//! Polychoric and polyserial correlations: those of the normal responses behind ordered answers.
//!
//! The thresholds come from each item's own answers, and then each pair's correlation is fitted
//! (Olsson 1979). See "Latent responses" in `docs/algorithms.md`.

mod item;
mod pair;

use super::{Layout, Overlaps, Table};
use crate::linalg::Matrix;
use crate::linalg::kernels::squared_norm;
use crate::{Control, Error, Result, parallel};
use item::Item;

/// A latent correlation is held within this, since at 1 its likelihood has no slope.
const MOST: f64 = 0.999;

/// Which variables are answers in ordered categories, in a table of so many `cases`.
#[derive(Debug, Clone)]
pub struct Latent {
    pub is_item: Vec<bool>,
    pub cases: f64,
}

/// What the answers of a column show.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Margins {
    /// The share of the information on a weak correlation that survives the thresholds.
    pub information: f64,
    /// The share of the commonest answer.
    pub commonest: f64,
}

/// Per column, its margins. It has none if it has many values, or is an indicator of a factor.
pub fn margins(table: &Table<'_>, cases: f64, control: &Control) -> Result<Vec<Option<Margins>>> {
    /// Two columns are never 1 together for a reason, if chance would make so many cases so.
    const CLEARLY_MISSED: f64 = 10.0;
    let items = items_of(table, &vec![true; table.columns().len()], control)?;
    let binary = Vec::from_iter(items.iter().flatten().filter(|item| item.answers() == 2));
    let excludes = |a: &Item, b: &Item| {
        let mut rows = a.codes.iter().zip(&b.codes).zip(table.weights());
        let is_joint = |((&a, &b), &weight): ((&u8, &u8), &f64)| a == 1 && b == 1 && weight > 0.0;
        let common = a.observed + b.observed - 1.0;
        cases * common * a.shares[1] * b.shares[1] >= CLEARLY_MISSED && !rows.any(is_joint)
    };
    parallel::map(&items, |item| {
        control.check()?;
        // Two honest items can miss each other, unless they cover all the cases between them.
        let is_indicator = |item: &Item| {
            let mut others = binary.iter().filter(|other| excludes(item, other));
            let covers_all = |other: &&&Item| item.shares[1] + other.shares[1] > 1.0 - 1e-9;
            item.answers() == 2
                && (others.next().as_ref().is_some_and(covers_all) || others.next().is_some())
        };
        let item = item.as_ref().filter(|item| !is_indicator(item));
        Ok(item.map(|item| Margins {
            information: item.information,
            commonest: item.shares.iter().copied().fold(0.0, f64::max),
        }))
    })
}

fn items_of(table: &Table<'_>, chosen: &[bool], control: &Control) -> Result<Vec<Option<Item>>> {
    control.require(table.rows() as f64 * chosen.len() as f64)?;
    parallel::map(table.columns().iter().zip(chosen), |(&column, &chosen)| {
        control.check()?;
        Ok(chosen.then(|| Item::of(column, table.weights())).flatten())
    })
}

impl Latent {
    /// Turns the pairwise `products` of the `table` into those of the latent responses. Returns
    /// the `overlaps`, cut to the rows that would give Pearson's correlations the same errors.
    pub(super) fn correlate(
        &self,
        table: &Table<'_>,
        (products, overlaps): (&mut Matrix, &Overlaps),
        least_share: f64,
        control: &Control,
    ) -> Result<Overlaps> {
        let (layout, count) = (table.layout(), table.columns().len());
        Error::unless(self.is_item.len() == count, "the items do not match")?;
        let items = items_of(table, &self.is_item, control)?;
        let per_case = table.total_weight() / self.cases;
        let with_earlier = parallel::map(0..count, |b| {
            control.check()?;
            let of_pair = |a: usize| {
                let pair = [items[a].as_ref()?, items[b].as_ref()?];
                let is_seen = overlaps.share(a, b) >= least_share;
                is_seen.then(|| pair::correlation(pair, table.weights(), per_case))
            };
            Ok(Vec::from_iter((0..b).map(of_pair)))
        })?;
        let attenuation = |j: usize| items[j].as_ref().map_or(1.0, |item| item.attenuation);
        for (b, correlations) in with_earlier.iter().enumerate() {
            for (a, correlation) in correlations.iter().enumerate() {
                if let Some(correlation) = *correlation {
                    let (s, t) = (layout.block(a).start, layout.block(b).start);
                    (products[(s, t)], products[(t, s)]) = (correlation, correlation);
                } else if items[a].is_some() || items[b].is_some() {
                    disattenuate(products, &layout, [a, b], attenuation(a) * attenuation(b));
                }
            }
        }
        let information = |j: usize| items[j].as_ref().map_or(1.0, |item| item.information);
        let share = |a: usize, b: usize| {
            let kept = information(a) * information(b);
            overlaps.share(a, b) * if a == b { 1.0 } else { kept }
        };
        Overlaps::new((0..count).collect(), Matrix::from_fn(count, count, share)?)
    }
}

/// The polyserial correlation is Pearson's over the item's correlation with its own response
/// (Olsson, Drasgow and Dorans 1982). A factor's categories are treated as a number is.
fn disattenuate(products: &mut Matrix, layout: &Layout, [a, b]: [usize; 2], attenuation: f64) {
    let cells = || (layout.block(a)).flat_map(|s| layout.block(b).map(move |t| (s, t)));
    let length = squared_norm(&Vec::from_iter(cells().map(|cell| products[cell]))).sqrt();
    let factor = attenuation.recip().min(MOST / length).max(1.0);
    for (s, t) in cells() {
        products[(s, t)] *= factor;
        products[(t, s)] = products[(s, t)];
    }
}
