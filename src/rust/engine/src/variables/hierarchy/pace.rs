//! How the losses of the merges go, and so which bounds are worth raising, and how far.
//!
//! These guesses decide only the order of the work, never the tree.

use super::forecast::Forecast;

/// Below this share of a pair's homogeneities, raising its bound step by step takes too many.
const LEAST_RISE: f64 = 2e-3;
/// The number of cheap bounds or of merges that a guess should rest on, roughly.
const MEMORY: f64 = 32.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Pace {
    /// The loss of the last merge. The next is seldom less, so every bound below
    /// this will need work, and they can get it together.
    pub level: f64,
    /// How far it is likely to rise before one of any two clusters has merged.
    rise: f64,
    /// The same over at least [`MEMORY`] merges, which the last few clusters do not have left.
    long_rise: f64,
    /// How much the cheap bounds have lately gained by being tightened.
    slack: f64,
}

impl Pace {
    /// At a `level` that is not expected to rise.
    pub fn steady(level: f64) -> Self {
        Self {
            level,
            rise: 0.0,
            long_rise: 0.0,
            slack: 0.0,
        }
    }

    /// After merges with these `losses`, which have left so many `clusters`.
    pub fn follow(&mut self, losses: &[f64], clusters: usize) {
        self.level = losses[losses.len() - 1];
        // As far as it rose while the clusters halved.
        let rise_over =
            |merges: usize| self.level - losses[losses.len().saturating_sub(merges + 1)];
        (self.rise, self.long_rise) = (
            rise_over(clusters),
            rise_over(clusters.max(MEMORY as usize)),
        );
    }

    /// Takes note of what a cheap bound has gained.
    pub fn note_gain(&mut self, gain: f64) {
        self.slack += (gain - self.slack) / MEMORY;
    }

    /// As it is likely to be once the clusters are fewer by this `share`.
    pub fn after(self, share: f64) -> Self {
        Self {
            level: self.level + 1.4 * share * self.rise,
            ..self
        }
    }

    /// A cheap bound below this will need work soon, and may as well get it now.
    pub fn horizon(&self) -> f64 {
        self.level + (0.5 * self.slack).min(0.3 * self.rise).max(0.0)
    }

    pub fn is_loose(&self, bound: f64) -> bool {
        bound < self.level - self.rise
    }

    /// What a `cheap` bound should become before it goes back to the queue.
    pub fn wanted_of(&self, cheap: f64) -> f64 {
        // Among loose bounds, one barely ahead would soon be back, and then alone.
        self.level
            + if self.is_loose(cheap) {
                0.25 * self.rise
            } else {
                0.0
            }
    }

    /// Whether the level rises so fast that a bound need not be sharp to the last digits, for a
    /// pair whose homogeneities sum to `apart`.
    pub fn is_brisk(&self, apart: f64) -> bool {
        self.rise > LEAST_RISE * apart
    }

    /// Whether the losses are so close together that only exact ones tell the pairs apart.
    pub fn is_flat(&self, apart: f64) -> bool {
        self.long_rise <= LEAST_RISE * apart
    }

    /// The ceilings worth proving over a union whose loss is at least `known`, the lowest first.
    /// None are, if it is likely to be in the race soon.
    pub fn ceilings(&self, apart: f64, known: f64, forecast: Forecast) -> Option<[f64; 2]> {
        let floor = self.level.max(known);
        // A pair that is twice the rise ahead will seldom be looked at again.
        let lead = (f64::from(forecast.0) - floor - 0.02 * self.rise).min(2.0 * self.rise);
        let ceiling = |share: f64| apart - floor - share * lead;
        (self.is_brisk(apart) && lead > 0.05 * self.rise).then(|| [1.0, 0.7].map(ceiling))
    }
}
