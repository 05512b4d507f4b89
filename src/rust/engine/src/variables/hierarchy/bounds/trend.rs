//! How fast the losses of the merges are rising, and so how far a bound is worth raising.
//!
//! These guesses decide only the order of the work, never the tree.

use super::forecast::Forecast;

#[derive(Debug, Clone, Copy)]
pub struct Trend {
    /// The loss of the last merge. The next is seldom less, so every bound below
    /// this will need work, and they can get it together.
    pub level: f64,
    /// How far it is likely to rise before one of any two clusters has merged.
    rise: f64,
}

impl Trend {
    /// At a `level` that is not expected to rise.
    pub fn steady(level: f64) -> Self {
        Self { level, rise: 0.0 }
    }

    /// After merges with these `losses`, which have left so many `clusters`.
    pub fn follow(&mut self, losses: &[f64], clusters: usize) {
        self.level = losses[losses.len() - 1];
        // As far as it rose while the clusters halved.
        self.rise = self.level - losses[losses.len().saturating_sub(clusters + 1)];
    }

    /// What a `cheap` bound should become before it goes back to the queue.
    pub fn wanted_of(&self, cheap: f64) -> f64 {
        /// Where cheap bounds are far too low, a tight one that leads by less than this share of
        /// the rise would soon be back, and then without a batch to share between threads.
        const LEAD: f64 = 0.25;
        let is_loose = cheap < self.level - self.rise;
        self.level + if is_loose { LEAD * self.rise } else { 0.0 }
    }

    /// The ceilings worth proving over the homogeneity of a union, the lowest first. Its parts' sum
    /// to `apart`, and its loss is at least `known`. `None` if its exact loss will soon be needed.
    pub fn ceilings(&self, apart: f64, known: f64, forecast: Forecast) -> Option<[f64; 2]> {
        /// Below this share of `apart`, the rise is lost in the rounding of a proof.
        const LEAST_RISE: f64 = 2e-3;
        /// In rises. The forecast can be so much too high.
        const CAUTION: f64 = 0.02;
        /// In rises. With less, the pair is back at once. With more, it would never be.
        const LEADS: [f64; 2] = [0.05, 2.0];
        /// Of the lead. A failed proof is tried again at less, which beats an eigenvalue.
        const SHARES: [f64; 2] = [1.0, 0.7];
        let floor = self.level.max(known);
        let lead = (f64::from(forecast.0) - floor - CAUTION * self.rise).min(LEADS[1] * self.rise);
        let is_worthwhile = self.rise > LEAST_RISE * apart && lead > LEADS[0] * self.rise;
        is_worthwhile.then(|| SHARES.map(|share| apart - floor - share * lead))
    }
}
