//! Which variable explains which beyond a cutoff, in one bit per pair.

use std::ops::Range;

use crate::data::Gram;
use crate::variables::TIE_TOLERANCE;
use crate::{Control, Result, parallel};

/// The columns on each side of a tile: enough for a fast product, and few enough for the cache.
const SIDE: usize = 256;
/// Sums are rounded this coarsely, so that copies stand alike and keep their order.
const GRAIN: f64 = 1e-9;
const WORD: usize = u64::BITS as usize;

/// The dimensions of a variable: one for a number, and one fewer than its categories, less those
/// that covariates have taken.
pub(super) fn contrasts(gram: &Gram, variable: usize) -> f64 {
    let block = gram.layout().block(variable);
    let most = (block.len().max(2) - 1) as f64;
    let trace: f64 = block.map(|column| gram.entry(column, column)).sum();
    trace.round().clamp(1.0, most)
}

/// What one variable explains of the others.
#[derive(Clone)]
struct Reach {
    bits: Vec<u64>,
    /// The sum of the shares that are beyond the cutoff.
    shares: f64,
    /// The sum of the others.
    rest: f64,
}

pub(super) struct Explanations(Vec<Reach>);

impl Explanations {
    pub fn new(gram: &Gram, cutoff: f64, control: &Control) -> Result<Self> {
        let (layout, words) = (gram.layout(), gram.variables().div_ceil(WORD));
        control.require(gram.shape().bytes_with(2.0) + 8.0 * (words * gram.variables()) as f64)?;
        let runs = layout.runs(SIDE);
        // A copy is beyond a cutoff of 1, but for rounding.
        let least = (cutoff * cutoff).min(1.0 - TIE_TOLERANCE);
        let contrasts = Vec::from_iter((0..gram.variables()).map(|j| contrasts(gram, j)));
        let of_run = |own: &Range<usize>| {
            let mut reaches = vec![
                Reach {
                    bits: vec![0; words],
                    shares: 0.0,
                    rest: 0.0
                };
                own.len()
            ];
            let (columns, mut buffer) = (layout.span(own), Vec::new());
            for others in &runs {
                let rows = layout.span(others);
                let tile = gram.tile(rows.clone(), columns.clone(), &mut buffer)?;
                for (by, reach) in own.clone().zip(&mut reaches) {
                    for j in others.clone().filter(|&j| j != by) {
                        let square =
                            |s: usize, t: usize| tile[(s - rows.start, t - columns.start)].powi(2);
                        let overlap: f64 = layout
                            .block(by)
                            .map(|t| layout.block(j).map(|s| square(s, t)).sum::<f64>())
                            .sum();
                        if overlap > least * contrasts[j] {
                            reach.bits[j / WORD] |= 1 << (j % WORD);
                            reach.shares += overlap / contrasts[j];
                        } else {
                            reach.rest += overlap / contrasts[j];
                        }
                    }
                }
                control.check()?;
            }
            control.advance(1).map(|()| reaches)
        };
        control.begin("Comparing the columns", runs.len());
        Ok(Self(
            parallel::map(&runs, of_run)?
                .into_iter()
                .flatten()
                .collect(),
        ))
    }

    /// Whether `by` explains the `variable`.
    pub fn holds(&self, by: usize, variable: usize) -> bool {
        self.0[by].bits[variable / WORD] >> (variable % WORD) & 1 == 1
    }

    /// What `by` explains of the variables that it does not stand for. Of two that explain only
    /// each other, that with less of this adds more to the others that are kept.
    pub fn shared_with_the_rest(&self, by: usize) -> f64 {
        GRAIN * (self.0[by].rest / GRAIN).round()
    }

    /// The number of variables that `by` explains, plus a fraction for how well it does.
    pub fn standing(&self, by: usize) -> f64 {
        let Reach { bits, shares, .. } = &self.0[by];
        let count = f64::from(bits.iter().map(|word| word.count_ones()).sum::<u32>());
        count + GRAIN * (shares / (count + 1.0) / GRAIN).round()
    }
}
