//! The cells through which one or two rows would link columns.
//!
//! A row that dominates two columns makes them correlate on its own. That is evidence only if
//! other rows stand out in both columns as well, as the cells of a rare type do in its markers.

use std::collections::BTreeMap;

use crate::data::{Column, Recoded, Recoding, Table, level};
use crate::{Control, Error, Result, parallel};

/// A case dominates a column with this share of its variance. With two such columns it makes a
/// correlation of 0.2 on its own, which is enough to join a cluster.
pub const DOMINANT_SHARE: f64 = 0.2;
/// A case stands out with this share of the variance, and from this many squared standard
/// deviations on, which one normal case in eighty reaches.
const NOTABLE_SHARE: f64 = 0.03;
const NOTABLE_SQUARE: f64 = 6.25;
/// The fewest cases that are evidence of a link.
const LEAST_WITNESSES: f64 = 3.0;
/// The chance that a table of normal columns has a dominant case anywhere.
const SIGNIFICANCE: f64 = 0.01;
/// In a small table every case has a large share, so a dominant one must also be this many
/// squared standard deviations out. A category must be rarer than one in so many.
pub const LEAST_SQUARE: f64 = 16.0;

/// A row whose cases stand out in a column.
#[derive(Debug, Clone, Copy)]
struct Notable {
    row: usize,
    is_dominant: bool,
}

/// The notable rows of a column in ascending order, if one of them is dominant. There are so
/// many `cases` in the table, and so many `columns` that could have had such a row by chance.
fn notable_rows(
    table: &Table<'_>,
    (j, recoded): (usize, &Recoded),
    [cases, columns]: [f64; 2],
) -> Vec<Notable> {
    let seen = match recoded {
        Recoded::Numeric(standardiser) => cases * standardiser.observed_share(),
        Recoded::Categorical(shares) => cases * shares.iter().sum::<f64>(),
        Recoded::Unusable(_) => return Vec::new(),
    };
    let is_dominant = |share: f64| {
        let log_chance = 0.5 * (seen - 2.0) * (1.0 - share.min(1.0)).ln();
        share >= DOMINANT_SHARE
            && share * seen >= LEAST_SQUARE
            && log_chance + (seen * columns).ln() < SIGNIFICANCE.ln()
    };
    // The share of the column's variance, or of its category's, that one case of each row has.
    let shares = match (table.columns()[j], recoded) {
        (Column::Numeric(numbers), Recoded::Numeric(standardiser)) => {
            let share = |x: f64| standardiser.apply(x).powi(2) / cases;
            if !standardiser
                .range()
                .into_iter()
                .any(|x| is_dominant(share(x)))
            {
                return Vec::new();
            }
            numbers.map(share)
        }
        (Column::Categorical { codes, levels }, Recoded::Categorical(shares)) => {
            let of_level = |&share: &f64| (1.0 - share) / (share * cases);
            let by_level = Vec::from_iter(shares.iter().map(of_level).chain([0.0]));
            codes
                .iter()
                .map(|&code| by_level[level(code, levels)])
                .collect()
        }
        _ => Vec::new(),
    };
    let is_notable = |&(row, &share): &(usize, &f64)| {
        table.weights()[row] > 0.0 && share >= NOTABLE_SHARE && share * seen >= NOTABLE_SQUARE
    };
    let notable = |(row, &share)| Notable {
        row,
        is_dominant: is_dominant(share),
    };
    shares
        .iter()
        .enumerate()
        .filter(is_notable)
        .map(notable)
        .collect()
}

/// Per column, the rows whose cell there would link it to another column on the evidence of one or
/// two cases. The table has so many `cases`, and its columns are among so many `columns`.
///
/// Pairwise deletion standardises the partners of a column on that column's rows. A value that is
/// common in the table can be the only one of its kind on the few rows of a `thin` column, so those
/// rows are screened as a table of their own.
pub fn find(
    table: &Table<'_>,
    [cases, columns]: [f64; 2],
    thin: &[usize],
    control: &Control,
) -> Result<Vec<Vec<usize>>> {
    let fits = thin.iter().all(|&j| j < table.columns().len());
    Error::unless(fits, "the thin columns are not among the table's")?;
    let notables = all_notable_rows(table, [cases, columns], control)?;
    let mut found = linking_rows(table, &notables, cases, control)?;
    let has_dominant = |&&j: &&usize| notables[j].iter().any(|notable| notable.is_dominant);
    for &j in thin.iter().filter(has_dominant) {
        let (own, cases) = (table.on_rows_of(j)?, cases * table.observed_share(j));
        let notables = all_notable_rows(&own, [cases, columns], control)?;
        found[j].extend(&linking_rows(&own, &notables, cases, control)?[j]);
        found[j].sort_unstable();
        found[j].dedup();
    }
    Ok(found)
}

fn all_notable_rows(
    table: &Table<'_>,
    sizes: [f64; 2],
    control: &Control,
) -> Result<Vec<Vec<Notable>>> {
    let recoding = Recoding::fit(table, control)?;
    parallel::map(recoding.variables().iter().enumerate(), |variable| {
        control.check()?;
        Ok(notable_rows(table, variable, sizes))
    })
}

/// Per column, those of its `notables` that dominate another column too, without witnesses.
fn linking_rows(
    table: &Table<'_>,
    notables: &[Vec<Notable>],
    cases: f64,
    control: &Control,
) -> Result<Vec<Vec<usize>>> {
    let mut dominated = BTreeMap::<usize, Vec<usize>>::new();
    for (j, rows) in notables.iter().enumerate() {
        for notable in rows.iter().filter(|notable| notable.is_dominant) {
            dominated.entry(notable.row).or_default().push(j);
        }
    }
    let cases_of = |row: usize| table.weights()[row] / table.total_weight() * cases;
    // A factor's rows can agree with another column only within one of its categories.
    let is_alike = |j: usize, rows: [usize; 2]| match table.columns()[j] {
        Column::Categorical { codes, .. } => codes[rows[0]] == codes[rows[1]],
        Column::Numeric(_) => true,
    };
    let has_witnesses = |row: usize, [a, b]: [usize; 2]| {
        let agrees = |other: &usize| {
            notables[b]
                .binary_search_by_key(other, |notable| notable.row)
                .is_ok()
                && is_alike(a, [row, *other])
                && is_alike(b, [row, *other])
        };
        let common = notables[a].iter().map(|notable| notable.row).filter(agrees);
        common.map(cases_of).sum::<f64>() >= LEAST_WITNESSES - 1e-9
    };
    parallel::map(notables.iter().enumerate(), |(j, rows)| {
        control.check()?;
        let links_alone = |row: &usize| {
            let mut others = dominated[row].iter().filter(|&&other| other != j);
            dominated[row].len() > 1 && !others.any(|&other| has_witnesses(*row, [j, other]))
        };
        let dominant = rows.iter().filter(|notable| notable.is_dominant);
        Ok(dominant
            .map(|notable| notable.row)
            .filter(links_alone)
            .collect())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each column is 1 in its `rows` of 200, and else 0.
    fn links_of_flags(rows: &[&[usize]], weights: Option<&[f64]>) -> Vec<Vec<usize>> {
        let flag = |rows: &&[usize]| Vec::from_iter((0..200).map(|i| f64::from(rows.contains(&i))));
        let flags = Vec::from_iter(rows.iter().map(flag));
        let table = Table::new(flags.iter().map(|x| Column::dense(x)).collect(), weights).unwrap();
        let cases = weights.map_or(200.0, |weights| weights.iter().sum());
        find(&table, [cases, rows.len() as f64], &[], &Control::default()).unwrap()
    }

    #[test]
    fn one_or_two_rows_are_no_evidence_and_three_are() {
        assert_eq!(
            links_of_flags(&[&[1, 5], &[1, 6], &[7]], None),
            [vec![1], vec![1], vec![]]
        );
        assert_eq!(links_of_flags(&[&[1, 2], &[1, 2]], None), [[1, 2], [1, 2]]);
        let found = links_of_flags(&[&[1, 2, 3], &[1, 2, 3], &[3, 9]], None);
        assert_eq!(found, [vec![], vec![], vec![3]]);
    }

    #[test]
    fn a_row_that_counts_three_times_is_three_cases() {
        let mut weights = vec![1.0; 200];
        weights[1] = 3.0;
        assert!(
            links_of_flags(&[&[1], &[1]], Some(&weights))
                .concat()
                .is_empty()
        );
    }
}
