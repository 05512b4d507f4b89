//! Whether the variables are related at all.
//!
//! See "The test of no structure" in `docs/algorithms.md`.

use std::ops::Range;

use super::similarity::overlap;
use crate::data::{Gram, Layout, Recoded, Recoding, Table};
use crate::linalg::kernels::squared_norm;
use crate::linalg::{Columns, Matrix, SparsePlusRankOne, products};
use crate::random::{self, Seed};
use crate::{Control, Result};

/// A true correlation raises the variance that the rows show, by up to nine times for normal
/// data. Only what is beyond this factor is put down to a few wild rows.
const INFLATION: f64 = 4.0;

/// How far the squared cross-products of all pairs of variables lie above chance.
#[derive(Debug, Clone, Copy)]
pub struct Association {
    /// In standard deviations.
    pub deviate: f64,
    /// Of the chi-squared law that has the same shape.
    pub freedom: f64,
}

impl Association {
    /// Whether the p-value is below the smallest double, by the bound of Laurent and Massart (2000)
    /// on the tail of a chi-squared law.
    fn is_certain(&self) -> bool {
        /// The exponential of minus this is zero.
        const UNDERFLOW: f64 = 750.0;
        let excess = self.deviate * (2.0 * self.freedom).sqrt();
        excess > 2.0 * ((self.freedom * UNDERFLOW).sqrt() + UNDERFLOW)
    }
}

/// The sum over all pairs of the product of their two values.
fn over_pairs(values: impl Iterator<Item = f64>) -> f64 {
    let add = |(pairs, sum): (f64, f64), value: f64| (pairs + sum * value, sum + value);
    values.fold((0.0, 0.0), add).0
}

/// The trace and the squared norm of each variable's own block.
struct OwnBlocks(Vec<[f64; 2]>);

impl OwnBlocks {
    /// Of the pairs' squared cross-products among independent rows, times `n` and `n²`.
    fn mean_and_variance(&self) -> [f64; 2] {
        let over = |part: usize| over_pairs(self.0.iter().map(|own| own[part]));
        [over(0), 2.0 * over(1)]
    }

    /// The pairs' part of the squared norm of all the cross-products.
    fn between(&self, all: f64) -> f64 {
        0.5 * (all - self.0.iter().map(|own| own[1]).sum::<f64>())
    }
}

/// From the cross-products of `size` rows alone, which must be near normal.
pub fn of_products(gram: &Gram, size: f64, control: &Control) -> Result<Association> {
    let own = |variable: usize| {
        let block = gram.block(&gram.layout().columns_of(&[variable]))?;
        Ok([block.diagonal().sum(), block.squared_norm()])
    };
    let own = OwnBlocks((0..gram.variables()).map(own).collect::<Result<_>>()?);
    let [mean, variance] = own.mean_and_variance();
    let statistic = match gram.overlaps() {
        None => (size - 1.0) * own.between(gram.squared_norm(control)?),
        Some(overlaps) => {
            let pairs = (0..gram.variables()).flat_map(|b| (0..b).map(move |a| (a, b)));
            let rows = |a, b| (size * overlaps.share(a, b) - 1.0).max(0.0);
            pairs.map(|(a, b)| rows(a, b) * overlap(gram, a, b)).sum()
        }
    };
    Ok(Association {
        deviate: (statistic - mean) / variance.sqrt(),
        freedom: 2.0 * mean * mean / variance,
    })
}

/// What the rows of a table stand for.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sample {
    /// The weights are sampling weights, unless they count so many copies in all.
    pub copies: Option<f64>,
    /// The columns are residuals from so many covariates of even leverage.
    pub covariates: f64,
}

/// From the rows, which may be skewed, sparse, incomplete or weighted. `complete` gives the
/// cross-products, if the table has no gaps.
///
/// The statistic of related variables grows with the rows. So where a few thousand rows of a long
/// table already give a p-value of zero, the others are not read.
pub fn of_table(
    table: &Table<'_>,
    sample: Sample,
    complete: impl FnOnce() -> Result<Option<Gram>>,
    control: &Control,
) -> Result<Association> {
    const FIRST_ROWS: usize = 3000;
    /// A first look at a larger part of the rows would save too little.
    const LEAST_ROWS: usize = 5 * FIRST_ROWS;
    let rows = table.counted_rows();
    if rows.len() >= LEAST_ROWS {
        // Evenly spaced rows of a factorial design could make its columns look related.
        let mut weights = vec![0.0; table.rows()];
        for place in random::distinct(&mut Seed(0).stream(), rows.len(), FIRST_ROWS) {
            weights[rows[place]] = table.weights()[rows[place]];
        }
        let share = weights.iter().sum::<f64>() / table.total_weight();
        let copies = sample.copies.map(|copies| copies * share);
        let found = of_rows(
            &table.reweighted(&weights)?,
            Sample { copies, ..sample },
            None,
            control,
        )?;
        if found.is_certain() {
            return Ok(found);
        }
    }
    of_rows(table, sample, complete()?.as_ref(), control)
}

fn of_rows(
    table: &Table<'_>,
    Sample { copies, covariates }: Sample,
    complete: Option<&Gram>,
    control: &Control,
) -> Result<Association> {
    let recoding = Recoding::fit(table, control)?.on_observed_rows();
    let (rows, layout) = (table.counted_rows(), table.layout());
    let share = |i: usize| table.weights()[i] / table.total_weight();
    let one_copy = |i: usize| copies.map_or(share(i), |copies| 1.0 / copies);
    let observed: Vec<f64> = (0..layout.variables())
        .map(|j| table.observed_share(j))
        .collect();
    let freedoms: Vec<f64> = recoding.variables().iter().map(freedom_of).collect();
    let own = OwnBlocks(Vec::from_iter(
        observed
            .iter()
            .zip(&freedoms)
            .map(|(o, f)| [o * f, o * o * f]),
    ));

    let all = match complete {
        Some(gram) => gram.squared_norm(control)?,
        None => {
            let (roots, ones) = (
                Vec::from_iter(rows.iter().map(|&i| share(i).sqrt())),
                vec![1.0; rows.len()],
            );
            squared_products(table, (&roots, &layout), control, &mut |target, j, span| {
                recoding.write_variable(target, table, j, (&rows[span], &ones));
            })?
        }
    };
    // What single rows add to the pairs' squares, and to the variance of their sum.
    let roots = Vec::from_iter(rows.iter().map(|&i| (share(i) * one_copy(i)).sqrt()));
    let (mut sums, mut own_spreads) = (vec![[0.0; 4]; rows.len()], vec![0.0; freedoms.len()]);
    let columns = Layout::from_widths(vec![1; freedoms.len()]);
    let spreads = squared_products(
        table,
        (&roots, &columns),
        control,
        &mut |squares, j, span| {
            recoding.write_squared_lengths(squares, table, j, &rows[span.clone()]);
            let (scale, mut own) = (1.0 / freedoms[j].sqrt(), 0.0);
            let per_row = sums[span.clone()].iter_mut().zip(&roots[span]);
            for (square, ([sum, pairs, fourths, fourth_pairs], root)) in
                squares.iter_mut().zip(per_row)
            {
                let fourth = (*square * scale).powi(2);
                (*pairs, *fourth_pairs) =
                    (*pairs + *sum * *square, *fourth_pairs + *fourths * fourth);
                (*sum, *fourths) = (*sum + *square, *fourths + fourth);
                *square *= scale;
                own += fourth * root * root;
            }
            own_spreads[j] += own;
        },
    )?;
    let (mut singles, mut single_spreads) = (0.0, 0.0);
    for (&i, sums) in rows.iter().zip(sums) {
        singles += share(i) * one_copy(i) * sums[1];
        single_spreads += share(i) * one_copy(i).powi(3) * sums[3];
    }
    let seen_variance = spreads - squared_norm(&own_spreads) - 2.0 * single_spreads;

    let moment = |power: i32| {
        rows.iter()
            .map(|&i| share(i) * one_copy(i).powi(power))
            .sum::<f64>()
    };
    let mean_observed = observed.iter().sum::<f64>() / observed.len() as f64;
    // Centring makes two rows of a variable a little opposed, and so does each covariate.
    let centring = (2.0 * moment(2) / moment(1) - moment(1)) / mean_observed;
    let centring = ((1.0 + covariates) * centring).min(0.9);
    let [mean, variance] = own.mean_and_variance();
    let common = over_gaps(table, &rows, &freedoms, |i| share(i) * one_copy(i)) / mean;
    let usual_variance = variance * (common / (1.0 - centring)).powi(2);
    let excess = own.between(all) - singles / (1.0 - centring);
    Ok(Association {
        deviate: excess
            / usual_variance
                .max(seen_variance / INFLATION)
                .max(f64::MIN_POSITIVE)
                .sqrt(),
        freedom: 2.0 * mean * mean / variance,
    })
}

fn freedom_of(recoded: &Recoded) -> f64 {
    match recoded {
        Recoded::Categorical(shares) => {
            shares.iter().filter(|&&share| share > 0.0).count() as f64 - 1.0
        }
        _ => 1.0,
    }
}

/// The mean of the pairs' squared cross-products, given which cells are missing.
fn over_gaps(
    table: &Table<'_>,
    rows: &[usize],
    freedoms: &[f64],
    weight: impl Fn(usize) -> f64,
) -> f64 {
    let mut sums = vec![[0.0; 2]; rows.len()];
    for (column, freedom) in table.columns().iter().zip(freedoms) {
        for ([sum, pairs], &i) in sums.iter_mut().zip(rows) {
            let own = freedom * f64::from(!column.is_missing(i));
            (*sum, *pairs) = (*sum + own, *pairs + *sum * own);
        }
    }
    rows.iter()
        .zip(sums)
        .map(|(&i, [_, pairs])| weight(i) * pairs)
        .sum()
}

/// Fills in the columns of a variable, on a span of the rows that count.
type Writer<'w> = &'w mut dyn FnMut(&mut [f64], usize, Range<usize>);

/// `‖X'X‖²_F`. A row of `X` is its root times what `write` gives, and is as sparse as the `table`'s.
fn squared_products(
    table: &Table<'_>,
    (roots, layout): (&[f64], &Layout),
    control: &Control,
    write: Writer<'_>,
) -> Result<f64> {
    const CHUNK: usize = 512;
    /// A cell by columns and by rows, with room for the lists to grow.
    const PER_CELL: f64 = 48.0;
    let (height, width) = (roots.len(), layout.columns());
    if let Some(cells) = table.sparse_cells() {
        control.require(PER_CELL * cells as f64)?;
        let (mut matrix, mut block) = (SparsePlusRankOne::new(roots.to_vec()), Vec::new());
        for (variable, width) in layout.widths().enumerate() {
            control.check()?;
            block.resize(width * height, 0.0);
            write(&mut block, variable, 0..height);
            block
                .chunks(height)
                .try_for_each(|column| matrix.push(column))?;
        }
        return matrix.squared_products(control);
    }
    control.require(16.0 * width as f64 * width.min(height) as f64)?;
    let mut rows_of = |span: Range<usize>| -> Result<Matrix> {
        let mut matrix = Matrix::zeros(span.len(), width)?;
        for (variable, block) in matrix
            .column_groups_mut(layout.widths())
            .into_iter()
            .enumerate()
        {
            control.check()?;
            write(block, variable, span.clone());
            for column in block.chunks_mut(span.len()) {
                column
                    .iter_mut()
                    .zip(&roots[span.clone()])
                    .for_each(|(x, root)| *x *= root);
            }
        }
        Ok(matrix)
    };
    if height < width {
        return Columns::Dense(rows_of(0..height)?).squared_products(control);
    }
    let mut sums = Matrix::zeros(width, width)?;
    for first in (0..height).step_by(CHUNK) {
        let chunk = rows_of(first..height.min(first + CHUNK))?;
        products::add_upper_gram(sums.view_mut(), chunk.view(), control)?;
    }
    sums.mirror_upper();
    Ok(squared_norm(sums.values()))
}
