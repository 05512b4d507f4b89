//! The cross-products of a few columns with all others, so that many unions can read them.

use pulp::{Arch, Simd, WithSimd};

use super::tiling::add_products;
use super::triangle::gather;
use super::{Lanes, ROUNDING, SIDE, Strips, Tile, product_roundings};
use crate::linalg::Matrix;
use crate::linalg::matrix::grow;
use crate::{Result, parallel};

/// The work, in tiles written, that is worth another thread.
const SHARED_TILES: usize = 1000;
/// The rows of tiles that the widest registers take at a time.
const STACKED: usize = 2;

/// Some rows of a symmetric matrix, in rows of tiles. Zeros pad the last of them.
#[derive(Debug, Default)]
pub struct Stripe {
    /// The rows and the columns of tiles.
    height: usize,
    width: usize,
    tiles: Vec<Tile>,
    /// How many times an entry was rounded.
    pub(super) roundings: usize,
}

/// What some columns `X` of a stripe do to a vector `u` over its rows, and to one `v` over them.
#[derive(Debug, Clone, Copy)]
pub struct Images {
    /// `u' X v`.
    pub between: f64,
    /// `‖X v‖²`.
    pub of_theirs: f64,
    /// `‖u' X‖²`.
    pub of_own: f64,
}

impl Stripe {
    /// Becomes `M[rows, ]`.
    pub fn copy(&mut self, matrix: &Matrix, rows: &[usize]) -> Result<()> {
        self.roundings = 1;
        let width = matrix.rows().div_ceil(SIDE);
        self.fill([rows.len().div_ceil(SIDE), width], 1, &|first, tiles| {
            for (tiles, chosen) in tiles
                .chunks_mut(width)
                .zip(rows[SIDE * first..].chunks(SIDE))
            {
                let all = (0..matrix.rows()).enumerate();
                gather(tiles.as_flattened_mut(), matrix, all, chosen);
            }
        })
    }

    /// Becomes `own * all'`.
    pub fn multiply(&mut self, own: &Strips, all: &Strips) -> Result<()> {
        self.roundings = product_roundings(own.depth);
        let [height, width] = [own, all].map(|matrix| matrix.strips().len());
        self.fill(
            [height, width],
            own.depth.div_ceil(4 * SIDE),
            &|first, tiles| {
                tiles.fill(Tile::default());
                let span = |row| (row - first) * width..(row - first + 1) * width;
                add_products(tiles, &span, first..height.min(first + STACKED), [own, all]);
            },
        )
    }

    /// `write(first, tiles)` gives up to [`STACKED`] rows of tiles.
    fn fill(
        &mut self,
        [height, width]: [usize; 2],
        work_per_tile: usize,
        write: &(dyn Fn(usize, &mut [Tile]) + Sync),
    ) -> Result<()> {
        (self.height, self.width) = (height, width);
        grow(&mut self.tiles, height * width)?;
        let stacks = self.tiles[..height * width].chunks_mut(STACKED * width);
        let least = SHARED_TILES / 2 / (STACKED * width * work_per_tile);
        parallel::map_in_batches(least, stacks.enumerate(), |(index, tiles)| {
            write(STACKED * index, tiles);
            Ok(())
        })
        .map(drop)
    }

    /// The rows that it has memory for.
    pub fn room(&self) -> usize {
        SIDE * self.tiles.len() / self.width.max(1)
    }

    /// Per row of tiles, its columns.
    #[inline(always)]
    pub(super) fn strips(&self) -> impl Iterator<Item = &[Lanes]> {
        let rows = self.tiles.chunks(self.width).take(self.height);
        rows.map(<[Tile]>::as_flattened)
    }

    /// The images of the unit vector `own`, and of each unit vector of `theirs` on its columns.
    pub fn images(&self, own: &[f64], theirs: &[(&[usize], &[f64])]) -> Vec<Images> {
        Arch::new().dispatch(AllImages {
            stripe: self,
            own,
            theirs,
        })
    }

    /// The most that an image's length is off, where `norm` bounds the terms of the entries.
    pub fn most_error(&self, columns: usize, norm: f64) -> f64 {
        /// Far above all that can be lost to underflow.
        const UNDERFLOW: f64 = 1e-17;
        (self.roundings + SIDE * (self.height + 2) + 2 * columns) as f64 * ROUNDING * norm
            + UNDERFLOW
    }
}

struct AllImages<'a> {
    stripe: &'a Stripe,
    own: &'a [f64],
    theirs: &'a [(&'a [usize], &'a [f64])],
}

impl WithSimd for AllImages<'_> {
    type Output = Vec<Images>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Images> {
        let strips = Vec::from_iter(self.stripe.strips());
        let own = Vec::from_iter(self.own.chunks(SIDE).map(Lanes::rounding));
        let mut all = Vec::with_capacity(self.theirs.len());
        for &(columns, weights) in self.theirs {
            // Lanes are summed across as late as can be.
            let [mut between, mut of_theirs] = [Lanes::default(); 2];
            for (strip, own) in strips.iter().zip(&own) {
                let mut image = Lanes::default();
                for (&c, &weight) in columns.iter().zip(weights) {
                    image.add_scaled(simd, weight as f32, &strip[c]);
                }
                between.add_product(simd, &image, own);
                of_theirs.add_product(simd, &image, &image);
            }
            let mut of_own = 0.0;
            for &c in columns {
                let mut terms = Lanes::default();
                for (strip, own) in strips.iter().zip(&own) {
                    terms.add_product(simd, &strip[c], own);
                }
                of_own += f64::from(terms.sum(simd)).powi(2);
            }
            all.push(Images {
                between: f64::from(between.sum(simd)),
                of_theirs: f64::from(of_theirs.sum(simd)),
                of_own,
            });
        }
        all
    }
}
