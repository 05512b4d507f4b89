//! The cuts of a cluster that has fewer rows than variables.
//!
//! A cut's gain needs only the squared length of a sum of rows, and that follows from the products
//! of the rows with each other. So a step of the scan costs the rows, and not the variables.

use super::points::{Centre, Points};
use super::question::{Best, Question};
use crate::linalg::Matrix;
use crate::linalg::kernels::add_scaled;
use crate::linalg::products::gram_of;
use crate::{Control, Result};

pub(super) struct RowProducts<'a> {
    points: &'a Points,
    centre: &'a Centre,
    rows: &'a [u32],
    weights: Vec<f64>,
    /// A column per row, with its weighted distance from the centre along each dimension.
    distances: Matrix,
    products: Matrix,
}

impl<'a> RowProducts<'a> {
    pub fn bytes_needed(rows: usize, dimensions: usize) -> f64 {
        8.0 * rows as f64 * (dimensions + rows) as f64
    }

    pub fn new(
        points: &'a Points,
        centre: &'a Centre,
        rows: &'a [u32],
        control: &Control,
    ) -> Result<Self> {
        let mut distances = Matrix::zeros(points.dimensions(), rows.len())?;
        let (mut weights, mut record) = (Vec::new(), Vec::new());
        for (distance, &row) in distances.columns_mut().zip(rows) {
            points.records.fetch(&mut record, std::iter::once(row));
            let (numbers, indicators) = distance.split_at_mut(points.numeric.len());
            centre.add_distance(numbers, &record);
            for &s in points.indicators(row) {
                indicators[s as usize] = 1.0;
            }
            for ((x, share), metric) in indicators
                .iter_mut()
                .zip(&centre.shares)
                .zip(&points.metric)
            {
                *x = record[0] * (*x - share) * metric.sqrt();
            }
            weights.push(record[0]);
        }
        Ok(Self {
            products: gram_of(distances.view(), control)?,
            points,
            centre,
            rows,
            weights,
            distances,
        })
    }

    /// Of the numeric variable at `position`.
    pub fn best_cut(&self, position: usize) -> Best<Question> {
        let values = self
            .rows
            .iter()
            .map(|&row| self.points.records.value(row, position));
        let mut sorted = Vec::from_iter(values.zip(0..));
        sorted.sort_unstable_by(|a: &(f64, usize), b| a.0.total_cmp(&b.0));
        // Each row's product with the sum of the rows below the cut.
        let mut with_sum = vec![0.0; sorted.len()];
        let (centre, mut best) = (self.centre, Best::new());
        let (mut mass, mut squared_length, mut own) = (0.0, 0.0, 0.0);
        for (&(below, at), &(above, _)) in sorted.iter().zip(&sorted[1..]) {
            mass += self.weights[at];
            squared_length += 2.0 * with_sum[at] + self.products[(at, at)];
            own += self.distances[(position, at)];
            add_scaled(&mut with_sum, 1.0, self.products.column(at));
            if above > below {
                let discrimination = || centre.between(mass, own * own) / centre.spreads[position];
                best.offer(
                    centre.between(mass, squared_length),
                    discrimination,
                    (below, above),
                );
            }
        }
        best.map(|(below, above)| Question::between(below, above))
    }
}
