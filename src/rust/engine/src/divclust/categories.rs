//! The best way to part the categories of a variable in two.

use super::points::{Centre, Points};
use super::question::{Best, Question};
use crate::components::Principal;
use crate::data::{Gram, Recoding, Table};
use crate::linalg::Matrix;
use crate::linalg::kernels::{add_scaled, dot, squared_norm};
use crate::order::sort_by;
use crate::{Control, Result};

/// Up to so many categories in a cluster, every subset is tried.
const MOST_ENUMERATED: usize = 13;
/// The most dimensions of the correspondence analysis that order the categories.
const MOST_DIMENSIONS: usize = 64;

/// The orders in which a variable's categories may be cut.
pub(super) struct Orders {
    is_ordinal: bool,
    /// Each lists all the categories.
    orders: Vec<Vec<usize>>,
}

impl Orders {
    /// For each of the `categorical` variables. `ordinal` has the order of those with one.
    pub fn find(
        table: &Table<'_>,
        recoding: &Recoding,
        categorical: &[usize],
        ordinal: &[Option<Vec<usize>>],
        control: &Control,
    ) -> Result<Vec<Self>> {
        let (layout, shares) = (table.layout(), recoding.shares(table));
        let has_many = |j: usize| ordinal[j].is_none() && layout.block(j).len() > MOST_ENUMERATED;
        let mut components = Vec::new();
        if categorical.iter().any(|&j| has_many(j)) {
            let gram = Gram::from_table(table, recoding, control)?;
            components = Principal::find(&gram, MOST_DIMENSIONS, control)?.components;
        }
        let of_variable = |&j: &usize| {
            let block = layout.block(j);
            let by_coordinate = |direction: &[f64]| {
                let coordinate =
                    |s: usize| direction[block.start + s] / shares[block.start + s].sqrt();
                let mut order: Vec<usize> = (0..block.len()).collect();
                sort_by(&mut order, |&category| coordinate(category));
                order
            };
            let found = components
                .iter()
                .filter(|_| has_many(j))
                .map(|component| by_coordinate(&component.direction));
            Self {
                is_ordinal: ordinal[j].is_some(),
                orders: ordinal[j].iter().cloned().chain(found).collect(),
            }
        };
        Ok(categorical.iter().map(of_variable).collect())
    }
}

/// The categories that a cluster holds of one variable.
struct Groups<'a> {
    centre: &'a Centre,
    /// Per category of the variable, its group.
    group_of: Vec<Option<usize>>,
    masses: Vec<f64>,
    /// Per group, the sum of its rows' weighted distances from the centre.
    sums: Matrix,
}

impl<'a> Groups<'a> {
    fn new(
        points: &Points,
        centre: &'a Centre,
        (position, typical): (usize, usize),
        rows: &[u32],
    ) -> Result<Self> {
        let block = points.blocks.block(position);
        let category = |row: u32| {
            let own = points.indicators(row)[position] as usize;
            if own < block.end {
                own - block.start
            } else {
                typical
            }
        };
        let mut group_of = vec![None; block.len()];
        rows.iter()
            .for_each(|&row| group_of[category(row)] = Some(0));
        let count = group_of
            .iter_mut()
            .flatten()
            .zip(0..)
            .map(|(group, number)| *group = number)
            .count();
        let numbers = points.numeric.len();
        let mut sums = Matrix::zeros(points.dimensions(), count)?;
        let mut masses = vec![0.0; count];
        let mut record = Vec::new();
        for &row in rows.iter().filter(|_| count > 1) {
            let group = group_of[category(row)].unwrap_or(0);
            let sum = sums.column_mut(group);
            points.records.fetch(&mut record, std::iter::once(row));
            masses[group] += record[0];
            centre.add_distance(sum, &record);
            points
                .indicators(row)
                .iter()
                .for_each(|&s| sum[numbers + s as usize] += record[0]);
        }
        for (sum, mass) in sums.columns_mut().zip(&masses) {
            for (s, count) in sum[numbers..].iter_mut().enumerate() {
                *count = (*count - mass * centre.shares[s]) * points.metric[s].sqrt();
            }
        }
        Ok(Self {
            centre,
            group_of,
            masses,
            sums,
        })
    }

    /// The paper's D: over the categories, the share of each one's inertia that the
    /// split explains.
    fn discrimination(&self, mass: f64, is_yes: impl Fn(usize) -> bool) -> f64 {
        let rest = self.centre.mass - mass;
        let explained = |(group, &own): (usize, &f64)| {
            let odds = if is_yes(group) {
                rest / mass
            } else {
                mass / rest
            };
            odds * own / (self.centre.mass - own)
        };
        self.masses.iter().enumerate().map(explained).sum()
    }

    /// Walks the subsets in Gray code, so that each differs from the last by one group.
    fn best_subset(&self) -> Best<Vec<bool>> {
        let count = self.masses.len();
        let product = |at: usize| dot(self.sums.column(at / count), self.sums.column(at % count));
        let products: Vec<f64> = (0..count * count).map(product).collect();
        let mut with_subset = vec![0.0; count];
        let (mut subset, mut mass, mut squared) = (0_u32, 0.0, 0.0);
        let mut best = Best::new();
        // The last group stays out, so that no split comes twice.
        for step in 1..1_u32 << (count - 1) {
            let group = step.trailing_zeros() as usize;
            subset ^= 1 << group;
            let sign = if subset >> group & 1 == 1 { 1.0 } else { -1.0 };
            let own = &products[group * count..][..count];
            squared += 2.0 * sign * with_subset[group] + own[group];
            mass += sign * self.masses[group];
            with_subset
                .iter_mut()
                .zip(own)
                .for_each(|(sum, product)| *sum += sign * product);
            let discrimination = || self.discrimination(mass, |group| subset >> group & 1 == 1);
            best.offer(self.centre.between(mass, squared), discrimination, subset);
        }
        best.map(|subset| (0..count).map(|group| subset >> group & 1 == 1).collect())
    }

    fn best_in_orders(&self, orders: &[Vec<usize>], control: &Control) -> Result<Best<Vec<bool>>> {
        let count = self.masses.len();
        let in_order = |order: &[usize]| {
            order
                .iter()
                .filter_map(|&s| self.group_of[s])
                .collect::<Vec<_>>()
        };
        let mut best = Best::new();
        for order in orders {
            control.check()?;
            let (mut sum, mut mass) = (vec![0.0; self.sums.rows()], 0.0);
            let mut is_yes = vec![false; count];
            for (taken, &group) in in_order(order)[..count - 1].iter().enumerate() {
                add_scaled(&mut sum, 1.0, self.sums.column(group));
                (mass, is_yes[group]) = (mass + self.masses[group], true);
                let discrimination = || self.discrimination(mass, |group| is_yes[group]);
                best.offer(
                    self.centre.between(mass, squared_norm(&sum)),
                    discrimination,
                    (order, taken),
                );
            }
        }
        Ok(best.map(|(order, taken)| {
            let mut is_yes = vec![false; count];
            in_order(order)[..=taken]
                .iter()
                .for_each(|&group| is_yes[group] = true);
            is_yes
        }))
    }

    /// A category that the cluster lacks goes with the heavier side, or for an ordinal
    /// variable with the category before it.
    fn question(&self, is_yes: &[bool], orders: &Orders) -> Question {
        let mass: f64 = self
            .masses
            .iter()
            .zip(is_yes)
            .map(|(mass, &yes)| mass * f64::from(yes))
            .sum();
        let mut otherwise = orders.is_ordinal || 2.0 * mass > self.centre.mass * (1.0 - 1e-12);
        let all: Vec<usize> = (0..self.group_of.len()).collect();
        let order = if orders.is_ordinal {
            &orders.orders[0]
        } else {
            &all
        };
        let (mut yes, mut no): (Vec<usize>, Vec<usize>) = order.iter().partition(|&&s| {
            let side = self.group_of[s].map_or(otherwise, |group| is_yes[group]);
            otherwise = if orders.is_ordinal { side } else { otherwise };
            side
        });
        yes.sort_unstable();
        no.sort_unstable();
        Question::Among { yes, no }
    }
}

/// `variable` is its position among the categorical ones, and its typical category.
pub(super) fn best_parting(
    points: &Points,
    centre: &Centre,
    variable: (usize, usize),
    orders: &Orders,
    rows: &[u32],
    control: &Control,
) -> Result<Best<Question>> {
    control.check()?;
    let groups = Groups::new(points, centre, variable, rows)?;
    let best = if orders.is_ordinal || groups.masses.len() > MOST_ENUMERATED {
        groups.best_in_orders(&orders.orders, control)?
    } else {
        groups.best_subset()
    };
    Ok(best.map(|is_yes| groups.question(&is_yes, orders)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::Column;

    #[test]
    fn orders_many_categories_by_their_mean_score() {
        // The shares are so uneven that loadings and means come in different orders.
        let codes: Vec<i32> = (1..=15)
            .flat_map(|code| vec![code; if code % 2 == 0 { 60 } else { 2 }])
            .collect();
        let values: Vec<f64> = codes.iter().map(|&code| f64::from(code)).collect();
        let columns = vec![
            Column::dense(&values),
            Column::Categorical {
                codes: &codes,
                levels: 15,
            },
        ];
        let (table, control) = (Table::new(columns, None).unwrap(), Control::default());
        let recoding = Recoding::fit(&table, &control).unwrap();
        let found = Orders::find(&table, &recoding, &[1], &[None, None], &control).unwrap();
        assert_eq!(found[0].orders[0], Vec::from_iter(0..15));
    }
}
