//! The polychoric correlation of two items, by maximum likelihood given their thresholds.
//!
//! The slope of a bivariate normal distribution in its correlation is its density (Plackett 1954).
//! So each cell's probability is carried from one trial value to the next by a short integral.

use std::f64::consts::TAU;

use super::MOST;
use super::item::{Item, MOST_ANSWERS};

/// A table has a row and a column more than the answers, for gaps or for the last edges.
const SIDE: usize = MOST_ANSWERS + 1;
type Grid = [[f64; SIDE]; SIDE];

/// Gauss and Legendre's four nodes on the unit interval, with their weights.
const NODES: [(f64, f64); 4] = [
    (0.069_431_844_202_973_7, 0.173_927_422_568_726_9),
    (0.330_009_478_207_571_9, 0.326_072_577_431_273_1),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_1),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_9),
];
/// On Fisher's scale, those nodes integrate a stretch of this length to about `1e-13`.
const STRETCH: f64 = 0.2;
/// A smaller probability is what rounding left of none.
const NOTHING: f64 = 1e-14;
/// After a step of Newton's as short as this, the error is about its square.
const CLOSE: f64 = 1e-5;
const MOST_STEPS: usize = 60;

/// `per_case` is the weight of one case.
pub(super) fn correlation(items: [&Item; 2], weights: &[f64], per_case: f64) -> f64 {
    let mut counts = [[0.0; SIDE]; SIDE];
    for ((&a, &b), weight) in items[0].codes.iter().zip(&items[1].codes).zip(weights) {
        counts[usize::from(a)][usize::from(b)] += weight;
    }
    let mut fit = Fit {
        items,
        counts,
        correlation: 0.0,
        excess: [[0.0; SIDE]; SIDE],
    };
    fit.soften_perfect_order(0.5 * per_case);
    fit.maximise()
}

struct Fit<'a> {
    items: [&'a Item; 2],
    counts: Grid,
    correlation: f64,
    /// At each pair of edges, the distribution function less that of independent responses.
    excess: Grid,
}

/// What the corners of a cell in a grid of edges leave for the cell itself.
fn within(grid: &Grid, (i, j): (usize, usize)) -> f64 {
    grid[i + 1][j + 1] - grid[i][j + 1] - grid[i + 1][j] + grid[i][j]
}

impl Fit<'_> {
    fn cells(&self) -> impl Iterator<Item = (usize, usize)> + Clone + use<> {
        let [rows, columns] = self.items.map(Item::answers);
        (0..rows).flat_map(move |i| (0..columns).map(move |j| (i, j)))
    }

    /// If no two cases disagree on the order, the likelihood is highest at 1 however few they
    /// are. The table is then mixed with that of independence, which keeps its margins, until its
    /// empty cells have this much `weight`. A table without variation becomes that one whole.
    fn soften_perfect_order(&mut self, weight: f64) {
        let counts = self.counts;
        let seen = self.cells().filter(|&(i, j)| counts[i][j] > 0.0);
        let has_pair = |is_ordered: fn(usize, usize) -> bool| {
            let after = |(i, j)| seen.clone().any(|(k, l)| k > i && is_ordered(j, l));
            seen.clone().any(after)
        };
        let (rises, falls) = (has_pair(|j, l| l > j), has_pair(|j, l| l < j));
        if rises && falls {
            return;
        }
        let total: f64 = seen.clone().map(|(i, j)| counts[i][j]).sum();
        let [a, b] = self.items;
        let by_chance = |(i, j): (usize, usize)| total * a.shares[i] * b.shares[j];
        let empty = self.cells().filter(|&(i, j)| counts[i][j] == 0.0);
        let share = match rises || falls {
            true => (weight / empty.map(by_chance).sum::<f64>()).min(0.5),
            false => 1.0,
        };
        for (i, j) in self.cells() {
            self.counts[i][j] += share * (by_chance((i, j)) - counts[i][j]);
        }
    }

    /// Calls `visit` with each pair of inner edges, the density there at the correlation `r`, and
    /// the slope of that density's logarithm in `r`.
    #[inline]
    fn densities(items: [&Item; 2], r: f64, mut visit: impl FnMut(usize, usize, f64, f64)) {
        let inverse = (1.0 - r * r).recip();
        let scale = inverse.sqrt() / TAU;
        for (i, h) in items[0].thresholds.iter().enumerate() {
            for (j, k) in items[1].thresholds.iter().enumerate() {
                let distance = (h * h + k * k - 2.0 * r * h * k) * inverse;
                let slope = (r + h * k - r * distance) * inverse;
                visit(i + 1, j + 1, scale * (-0.5 * distance).exp(), slope);
            }
        }
    }

    fn move_to(&mut self, correlation: f64) {
        let (from, to) = (self.correlation.atanh(), correlation.atanh());
        let stretches = ((to - from).abs() / STRETCH).ceil();
        let length = (to - from) / stretches;
        for stretch in 0..stretches as u32 {
            for (node, weight) in NODES {
                let r = (from + (f64::from(stretch) + node) * length).tanh();
                let weight = weight * length * (1.0 - r * r);
                Self::densities(self.items, r, |i, j, density, _| {
                    self.excess[i][j] += weight * density;
                });
            }
        }
        self.correlation = correlation;
    }

    /// The first and second derivatives of the log likelihood.
    fn derivatives(&self) -> [f64; 2] {
        let [mut slopes, mut bends] = [[[0.0; SIDE]; SIDE]; 2];
        Self::densities(self.items, self.correlation, |i, j, density, slope| {
            (slopes[i][j], bends[i][j]) = (density, density * slope);
        });
        let [a, b] = self.items;
        let seen = self.cells().filter(|&(i, j)| self.counts[i][j] > 0.0);
        seen.fold([0.0; 2], |[first, second], cell @ (i, j)| {
            let chance = a.shares[i] * b.shares[j] + within(&self.excess, cell);
            if chance < NOTHING {
                // A case is in a cell that this correlation rules out, so it is too strong.
                return [-self.correlation.signum() * f64::INFINITY, f64::NAN];
            }
            let (count, slope) = (self.counts[i][j], within(&slopes, cell) / chance);
            let bend = within(&bends, cell) / chance - slope * slope;
            [first + count * slope, second + count * bend]
        })
    }

    /// By Newton's method, with halving wherever that would leave the bracket of the maximum.
    fn maximise(mut self) -> f64 {
        let (mut low, mut high) = (-MOST, MOST);
        for _ in 0..MOST_STEPS {
            let (r, [slope, bend]) = (self.correlation, self.derivatives());
            *(if slope > 0.0 { &mut low } else { &mut high }) = r;
            let next = r - slope / bend;
            let is_sound = bend < 0.0 && (low..=high).contains(&next);
            if is_sound && (next - r).abs() < CLOSE {
                return next;
            }
            self.move_to(if is_sound { next } else { 0.5 * (low + high) });
        }
        self.correlation
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Column;
    use crate::testing::assert_close;

    /// Of two binary items, from the cases at (0, 0), (0, 1), (1, 0) and (1, 1).
    fn tetrachoric(cases: [f64; 4]) -> f64 {
        let columns = [[0.0, 0.0, 1.0, 1.0], [0.0, 1.0, 0.0, 1.0]];
        let [a, b] = columns.map(|x| Item::of(Column::dense(&x), &cases).unwrap());
        correlation([&a, &b], &cases, 1.0)
    }

    #[test]
    fn cuts_at_the_medians_follow_sheppards_formula() {
        for r in [-0.99_f64, -0.4, 0.0, 0.1, 0.7, 0.95] {
            let same = 0.25 + r.asin() / TAU;
            let found = tetrachoric([same, 0.5 - same, 0.5 - same, same]);
            assert_close(&[found], &[r], 1e-7);
        }
    }

    #[test]
    fn an_empty_cell_says_more_the_more_cases_it_lacks() {
        let found = [1.0, 10.0, 100.0].map(|n| tetrachoric([7.0 * n, 0.0, 86.0 * n, 7.0 * n]));
        assert!(found[0] > 0.0 && found.is_sorted() && found[2] < 0.9);
    }
}
