//! The product of two matrices in strips, tile by tile.

use std::ops::Range;

use super::{ByStacks, Strips, Tile, for_stack, plus_products, stack_of, tile_at};
use crate::linalg::registers::{Kernel, Registers};

/// Adds some `rows` of tiles of `left * right'`. Each goes to its `span` of the `tiles`, as far as
/// that reaches. No span is shorter than the one before.
pub(super) fn add_products(
    tiles: &mut [Tile],
    span: &dyn Fn(usize) -> Range<usize>,
    rows: Range<usize>,
    factors: [&Strips; 2],
) {
    let products = Products {
        tiles,
        span,
        rows,
        factors,
    };
    products.dispatch();
}

struct Products<'a> {
    tiles: &'a mut [Tile],
    span: &'a dyn Fn(usize) -> Range<usize>,
    rows: Range<usize>,
    factors: [&'a Strips; 2],
}

impl Kernel for Products<'_> {
    type Output = ();

    #[inline(always)]
    fn run<const N: usize>(mut self, registers: impl Registers<N>) {
        self.take_rows(registers, self.rows.clone());
    }
}

impl ByStacks for Products<'_> {
    #[inline(always)]
    fn take_stack<const N: usize>(&mut self, registers: impl Registers<N>, first: usize) {
        let [left, right] = self.factors;
        let lefts = for_stack(first, |row| left.strip(row));
        let spans: [_; N] = for_stack(first, |row| {
            let span = (self.span)(row);
            (span.start, span.len())
        });
        for (column, strip) in right.strips().enumerate().take(spans[N - 1].1) {
            let own = for_stack(0, |place| &self.tiles[spans[place].0 + column]);
            let stack = plus_products(registers, stack_of(own), lefts, strip);
            for (place, &(start, len)) in spans.iter().enumerate() {
                if column < len {
                    self.tiles[start + column] = tile_at(&stack, place);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{SIDE, row_start};
    use super::*;
    use crate::linalg::Matrix;
    use crate::linalg::registers::testing::Way;

    /// Small whole numbers have no rounding.
    #[test]
    fn adds_the_plain_products_within_their_spans_however_they_are_stacked() {
        let entry = |i: usize, k: usize| ((i * i + 3 * i * k) % 17) as f64 - 8.0;
        for height in 1..6 {
            let matrix = Matrix::from_fn(SIDE * height, 3, entry).unwrap();
            let strips = Strips::of(&matrix, &[0, 1, 2]).unwrap();
            let tiles = Way::agreed(height, |way| {
                let mut tiles = vec![Tile::default(); row_start(height)];
                way.run(Products {
                    tiles: &mut tiles,
                    span: &|row| row_start(row)..row_start(row + 1),
                    rows: 0..height,
                    factors: [&strips; 2],
                });
                tiles
            });
            for (i, j) in (0..SIDE * height).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                let found = tiles[row_start(i / SIDE) + j / SIDE][j % SIDE].0[i % SIDE];
                let plain: f64 = (0..3).map(|k| entry(i, k) * entry(j, k)).sum();
                assert_eq!(f64::from(found), plain, "{height}: {i}, {j}");
            }
        }
    }
}
