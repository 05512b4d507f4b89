//! The eigenpairs of the tridiagonal matrix that Lanczos builds.

use super::dense::Spectrum;
use crate::Result;
use crate::linalg::kernels::normalise;
use crate::linalg::top_of_two;

/// A symmetric tridiagonal matrix whose off-diagonal is positive.
#[derive(Debug, Default)]
pub(super) struct Tridiagonal {
    diagonal: Vec<f64>,
    /// `couplings[i]` joins rows `i - 1` and `i`; the first is zero.
    couplings: Vec<f64>,
    /// No eigenvalue exceeds this.
    ceiling: f64,
    /// No entry exceeds this in magnitude.
    magnitude: f64,
    inverse_pivots: Vec<f64>,
    vector: Vec<f64>,
}

impl Tridiagonal {
    pub fn clear(&mut self) {
        self.diagonal.clear();
        self.couplings.clear();
    }

    pub fn push(&mut self, coupling: f64, diagonal: f64) {
        if self.diagonal.is_empty() {
            (self.ceiling, self.magnitude) = (diagonal, f64::MIN_POSITIVE);
        } else {
            self.ceiling = top_of_two(self.ceiling, diagonal, coupling * coupling);
        }
        self.magnitude = self.magnitude.max(coupling).max(diagonal.abs());
        self.diagonal.push(diagonal);
        self.couplings.push(coupling);
    }

    /// The largest eigenvalue.
    pub fn find_top(&mut self) -> f64 {
        let value = self.top_value();
        self.ceiling = value;
        self.find_vector(value);
        value
    }

    /// The unit vector of the last [`Self::find_top`].
    pub fn top_vector(&self) -> &[f64] {
        &self.vector
    }

    pub fn spectrum(&self) -> Result<Spectrum> {
        Spectrum::of_tridiagonal(&self.diagonal, &[&self.couplings[1..], &[0.0]].concat())
    }

    /// The least residual that means anything.
    pub fn rounding(&self) -> f64 {
        4.0 * f64::EPSILON * self.magnitude
    }

    /// Laguerre's iteration from above, which falls to the largest root and
    /// never passes it, because all roots are real.
    fn top_value(&self) -> f64 {
        const MOST_STEPS: usize = 200;
        let degree = self.diagonal.len() as f64;
        if degree <= 2.0 {
            return self.ceiling;
        }
        let unit = self.magnitude;
        let mut x = self.ceiling / unit + 8.0 * f64::EPSILON;
        for _ in 0..MOST_STEPS {
            let [p, slope, half_curve] = self.characteristic(x, 1.0 / unit);
            if p <= 0.0 {
                break;
            }
            let g = slope / p;
            let h = g * g - 2.0 * half_curve / p;
            let step = degree / (g + ((degree - 1.0) * (degree * h - g * g)).max(0.0).sqrt());
            if !step.is_finite() || step <= 0.0 {
                break;
            }
            x -= step;
            if step <= 2.0 * f64::EPSILON {
                break;
            }
        }
        x * unit
    }

    /// `det(x I - scale T)`, its derivative and half its second, up to a common factor.
    fn characteristic(&self, x: f64, scale: f64) -> [f64; 3] {
        let (mut now, mut before) = ([1.0, 0.0, 0.0], [0.0; 3]);
        for (&diagonal, &coupling) in self.diagonal.iter().zip(&self.couplings) {
            let shifted = x - diagonal * scale;
            let squared = (coupling * scale).powi(2);
            let next = [
                shifted * now[0] - squared * before[0],
                shifted * now[1] - squared * before[1] + now[0],
                shifted * now[2] - squared * before[2] + now[1],
            ];
            (now, before) = (next, now);
            if !(1e-100..1e100).contains(&now[1].abs()) && now[1] != 0.0 {
                let rescale = 1.0 / now[1].abs();
                (now, before) = (now.map(|v| v * rescale), before.map(|v| v * rescale));
            }
        }
        now
    }

    /// Inverse iteration just above `value`. The shifted matrix has a positive
    /// inverse, so no step cancels and even the tiny last entry is accurate.
    fn find_vector(&mut self, value: f64) {
        let size = self.diagonal.len();
        let nudge = 4.0 * f64::EPSILON * self.magnitude.max(value);
        let (pivots, x, couplings) = (&mut self.inverse_pivots, &mut self.vector, &self.couplings);
        x.clear();
        x.resize(size, 1.0);
        if size == 1 {
            return;
        }
        pivots.clear();
        let mut inverse = 0.0;
        for (&diagonal, &coupling) in self.diagonal.iter().zip(couplings) {
            let pivot = value + nudge - diagonal - coupling * coupling * inverse;
            inverse = 1.0 / pivot.max(nudge);
            pivots.push(inverse);
        }
        for _ in 0..2 {
            for i in 1..size {
                x[i] += couplings[i] * pivots[i - 1] * x[i - 1];
            }
            x[size - 1] *= pivots[size - 1];
            for i in (1..size).rev() {
                x[i - 1] = x[i - 1] * pivots[i - 1] + couplings[i] * pivots[i - 1] * x[i];
            }
            normalise(x);
        }
    }
}
