//! Cross-products in which each pair of variables is taken on the rows that both have.
//!
//! See "Pairwise deletion" in `docs/algorithms.md`.

mod margins;
mod summarised;

use super::cross_products::cross_products;
use super::recoding::inverse_root;
use super::{Layout, Overlaps, Recoded, Recoding, Table};
use crate::linalg::Matrix;
use crate::linalg::kernels::{add_scaled, dot};
use crate::parallel;
use crate::{Control, Result};
use margins::Margins;
pub use summarised::{Origin, of_moments};

/// A share of the weight below this is what rounding left of none.
const NO_WEIGHT: f64 = 1e-13;
/// With less than this of a number's variance on the common rows, its sums have lost
/// too many digits, and the pair is recoded on its own.
const LITTLE_VARIANCE: f64 = 1e-4;

pub struct Pairwise {
    /// It may be indefinite. An unusable variable gets zeros.
    pub products: Matrix,
    pub coverage: Coverage,
    pub overlaps: Overlaps,
}

/// How many rows the pairs have in common.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Coverage {
    /// The pairs that count as unrelated for want of common rows, and the first of them.
    pub thin_pairs: usize,
    pub first_thin: Option<[usize; 2]>,
    compared_pairs: usize,
    inverse_shares: f64,
}

impl Coverage {
    /// The harmonic mean of the pairs' shares of the weight. A correlation's variance goes
    /// with the inverse of its rows, so this share gives the right variance on average.
    pub fn typical_share(&self) -> f64 {
        if self.compared_pairs == 0 {
            1.0
        } else {
            self.compared_pairs as f64 / self.inverse_shares
        }
    }

    fn add(self, other: Self) -> Self {
        Self {
            thin_pairs: self.thin_pairs + other.thin_pairs,
            first_thin: self.first_thin.or(other.first_thin),
            compared_pairs: self.compared_pairs + other.compared_pairs,
            inverse_shares: self.inverse_shares + other.inverse_shares,
        }
    }
}

/// The peak memory of [`products`], in bytes: the result, its overlaps, and three margins per entry.
pub fn bytes_needed(layout: &Layout) -> f64 {
    40.0 * (layout.columns() as f64).powi(2)
}

/// `recoding` fills gaps with the mean. A pair with less than `least_share` of the weight
/// in common is unrelated, and so is one that is constant there.
pub fn products(
    table: &Table<'_>,
    recoding: &Recoding,
    least_share: f64,
    control: &Control,
) -> Result<Pairwise> {
    let layout = table.layout();
    control.require(bytes_needed(&layout))?;
    let products = cross_products(table, recoding, control)?;
    let pairs = Pairs {
        margins: Margins::new(table, recoding, control)?,
        observed: recoding.on_observed_rows(),
        control: control.quiet(),
        layout: &layout,
        table: Some(table),
        recoding,
        least_share,
    };
    pairs.restrict_all(products)
}

struct Pairs<'a> {
    /// A summary of chunks has none.
    table: Option<&'a Table<'a>>,
    layout: &'a Layout,
    recoding: &'a Recoding,
    observed: Recoding,
    margins: Margins,
    least_share: f64,
    control: Control,
}

/// A recoded column, as it is over the whole table and on a pair's common rows.
#[derive(Clone, Copy)]
struct PairSide {
    /// An indicator's share of all the weight, and its root. For a number, zero and one.
    share: f64,
    root: f64,
    /// Of the standard score or the indicator, on the common rows.
    mean: f64,
    inverse_spread: f64,
}

impl PairSide {
    /// From its [`Margins`], and whether they are accurate.
    fn of_number(sums: &[f64], common: f64) -> (Self, bool) {
        let mean = sums[1] / common;
        let variance = sums[2] / common - mean * mean;
        let side = Self {
            share: 0.0,
            root: 1.0,
            mean,
            inverse_spread: inverse_root(variance),
        };
        (side, variance * common > LITTLE_VARIANCE)
    }

    /// Its product with `other` on their `common` share of the rows, from the `entry` over all.
    fn restricted(&self, other: &Self, entry: f64, common: f64) -> f64 {
        let joint = (entry * self.root * other.root + self.share * other.share) / common;
        (joint - self.mean * other.mean) * self.inverse_spread * other.inverse_spread
    }
}

/// The block of two variables, column after column.
#[derive(Default)]
struct Block {
    entries: Vec<f64>,
    sides: [Vec<PairSide>; 2],
}

impl Pairs<'_> {
    /// From the `products` in which gaps took the mean.
    fn restrict_all(&self, mut products: Matrix) -> Result<Pairwise> {
        let stripes = products.column_groups_mut(self.layout.widths());
        let stripes = stripes.into_iter().enumerate();
        let coverages = parallel::map(stripes, |(b, stripe)| self.correct(b, stripe))?;
        products.mirror_upper();
        Ok(Pairwise {
            coverage: coverages
                .into_iter()
                .fold(Coverage::default(), Coverage::add),
            products,
            overlaps: self.overlaps()?,
        })
    }

    fn overlaps(&self) -> Result<Overlaps> {
        let slots = self.margins.slots();
        let gappy = Vec::from_iter((0..slots.len()).filter(|&j| self.margins.has_gap(j)));
        let share = |s: usize, t: usize| match [s, t].map(|slot| slot.checked_sub(1)) {
            [None, None] => 1.0,
            [None, Some(b)] | [Some(b), None] => self.common_share(gappy[b], gappy[b]),
            [Some(a), Some(b)] => self.common_share(gappy[a.min(b)], gappy[a.max(b)]),
        };
        let shares = Matrix::from_fn(gappy.len() + 1, gappy.len() + 1, share)?;
        Overlaps::new(slots.to_vec(), shares)
    }

    /// Rewrites the columns of variable `b`, down to its own block.
    fn correct(&self, b: usize, stripe: &mut [f64]) -> Result<Coverage> {
        self.control.check()?;
        let size = self.layout.columns();
        let (mut coverage, mut block) = (Coverage::default(), Block::default());
        for a in 0..b {
            let common = self.common_share(a, b);
            let is_thin = common < self.least_share.max(NO_WEIGHT);
            if is_thin {
                coverage.thin_pairs += 1;
                coverage.first_thin.get_or_insert([a, b]);
            } else {
                coverage.compared_pairs += 1;
                coverage.inverse_shares += 1.0 / common;
            }
            let rows = self.layout.block(a);
            if is_thin {
                stripe
                    .chunks_mut(size)
                    .for_each(|column| column[rows.clone()].fill(0.0));
            } else if self.margins.has_gap(a) || self.margins.has_gap(b) {
                if let Some(restricted) = self.of_numbers(stripe[rows.start], [a, b], common) {
                    stripe[rows.start] = restricted;
                    continue;
                }
                block.entries.clear();
                for column in stripe.chunks(size) {
                    block.entries.extend(&column[rows.clone()]);
                }
                self.restrict(&mut block, [a, b], common)?;
                let columns = stripe
                    .chunks_mut(size)
                    .zip(block.entries.chunks(rows.len()));
                columns.for_each(|(column, new)| column[rows.clone()].copy_from_slice(new));
            }
        }
        self.write_own_block(b, stripe);
        Ok(coverage)
    }

    fn common_share(&self, a: usize, b: usize) -> f64 {
        match (&self.recoding.variables()[a], &self.recoding.variables()[b]) {
            (Recoded::Unusable(_), _) | (_, Recoded::Unusable(_)) => 0.0,
            (_, Recoded::Numeric(_)) => self.margins.of(b, a)[0],
            (_, Recoded::Categorical(_)) => self.margins.of(b, a).iter().sum(),
        }
    }

    /// A number has the variance 1 already.
    fn write_own_block(&self, b: usize, stripe: &mut [f64]) {
        let Recoded::Categorical(shares) = &self.observed.variables()[b] else {
            return;
        };
        for (t, column) in stripe.chunks_mut(self.layout.columns()).enumerate() {
            for (s, entry) in column[self.layout.block(b)].iter_mut().enumerate() {
                *entry = f64::from(s == t && shares[s] > 0.0) - (shares[s] * shares[t]).sqrt();
            }
        }
    }

    /// [`Self::restrict`] without a block, for two numbers whose sums are accurate.
    fn of_numbers(&self, entry: f64, [a, b]: [usize; 2], common: f64) -> Option<f64> {
        let side = |variable: usize, partner| {
            let is_number = matches!(self.recoding.variables()[variable], Recoded::Numeric(_));
            let sums = is_number.then(|| self.margins.of(variable, partner))?;
            let (side, is_accurate) = PairSide::of_number(sums, common);
            is_accurate.then_some(side)
        };
        Some(side(a, b)?.restricted(&side(b, a)?, entry, common))
    }

    /// Turns the block of a pair over all rows into that over their `common` share of them.
    fn restrict(&self, block: &mut Block, [a, b]: [usize; 2], common: f64) -> Result<()> {
        let Block {
            entries,
            sides: [left, right],
        } = block;
        if self.describe(left, a, b, common) & self.describe(right, b, a, common) {
            for (column, t) in entries.chunks_mut(left.len()).zip(&*right) {
                for (entry, s) in column.iter_mut().zip(&*left) {
                    *entry = s.restricted(t, *entry, common);
                }
            }
        } else {
            self.recode_alone(entries, [a, b])?;
        }
        let height = left.len();
        if let Some(turn) = self.turn(a, left) {
            entries
                .chunks_mut(height)
                .for_each(|column| turn.apply(column));
        }
        if let Some(turn) = self.turn(b, right) {
            for first in 0..height {
                let mut row: Vec<f64> = entries[first..].iter().step_by(height).copied().collect();
                turn.apply(&mut row);
                let targets = entries[first..].iter_mut().step_by(height);
                targets.zip(row).for_each(|(entry, value)| *entry = value);
            }
        }
        Ok(())
    }

    /// Fills `sides` for `variable`, and says whether they are accurate.
    fn describe(
        &self,
        sides: &mut Vec<PairSide>,
        variable: usize,
        partner: usize,
        common: f64,
    ) -> bool {
        let sums = self.margins.of(variable, partner);
        sides.clear();
        if let Recoded::Categorical(shares) = &self.recoding.variables()[variable] {
            sides.extend(shares.iter().zip(sums).map(|(&share, &sum)| {
                let mean = if sum > NO_WEIGHT * share {
                    sum / common
                } else {
                    0.0
                };
                PairSide {
                    share,
                    root: share.sqrt(),
                    mean,
                    inverse_spread: inverse_root(mean),
                }
            }));
            return true;
        }
        let (side, is_accurate) = PairSide::of_number(sums, common);
        sides.push(side);
        is_accurate
    }

    fn recode_alone(&self, entries: &mut [f64], [a, b]: [usize; 2]) -> Result<()> {
        let Some(table) = self.table else {
            // Without the rows, such a pair cannot be told from a constant one.
            entries.fill(0.0);
            return Ok(());
        };
        let pair = table.on_common_rows([a, b])?;
        let products = cross_products(&pair, &Recoding::fit(&pair, &self.control)?, &self.control)?;
        let height = self.layout.block(a).len();
        for (target, column) in entries
            .chunks_mut(height)
            .zip(products.columns().skip(height))
        {
            target.copy_from_slice(&column[..height]);
        }
        Ok(())
    }

    fn turn(&self, variable: usize, sides: &[PairSide]) -> Option<Alignment> {
        let Recoded::Categorical(shares) = &self.observed.variables()[variable] else {
            return None;
        };
        let own: Vec<f64> = shares.iter().map(|share| share.sqrt()).collect();
        let both = sides
            .iter()
            .zip(&own)
            .map(|(side, own)| side.mean.sqrt() + own);
        Some(Alignment {
            both: both.collect(),
            own,
        })
    }
}

/// The rotation that takes the roots of a variable's shares on the common rows to those on
/// its own rows. It keeps a block's singular values, and makes it centred as the own block is.
struct Alignment {
    own: Vec<f64>,
    /// The sum of the two vectors of roots.
    both: Vec<f64>,
}

impl Alignment {
    /// `x` must be orthogonal to the roots on the common rows.
    fn apply(&self, x: &mut [f64]) {
        let factor = dot(&self.own, x) / dot(&self.own, &self.both);
        add_scaled(x, -factor, &self.both);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dense;
    use crate::testing::{Kind, Sample, Values, assert_close, with_threads};

    fn pairwise(sample: &Sample) -> Matrix {
        let (table, control) = (sample.table(), Control::default());
        let recoding = Recoding::fit(&table, &control).unwrap();
        products(&table, &recoding, 0.0, &control).unwrap().products
    }

    #[test]
    fn each_pair_has_the_eigenvalues_of_its_common_rows() {
        for (rows, variables, seed) in [(200, 40, 1), (2500, 9, 2), (150, 12, 3)] {
            let mut sample = Sample::sized(Kind::Incomplete, rows, variables, seed);
            sample.weights = (0..rows).map(|row| (1 + row % 4 % 3) as f64).collect();
            // A wild value that most partners miss, and a variable that is mostly missing.
            let wild = |row| {
                if row == 5 {
                    1e9
                } else {
                    (row * row % 7) as f64
                }
            };
            let rare = |row| {
                if row % 3 == 0 {
                    (row % 11) as f64
                } else {
                    f64::NAN
                }
            };
            sample
                .columns
                .push(Values::Numeric((0..rows).map(wild).collect()));
            sample
                .columns
                .push(Values::Numeric((0..rows).map(rare).collect()));
            let (found, table) = (pairwise(&sample), sample.table());
            for (a, b) in (0..sample.variables()).flat_map(|b| (0..b).map(move |a| (a, b))) {
                let alone = Sample {
                    columns: vec![sample.columns[a].clone(), sample.columns[b].clone()],
                    weights: table.on_common_rows([a, b]).unwrap().weights().to_vec(),
                };
                let top = |matrix: Matrix| dense::eigenvalues(matrix.view()).unwrap()[0];
                let block = found.select_square(&table.layout().columns_of(&[a, b]));
                assert_close(
                    &[top(block.unwrap())],
                    &[top(alone.plain_products())],
                    1e-11,
                );
            }
        }
    }

    #[test]
    fn does_not_depend_on_the_number_of_threads() {
        let sample = Sample::sized(Kind::Incomplete, 1500, 90, 1);
        let on = |threads| with_threads(threads, || pairwise(&sample));
        assert_eq!(on(1), on(3));
    }
}
