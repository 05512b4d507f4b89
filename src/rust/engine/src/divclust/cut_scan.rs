//! Moving a cut through a cluster's rows, from the lowest value up.

use super::points::{Centre, Points};
use super::question::Best;
use crate::{Control, Result};

/// The rows below the cut, as the sum of their weighted distances from the centre.
pub(super) struct CutScan<'a> {
    points: &'a Points,
    centre: &'a Centre,
    /// Of the numeric variable that is cut.
    position: usize,
    pub mass: f64,
    numbers: Vec<f64>,
    /// The weight on each indicator.
    counts: Vec<f64>,
    /// `‖counts‖²`, `counts · shares` and `‖shares‖²` in the metric, so that a row
    /// costs the same however many categories there are.
    products: [f64; 3],
    highest: f64,
    /// The values on both sides of the best cut so far.
    pub best: Best<(f64, f64)>,
}

impl<'a> CutScan<'a> {
    pub fn new(points: &'a Points, centre: &'a Centre, position: usize) -> Self {
        Self {
            points,
            centre,
            position,
            mass: 0.0,
            numbers: vec![0.0; points.numeric.len()],
            counts: vec![0.0; points.metric.len()],
            products: [0.0, 0.0, centre.squared_shares],
            highest: f64::INFINITY,
            best: Best::new(),
        }
    }

    #[inline]
    pub fn squared_length(&self) -> f64 {
        let [counts, mixed, shares] = self.products;
        self.numbers.iter().map(|sum| sum * sum).sum::<f64>() + counts
            - self.mass * (2.0 * mixed - self.mass * shares)
    }

    /// Tries the cut just below `value`.
    #[inline]
    fn try_cut(&mut self, value: f64) {
        if value > self.highest {
            let (centre, mass) = (self.centre, self.mass);
            let own = self.numbers[self.position];
            let discrimination = || centre.between(mass, own * own) / centre.spreads[self.position];
            self.best.offer(
                centre.between(mass, self.squared_length()),
                discrimination,
                (self.highest, value),
            );
        }
    }

    #[inline]
    fn add_indicator(&mut self, s: usize, weight: f64) {
        let scaled = weight * self.points.metric[s];
        self.products[0] += scaled * (2.0 * self.counts[s] + weight);
        self.products[1] += scaled * self.centre.shares[s];
        self.counts[s] += weight;
    }

    /// Passes `rows`, which come with their values, and tries every cut on the way.
    pub fn pass_rows(&mut self, rows: &mut [(f64, u32)], control: &Control) -> Result<()> {
        rows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (points, width) = (self.points, self.numbers.len() + 1);
        let mut records = Vec::new();
        for batch in rows.chunks(64) {
            control.check()?;
            points
                .records
                .fetch(&mut records, batch.iter().map(|&(_, row)| row));
            for (record, &(value, row)) in records.chunks_exact(width).zip(batch) {
                self.try_cut(value);
                self.centre.add_distance(&mut self.numbers, record);
                points
                    .indicators(row)
                    .iter()
                    .for_each(|&s| self.add_indicator(s as usize, record[0]));
                (self.mass, self.highest) = (self.mass + record[0], value);
            }
        }
        Ok(())
    }

    /// Passes all the cluster's rows: the `exceptions`, and at once the others, which have the
    /// `usual` value. The distances of all sum to zero, so that of the others need not be summed.
    pub fn pass_all(
        &mut self,
        usual: f64,
        mut exceptions: Vec<(f64, u32)>,
        control: &Control,
    ) -> Result<()> {
        let mut above = Vec::from_iter(exceptions.iter().copied().filter(|row| row.0 > usual));
        exceptions.retain(|row| row.0 < usual);
        self.pass_rows(&mut exceptions, control)?;
        let (points, centre) = (self.points, self.centre);
        let mut later = Self::new(points, centre, self.position);
        later.pass_rows(&mut above, control)?;
        let numbers = self.numbers.iter().zip(&later.numbers).map(|(a, b)| -a - b);
        let counts = centre
            .shares
            .iter()
            .zip(self.counts.iter().zip(&later.counts));
        let counts = counts.map(|(share, (a, b))| centre.mass * share - a - b);
        let sum = Vec::from_iter(numbers.chain(counts));
        self.pass_sum(centre.mass - self.mass - later.mass, &sum, [usual; 2]);
        self.pass_rows(&mut above, control)
    }

    /// Passes rows with values from `low` to `high` at once, and tries only the cut
    /// before them. `sum` has their numeric distances, then their indicators' weights.
    pub fn pass_sum(&mut self, mass: f64, sum: &[f64], [low, high]: [f64; 2]) {
        self.try_cut(low);
        let (numbers, counts) = sum.split_at(self.numbers.len());
        self.numbers
            .iter_mut()
            .zip(numbers)
            .for_each(|(own, added)| *own += added);
        counts
            .iter()
            .enumerate()
            .for_each(|(s, &count)| self.add_indicator(s, count));
        (self.mass, self.highest) = (self.mass + mass, high);
    }
}
