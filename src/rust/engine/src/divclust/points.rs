//! The rows as points of the recoded table, stored row by row for the scans.

use super::records::Records;
use crate::data::{Column, Layout, Recoded, Recoding, Table, level};
use crate::linalg::{first_largest, zeroed};
use crate::{Control, Result};

/// Whether numeric columns are standardised, or only centred.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    Standard,
    Raw,
}

/// Per variable, what a missing value answers: the mean, or the commonest category.
pub(super) fn typical_values(recoding: &Recoding) -> Vec<f64> {
    let typical = |recoded: &Recoded| match recoded {
        Recoded::Numeric(standardiser) => standardiser.mean(),
        Recoded::Categorical(shares) => first_largest(shares.iter().copied(), 1e-12) as f64,
        Recoded::Unusable(_) => 0.0,
    };
    recoding.variables().iter().map(typical).collect()
}

pub(super) struct Points {
    /// The positions in the table of the numeric variables, and of the others.
    pub numeric: Vec<usize>,
    pub categorical: Vec<usize>,
    pub records: Records,
    /// What turns a difference of numbers into a distance.
    factors: Vec<f64>,
    /// Per row and categorical variable, the indicator that is set. A missing value
    /// has the one past the last.
    indicators: Vec<u32>,
    pub blocks: Layout,
    /// Per indicator, the squared distance that it adds: one over its share.
    pub metric: Vec<f64>,
}

impl Points {
    pub fn new(
        table: &Table<'_>,
        recoding: &Recoding,
        scale: Scale,
        control: &Control,
    ) -> Result<Self> {
        let columns = table.columns();
        let (numeric, categorical): (Vec<usize>, Vec<usize>) =
            (0..columns.len()).partition(|&j| matches!(columns[j], Column::Numeric(_)));
        let (mut factors, mut metric) = (Vec::new(), Vec::new());
        for recoded in recoding.variables() {
            match recoded {
                Recoded::Numeric(_) if scale == Scale::Raw => factors.push(1.0),
                Recoded::Numeric(standardiser) => factors.push(1.0 / standardiser.spread()),
                Recoded::Categorical(shares) => metric.extend(
                    shares
                        .iter()
                        .map(|&share| if share > 0.0 { 1.0 / share } else { 0.0 }),
                ),
                Recoded::Unusable(_) => {}
            }
        }
        metric.push(0.0);
        let (blocks, typical) = (
            table.layout().select(&categorical),
            typical_values(recoding),
        );
        let records = Records::new(table, &numeric, &typical, control)?;
        let mut indicators = zeroed(table.rows() * categorical.len())?;
        for (b, &j) in categorical.iter().enumerate() {
            control.check()?;
            if let Column::Categorical { codes, levels } = columns[j] {
                for (row, &code) in indicators.chunks_mut(categorical.len()).zip(codes) {
                    let own = blocks.block(b).nth(level(code, levels));
                    row[b] = own.unwrap_or(blocks.columns()) as u32;
                }
            }
        }
        Ok(Self {
            numeric,
            categorical,
            records,
            factors,
            indicators,
            blocks,
            metric,
        })
    }

    #[inline]
    pub fn indicators(&self, row: u32) -> &[u32] {
        let width = self.categorical.len();
        &self.indicators[row as usize * width..][..width]
    }

    pub fn centre(&self, rows: &[u32]) -> Centre {
        // Measured from one of the rows, so that an offset takes no digits.
        let origin = Vec::from_iter(
            (0..self.numeric.len()).map(|position| self.records.value(rows[0], position)),
        );
        let (mut mass, mut shifts) = (0.0, vec![0.0; origin.len()]);
        let mut spreads = shifts.clone();
        let mut shares = vec![0.0; self.metric.len()];
        let mut records = Vec::new();
        for batch in rows.chunks(128) {
            self.records.fetch(&mut records, batch.iter().copied());
            for (record, &row) in records.chunks_exact(origin.len() + 1).zip(batch) {
                let weight = record[0];
                let distances = record[1..]
                    .iter()
                    .zip(&origin)
                    .zip(&self.factors)
                    .map(|((x, origin), factor)| (x - origin) * factor);
                for ((shift, spread), distance) in
                    shifts.iter_mut().zip(&mut spreads).zip(distances)
                {
                    *shift += weight * distance;
                    *spread += weight * distance * distance;
                }
                mass += weight;
                self.indicators(row)
                    .iter()
                    .for_each(|&s| shares[s as usize] += weight);
            }
        }
        shifts
            .iter_mut()
            .chain(&mut shares)
            .for_each(|sum| *sum /= mass);
        spreads
            .iter_mut()
            .zip(&shifts)
            .for_each(|(sum, shift)| *sum -= mass * shift * shift);
        let squared_shares = shares
            .iter()
            .zip(&self.metric)
            .map(|(share, metric)| share * share * metric)
            .sum();
        Centre {
            squared_shares,
            mass,
            origin,
            factors: self.factors.clone(),
            shifts,
            spreads,
            shares,
        }
    }

    /// The length of a sum of rows: the numeric variables, then the indicators.
    pub fn dimensions(&self) -> usize {
        self.numeric.len() + self.metric.len()
    }

    pub fn inertia(&self, centre: &Centre) -> f64 {
        let of_indicator = |(share, metric): (&f64, &f64)| share * (1.0 - share) * metric;
        let categories: f64 = centre
            .shares
            .iter()
            .zip(&self.metric)
            .map(of_indicator)
            .sum();
        centre.spreads.iter().sum::<f64>() + centre.mass * categories
    }
}

/// The centre of gravity of a cluster.
pub(super) struct Centre {
    pub mass: f64,
    origin: Vec<f64>,
    factors: Vec<f64>,
    shifts: Vec<f64>,
    /// Per numeric variable, the cluster's inertia along it.
    pub spreads: Vec<f64>,
    /// Per indicator, its mean in the cluster.
    pub shares: Vec<f64>,
    /// The squared length of `shares`, in the metric.
    pub squared_shares: f64,
}

impl Centre {
    /// Adds a record's weighted distance from here, along each numeric variable.
    #[inline]
    pub fn add_distance(&self, sums: &mut [f64], record: &[f64]) {
        let axes = self.origin.iter().zip(&self.factors).zip(&self.shifts);
        for ((sum, x), ((origin, factor), shift)) in sums.iter_mut().zip(&record[1..]).zip(axes) {
            *sum += record[0] * ((x - origin) * factor - shift);
        }
    }

    /// The inertia between a part and the rest. `squared_sum` is the squared length
    /// of the sum of the part's weighted distances from here.
    #[inline]
    pub fn between(&self, part_mass: f64, squared_sum: f64) -> f64 {
        let rest = (self.mass - part_mass).max(f64::EPSILON * self.mass);
        squared_sum * self.mass / (part_mass * rest)
    }
}
