//! Growing the tree, best split first.

use std::collections::BTreeMap;
use std::ops::Range;

use super::categories::{Orders, best_parting};
use super::cuts::{self, best_cuts};
use super::distinct::count_distinct;
use super::points::{Points, Scale, typical_values};
use super::question::{Best, Question, Split, answer};
use super::records::Records;
use crate::data::{Column, Recoding, Shape, Table};
use crate::order::sort_by;
use crate::parallel;
use crate::{Control, Error, Result};

/// Rows times variables that are worth handing to another thread.
const CELLS_PER_TASK: usize = 4096;

#[derive(Debug, Clone, PartialEq)]
pub struct Division {
    pub splits: Vec<Split>,
    /// Per split, the inertia between its two sides.
    pub heights: Vec<f64>,
    pub total_inertia: f64,
    /// The most clusters that questions can make.
    pub most_clusters: usize,
    /// Per variable, what a missing value answers.
    pub typical: Vec<f64>,
}

/// Splits until there are `clusters`, or as many as can be. `ordinal` has, for each
/// variable whose categories have an order, that order.
pub fn divide(
    table: &Table<'_>,
    recoding: &Recoding,
    ordinal: &[Option<Vec<usize>>],
    scale: Scale,
    clusters: usize,
    control: &Control,
) -> Result<Division> {
    check_orders(table, ordinal)?;
    control.require(bytes_needed(table))?;
    let typical = typical_values(recoding);
    let rows: Vec<u32> = table
        .counted_rows()
        .into_iter()
        .map(|row| row as u32)
        .collect();
    let points = Points::new(table, recoding, scale, control)?;
    let most_clusters = count_distinct(table, &points, &typical, &rows, control)?;
    let total_inertia = points.inertia(&points.centre(&rows));
    Error::unless(
        total_inertia.is_normal(),
        "the numbers are too large or too small",
    )?;
    let mut tree = Growing {
        orders: Orders::find(table, recoding, &points.categorical, ordinal, control)?,
        ready: BTreeMap::new(),
        splits: Vec::new(),
        table,
        typical,
        points,
        rows,
        control,
    };
    let steps = clusters.min(most_clusters).saturating_sub(1);
    control.begin("Dividing", steps);
    let mut heights = Vec::with_capacity(steps);
    tree.prepare(0, 0..tree.rows.len())?;
    while let Some((_, next)) = tree.ready.pop_last().filter(|_| heights.len() < steps) {
        heights.push(next.gain);
        tree.split(next, heights.len() < steps)?;
        control.advance(1)?;
    }
    Ok(Division {
        splits: tree.splits,
        heights,
        total_inertia,
        most_clusters,
        typical: tree.typical,
    })
}

fn check_orders(table: &Table<'_>, ordinal: &[Option<Vec<usize>>]) -> Result<()> {
    let fits = |(column, order): (&Column<'_>, &Option<Vec<usize>>)| {
        order.clone().is_none_or(|mut order| {
            order.sort_unstable();
            order.into_iter().eq(0..column.width())
        })
    };
    let all_fit =
        ordinal.len() == table.columns().len() && table.columns().iter().zip(ordinal).all(fits);
    Error::unless(all_fit, "an order does not match its categories")
}

fn bytes_needed(table: &Table<'_>) -> f64 {
    let layout = table.layout();
    let widest = layout.widths().max().unwrap_or(0);
    let categories = if widest > 1 {
        2.0 * Shape::new(Some(table.rows()), &layout).gram_bytes()
    } else {
        0.0
    };
    // Each thread fetches its rows in batches, and measures them.
    let batches = 2400.0 * ((rayon::current_num_threads() + 1) * layout.variables()) as f64;
    Records::bytes_needed(table)
        + batches
        + cuts::bytes_needed(table)
        + 96.0 * table.rows() as f64
        + categories
}

/// A cluster with its best question.
struct Ready {
    split: Split,
    gain: f64,
    range: Range<usize>,
}

struct Growing<'a> {
    table: &'a Table<'a>,
    control: &'a Control,
    typical: Vec<f64>,
    points: Points,
    orders: Vec<Orders>,
    /// Each cluster is a range of these, and ascends.
    rows: Vec<u32>,
    /// The last has the largest gain, and of equals the lowest node.
    ready: BTreeMap<(u64, std::cmp::Reverse<usize>), Ready>,
    splits: Vec<Split>,
}

impl Growing<'_> {
    /// Finds a cluster's best question, unless its rows all answer alike.
    fn prepare(&mut self, node: usize, range: Range<usize>) -> Result<()> {
        /// The last digits of a gain, which rounding decides.
        const NOISY_BITS: u32 = 16;
        if range.len() < 2 {
            return Ok(());
        }
        let (points, rows) = (&self.points, &self.rows[range.clone()]);
        let centre = points.centre(rows);
        let cuts = best_cuts(points, &centre, rows, self.control)?;
        let parting = |(position, &variable): (usize, &usize)| {
            let which = (position, self.typical[variable] as usize);
            best_parting(
                points,
                &centre,
                which,
                &self.orders[position],
                rows,
                self.control,
            )
        };
        let categorical = points.categorical.iter().enumerate();
        let partings = parallel::map_in_batches(CELLS_PER_TASK / rows.len(), categorical, parting)?;
        let variables = points.numeric.iter().chain(&points.categorical).copied();
        let mut candidates: Vec<_> = variables.zip(cuts.into_iter().chain(partings)).collect();
        sort_by(&mut candidates, |&(variable, _)| variable as f64);
        let mut best = Best::new();
        for (variable, own) in candidates {
            if let Some(question) = own.winner {
                best.offer(
                    own.gain,
                    || own.discrimination,
                    Split {
                        node,
                        variable,
                        question,
                    },
                );
            }
        }
        if let Some(split) = best.winner {
            let rank = (best.gain.to_bits() + (1 << (NOISY_BITS - 1))) >> NOISY_BITS;
            self.ready.insert(
                (rank, std::cmp::Reverse(node)),
                Ready {
                    split,
                    gain: best.gain,
                    range,
                },
            );
        }
        Ok(())
    }

    fn split(
        &mut self,
        Ready {
            mut split, range, ..
        }: Ready,
        goes_on: bool,
    ) -> Result<()> {
        self.keep_possible_categories(&mut split);
        let (column, typical) = (
            self.table.columns()[split.variable],
            self.typical[split.variable],
        );
        let is_yes = |&&row: &&u32| {
            split
                .question
                .holds_for(answer(column, row as usize, typical))
        };
        let (yes, no): (Vec<u32>, Vec<u32>) = self.rows[range.clone()].iter().partition(is_yes);
        let middle = range.start + yes.len();
        self.rows[range.start..middle].copy_from_slice(&yes);
        self.rows[middle..range.end].copy_from_slice(&no);
        self.splits.push(split);
        if !goes_on {
            return Ok(());
        }
        let yes = 2 * self.splits.len() - 1;
        self.prepare(yes, range.start..middle)?;
        self.prepare(yes + 1, middle..range.end)
    }

    /// Leaves out the categories that an earlier question has sent elsewhere.
    fn keep_possible_categories(&self, split: &mut Split) {
        let Question::Among { yes, no } = &mut split.question else {
            return;
        };
        let mut node = split.node;
        while node > 0 {
            let above = &self.splits[(node - 1) / 2];
            if let (
                true,
                Question::Among {
                    yes: left,
                    no: right,
                },
            ) = (above.variable == split.variable, &above.question)
            {
                let possible = if node % 2 == 1 { left } else { right };
                for side in [yes, no] {
                    side.retain(|category| possible.binary_search(category).is_ok());
                }
                return;
            }
            node = above.node;
        }
    }
}
