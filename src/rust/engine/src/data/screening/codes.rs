//! Numbers such as 9 or -99 that stand for a missing value.
//!
//! A customary code is taken for one where cases pile up on it, beyond a gap at one end of the
//! column. If a tail only thins out, `m` cases beyond a gap of `g` steps all land on the same
//! step with a chance of at most `g^(1 - m)`.

use super::distribution::{Distribution, sorting_bytes};
use crate::data::Table;
use crate::{Control, Result, parallel};

/// The chance of a pile below which it is no accident, even among thousands of columns.
const SIGNIFICANCE: f64 = 1e-6;
/// As in "does not know", "refused" and "not asked".
const MOST_CODES: usize = 3;
/// A step is the widest of so many spaces between the values next to the gap.
const SPACES: usize = 3;

/// The customary codes at one end of a column, beyond a gap.
struct Pile {
    codes: Vec<f64>,
    /// Minus the logarithm of its chance.
    evidence: f64,
}

impl Pile {
    /// `inwards` has the distinct values and their cases, from one end on.
    fn find(inwards: &[(f64, f64)], customary: &[f64]) -> Option<Self> {
        let candidates = inwards.iter().take(MOST_CODES);
        let most = candidates.take_while(|cell| customary.contains(&cell.0));
        (1..=most.count()).rev().find_map(|count| {
            let (codes, rest) = inwards.split_at(count);
            // The other end can have a code too, whose gap is no step.
            let rest = match rest {
                [ordinary @ .., last] if ordinary.len() > 1 && customary.contains(&last.0) => {
                    ordinary
                }
                all => all,
            };
            let spaces = rest.windows(2).map(|pair| (pair[0].0 - pair[1].0).abs());
            let step = spaces.take(SPACES).reduce(f64::max)?;
            let code = codes[count - 1].0;
            let gap = (code - rest[0].0).abs();
            let spread = Distribution::new(rest.iter().copied())?.median_deviation();
            // A single digit is often a real value, like the 8 after 1, 2 and 4. It is a code
            // only above consecutive whole numbers, or if negative, below values that are not.
            let is_apart = match code {
                0.0..10.0 => step == 1.0 && code > rest[0].0,
                -10.0..0.0 => rest[0].0 >= 0.0,
                _ => code.abs() > rest[0].0.abs(),
            };
            let cases: f64 = codes.iter().map(|cell| cell.1).sum();
            (is_apart && gap >= (2.0 * step).max(spread)).then(|| Self {
                codes: codes.iter().map(|cell| cell.0).collect(),
                evidence: (cases - count as f64) * (gap / step).ln(),
            })
        })
    }
}

/// Per column, which of the `customary` codes stand for a missing value there. The table has so
/// many `cases`.
pub fn find(
    table: &Table<'_>,
    customary: &[f64],
    cases: f64,
    control: &Control,
) -> Result<Vec<Vec<f64>>> {
    control.require(sorting_bytes(table))?;
    let columns = parallel::map(table.columns(), |&column| {
        control.check()?;
        let distribution = Distribution::of(table, column, cases);
        let mut values = distribution.map_or_else(Vec::new, |found| found.values().to_vec());
        let low = Pile::find(&values, customary);
        values.reverse();
        let piles = Vec::from_iter(low.into_iter().chain(Pile::find(&values, customary)));
        values.retain(|cell| customary.contains(&cell.0));
        values.shrink_to_fit();
        Ok((piles, values))
    })?;
    let enough = -SIGNIFICANCE.ln();
    // Piles too small on their own add up, if the value seldom occurs otherwise.
    let is_shared = |code: &f64| {
        let piles = columns.iter().flat_map(|(piles, _)| piles);
        let piles = Vec::from_iter(piles.filter(|pile| pile.codes.contains(code)));
        let values = columns.iter().flat_map(|(_, values)| values);
        2 * piles.len() > values.filter(|cell| cell.0 == *code).count()
            && piles.iter().map(|pile| pile.evidence).sum::<f64>() > enough
    };
    let shared = Vec::from_iter(customary.iter().copied().filter(is_shared));
    let confirmed = |piles: &[Pile]| {
        let is_sure = |pile: &&Pile| {
            pile.evidence > enough || pile.codes.iter().any(|code| shared.contains(code))
        };
        let sure = piles.iter().filter(is_sure);
        sure.flat_map(|pile| pile.codes.clone()).collect()
    };
    Ok(columns.iter().map(|(piles, _)| confirmed(piles)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Column;

    /// Each column has its values 20 times, and its last one `last` times.
    fn codes_in(columns: &[(&[f64], usize)]) -> Vec<Vec<f64>> {
        let fill = |&(values, last): &(&[f64], usize)| {
            let (end, rest) = values.split_last().unwrap();
            let mut cells = [rest.repeat(20), vec![*end; last]].concat();
            cells.resize(200, f64::NAN);
            cells
        };
        let cells = Vec::from_iter(columns.iter().map(fill));
        let table = Table::new(cells.iter().map(|x| Column::dense(x)).collect(), None);
        let customary = [-9.0, -1.0, 7.0, 8.0, 9.0, 99.0];
        find(&table.unwrap(), &customary, 200.0, &Control::default()).unwrap()
    }

    #[test]
    fn a_pile_beyond_a_gap_is_a_code() {
        let cases: [(&[f64], &[f64]); 7] = [
            (&[1., 2., 3., 4., 5., 6., 7., 9.], &[9.]),
            (&[1., 2., 3., 8., 9.], &[9., 8.]),
            (&[-9., 0., 1., 2., 99.], &[-9., 99.]),
            (&[5., 6., 7., 8., 9.], &[]),
            (&[1., 2., 4., 8.], &[]),
            (&[-1., 0., 1.], &[]),
            (&[0., 9.], &[]),
        ];
        for (values, codes) in cases {
            assert_eq!(codes_in(&[(values, 30)]), [codes], "{values:?}");
        }
    }

    #[test]
    fn small_piles_count_together_unless_the_value_is_usual() {
        let (rating, count) = ([1., 2., 3., 4., 5., 9.], [6., 7., 8., 9.]);
        let piles = [(&rating[..], 3); 6];
        assert_eq!(codes_in(&piles[..1]), [[]]);
        assert_eq!(codes_in(&piles), [[9.0]; 6]);
        assert_eq!(codes_in(&[piles, [(&count[..], 3); 6]].concat()), [[]; 12]);
    }
}
