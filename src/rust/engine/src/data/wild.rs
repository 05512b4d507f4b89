//! The few cells that carry most of a column's variance.

use super::{Column, Numbers, Recoded, Recoding, Standardiser, Table};
use crate::parallel;
use crate::{Control, Result};

/// With fewer values, ordinary data often has one that stands out.
const LEAST_VALUES: f64 = 20.0;
/// A cell is far out when it is this part of the way from the median to the farthest.
const FAR: f64 = 0.25;
/// Far cells are few if they are this share of the column, or two.
const FEW: f64 = 0.01;
/// Copies of the farthest value may be a code for missing, up to this share.
const MOST_CODES: f64 = 0.25;
/// The median is that of so many rows, evenly spaced by weight.
const PROBES: usize = 101;

/// A column's wild cells.
#[derive(Debug, Clone, PartialEq)]
pub struct Wild {
    pub variable: usize,
    pub farthest_row: usize,
    pub cells: usize,
    pub variance_share: f64,
}

/// The table stands for `size` rows.
pub fn find(
    table: &Table<'_>,
    recoding: &Recoding,
    size: f64,
    control: &Control,
) -> Result<Vec<Wild>> {
    let probes = evenly_weighted_rows(table);
    let examine = |variable: usize| {
        control.check()?;
        Ok(
            match (table.columns()[variable], &recoding.variables()[variable]) {
                (Column::Numeric(numbers), Recoded::Numeric(standardiser)) => {
                    in_column(table, (variable, numbers), standardiser, &probes, size)
                }
                _ => None,
            },
        )
    };
    let found = parallel::map(0..table.columns().len(), examine);
    Ok(found?.into_iter().flatten().collect())
}

fn evenly_weighted_rows(table: &Table<'_>) -> Vec<usize> {
    let (mut rows, mut passed) = (Vec::new(), 0.0);
    for (row, weight) in table.weights().iter().enumerate() {
        passed += weight;
        rows.resize(
            (PROBES as f64 * passed / table.total_weight()).round() as usize,
            row,
        );
    }
    rows
}

fn in_column(
    table: &Table<'_>,
    (variable, numbers): (usize, Numbers<'_>),
    standardiser: &Standardiser,
    probes: &[usize],
    size: f64,
) -> Option<Wild> {
    let values = numbers.all();
    let mut probed: Vec<f64> = probes
        .iter()
        .map(|&i| values[i])
        .filter(|x| !x.is_nan())
        .collect();
    let (middle, observed) = (probed.len() / 2, standardiser.observed_share());
    if probed.is_empty() || size * observed < LEAST_VALUES {
        return None;
    }
    let median = *probed.select_nth_unstable_by(middle, f64::total_cmp).1;
    let distance = |x: f64| (0.5 * x - 0.5 * median).abs();
    let [low, high] = table.summary(numbers).range;
    let farthest = if distance(low) > distance(high) {
        low
    } else {
        high
    };
    let (limit, weight) = (FAR * distance(farthest), observed * table.total_weight());
    let few = weight * FEW.max(2.5 / (size * observed));
    let mut wild = Wild {
        variable,
        farthest_row: 0,
        cells: 0,
        variance_share: 0.0,
    };
    let (mut codes, mut others, mut rest_varies) = (0.0, 0.0, false);
    let cells = values.iter().zip(table.weights()).enumerate();
    for (row, (&x, &w)) in cells.filter(|(_, (x, w))| !x.is_nan() && **w > 0.0) {
        if distance(x) <= limit {
            rest_varies |= x != median;
            continue;
        }
        if x != farthest {
            others += w;
        } else {
            wild.farthest_row = if codes == 0.0 { row } else { wild.farthest_row };
            codes += w;
        }
        if others > few || codes > MOST_CODES * weight {
            return None;
        }
        wild.cells += 1;
        wild.variance_share += w / table.total_weight() * standardiser.apply(x).powi(2);
    }
    // Where all the other cells are equal, as in a rare binary column, these are the data.
    (rest_varies && wild.variance_share > 0.5).then_some(wild)
}
