//! A proof that no eigenvalue of `S` reaches `μ`: Cholesky's factorisation of `μ I − S`.
//!
//! It is asked of many small matrices, where faer's set-up would cost most.
//! See "The Cholesky bound" in `docs/algorithms.md`.

use pulp::{Arch, Simd, WithSimd};

use super::tile::{Lanes, ROUNDING, SIDE, Tile, plus_products};
use super::triangle::{Triangle, row_start};
use crate::Result;
use crate::linalg::kernels::kernel;
use crate::linalg::matrix::grow;

/// Far above all that can be lost to underflow.
const UNDERFLOW: f64 = 1e-20;

/// Holds scratch space to reuse.
#[derive(Debug, Default)]
pub struct Cholesky {
    /// The factor, negated, in the order of a [`Triangle`].
    factor: Vec<Tile>,
}

impl Cholesky {
    /// How far below a `ceiling` the eigenvalues must be for the proof, because of rounding.
    fn margin(matrix: &Triangle, ceiling: f64) -> f64 {
        let mut roundings = 2.0 * ceiling.abs();
        for row in 0..matrix.height {
            let tile = &matrix.tiles[row_start(row) + row];
            let pivots = (0..SIDE).map(|c| (ceiling - f64::from(tile[c].0[c])).abs());
            roundings += (SIDE * (row + 3)) as f64 * pivots.sum::<f64>();
        }
        ROUNDING * roundings + matrix.error + UNDERFLOW
    }

    /// True only if all eigenvalues of what `matrix` stands for are below `ceiling`.
    pub fn proves(&mut self, matrix: &Triangle, ceiling: f64) -> Result<bool> {
        grow(&mut self.factor, row_start(matrix.height))?;
        let shift = (ceiling - Self::margin(matrix, ceiling)) as f32;
        Ok(factorise(&mut self.factor, matrix, shift))
    }
}

kernel! {
    /// Factorises `shift I − matrix` by columns of tiles. False at the first pivot that is not
    /// positive. The factor's tiles on the diagonal are never read, and so not written.
    fn factorise<'a>(simd, factor: &'a mut [Tile], matrix: &'a Triangle, shift: f32) -> bool {
        for column in 0..matrix.height {
            let mut corner = updated(simd, factor, matrix, [column, column]);
            let (inverses, is_positive) = factorise_corner(simd, &mut corner, shift);
            if !is_positive {
                return false;
            }
            for row in column + 1..matrix.height {
                let tile = updated(simd, factor, matrix, [row, column]);
                factor[row_start(row) + column] = solved(simd, tile, &corner, inverses);
            }
        }
        true
    }
}

/// A tile of the `matrix`, with the earlier columns of the `factor` taken out.
#[inline(always)]
fn updated<S: Simd>(
    simd: S,
    factor: &[Tile],
    matrix: &Triangle,
    [row, column]: [usize; 2],
) -> Tile {
    let left = factor[row_start(row)..][..column].as_flattened();
    let right = factor[row_start(column)..][..column].as_flattened();
    plus_products(simd, matrix.tiles[row_start(row) + column], left, right)
}

/// The factor's entries for a `tile` below a `corner`. See [`factorise_corner`].
#[inline(always)]
fn solved<S: Simd>(simd: S, mut tile: Tile, corner: &Tile, inverses: [f32; SIDE]) -> Tile {
    let mut scaled = [Lanes::default(); SIDE];
    for c in 0..SIDE {
        let mut column = tile[c];
        for (earlier, factors) in tile.iter().zip(corner).take(c) {
            column.add_scaled(simd, factors.0[c], earlier);
        }
        tile[c] = column;
        scaled[c].add_scaled(simd, inverses[c], &column);
    }
    scaled
}

/// Factorises `shift I − tile` in place. Returns the inverses of the factor's diagonal, and whether
/// all pivots are positive. Each column is left divided by its entry on that diagonal.
///
/// Each pivot waits for the one before, so the roots and the tests are kept out of that chain.
#[inline(always)]
fn factorise_corner<S: Simd>(simd: S, tile: &mut Tile, shift: f32) -> ([f32; SIDE], bool) {
    let mut pivots = [0.0; SIDE];
    pivots[0] = shift - tile[0].0[0];
    // A loop would not be unrolled.
    pivots[1] = eliminate::<S, 0>(simd, tile, pivots[0], shift);
    pivots[2] = eliminate::<S, 1>(simd, tile, pivots[1], shift);
    pivots[3] = eliminate::<S, 2>(simd, tile, pivots[2], shift);
    pivots[4] = eliminate::<S, 3>(simd, tile, pivots[3], shift);
    pivots[5] = eliminate::<S, 4>(simd, tile, pivots[4], shift);
    pivots[6] = eliminate::<S, 5>(simd, tile, pivots[5], shift);
    pivots[7] = eliminate::<S, 6>(simd, tile, pivots[6], shift);
    let is_positive = pivots.iter().fold(true, |all, &pivot| all & (pivot > 0.0));
    let mut inverses = pivots;
    inverses
        .iter_mut()
        .for_each(|pivot| *pivot = 1.0 / pivot.sqrt());
    (inverses, is_positive)
}

/// Takes column `C` out of the later ones, and returns the next pivot.
#[inline(always)]
fn eliminate<S: Simd, const C: usize>(simd: S, tile: &mut Tile, pivot: f32, shift: f32) -> f32 {
    let (column, inverse) = (tile[C], 1.0 / pivot);
    let next = (shift - tile[C + 1].0[C + 1]) - column.0[C + 1].powi(2) * inverse;
    let mut scaled = column;
    scaled.0.iter_mut().for_each(|entry| *entry *= inverse);
    for (later, &factor) in tile[C + 1..].iter_mut().zip(&column.0[C + 1..]) {
        later.add_scaled(simd, factor, &scaled);
    }
    tile[C] = scaled;
    next
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dense::eigenvalues;
    use crate::linalg::single::Strips;
    use crate::linalg::{Matrix, Symmetric};
    use crate::testing::{Kind, Sample};

    fn rounded(matrix: &Matrix, columns: &[usize]) -> Triangle {
        let own = matrix.select_square(columns).unwrap();
        let fill = |i: usize, row: &mut [f64]| row.copy_from_slice(&own.column(i)[..=i]);
        Triangle::rounding(&Symmetric::from_rows(columns.len(), fill).unwrap()).unwrap()
    }

    /// The cross-products of `z` or their twin `Z Z'`, put together in each way from two parts.
    fn forms(z: &Matrix, products: &Matrix, [first, second]: [&[usize]; 2]) -> [Triangle; 4] {
        let [mut gathered, mut multiplied] = [Triangle::default(), Triangle::default()];
        let blocks = [first, second].map(|part| rounded(products, part));
        gathered
            .set_diagonal_blocks(&blocks[0], &blocks[1])
            .unwrap();
        gathered.gather_between(products, first, second, products.cols() as f64);
        let strips = [first, second].map(|part| Strips::transposing(z, part).unwrap());
        let square = Triangle::square_of(&strips[0]).unwrap();
        multiplied.set_diagonal_blocks(&square, &blocks[1]).unwrap();
        multiplied.multiply_between(&strips[0], &strips[1]);
        let strips = [first, second].map(|part| Strips::of(z, part).unwrap());
        let mut added = Triangle::square_of(&strips[0]).unwrap();
        let mut updated = added.clone();
        added.add(&Triangle::square_of(&strips[1]).unwrap());
        updated.add_square(&strips[1]);
        [gathered, multiplied, added, updated]
    }

    #[test]
    fn proves_a_ceiling_just_above_the_top_eigenvalue_and_not_at_it() {
        let mut ceiling = Cholesky::default();
        for dim in (2..40).chain([331, 9]) {
            let sample = Sample::sized(Kind::Noise, 25 + dim % 9, 400, dim as u64);
            let (gram, columns) = (sample.gram(), Vec::from_iter(0..dim));
            let products = sample.plain_products().select_square(&columns).unwrap();
            let top = eigenvalues(products.view()).unwrap()[0];
            let parts = columns.split_at(dim.div_ceil(3)).into();
            for (form, matrix) in forms(gram.dense_rows().unwrap(), &products, parts)
                .iter()
                .enumerate()
            {
                let margin = Cholesky::margin(matrix, top);
                let ceilings = [top + 2.0 * margin, top, 0.5 * top, -top, f64::NAN];
                let proves = ceilings.map(|value| ceiling.proves(matrix, value).unwrap());
                assert_eq!(
                    proves,
                    [true, false, false, false, false],
                    "{dim}, form {form}"
                );
                assert!(margin < 0.005 * top, "{dim}, form {form}: {margin}");
            }
        }
    }

    #[test]
    fn proves_nothing_false_where_single_precision_underflows() {
        for size in [1e-15, 1e-25, 1e-42, 1e-200] {
            let matrix = Matrix::from_fn(9, 9, |_, _| size).unwrap();
            let matrix = rounded(&matrix, &Vec::from_iter(0..9));
            assert_eq!(Cholesky::default().proves(&matrix, 9.0 * size), Ok(false));
        }
    }
}
