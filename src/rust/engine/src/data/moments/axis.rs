use crate::linalg::exact_scale;

/// One column of a summary: a numeric variable, or an indicator.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Axis {
    pub low: f64,
    pub high: f64,
    /// The mean in the units of [`Self::scale`], in two parts for a large offset.
    pub centre: f64,
    pub remainder: f64,
    /// The share of the weight on rows that have a value.
    pub observed: f64,
}

impl Axis {
    pub(super) const VACANT: Self = Self {
        low: f64::INFINITY,
        high: f64::NEG_INFINITY,
        centre: 0.0,
        remainder: 0.0,
        observed: 0.0,
    };

    pub(super) fn indicator(share: f64) -> Self {
        Self {
            low: 0.0,
            high: 1.0,
            centre: share,
            remainder: 0.0,
            observed: 1.0,
        }
    }

    /// A power of two that brings the values near one.
    pub(super) fn scale(&self) -> f64 {
        if self.low <= self.high {
            exact_scale(self.low.abs().max(self.high.abs()))
        } else {
            1.0
        }
    }

    /// The axis of all the `parts`, which come with their shares of the weight.
    pub(super) fn pooled(parts: impl Iterator<Item = (Self, f64)> + Clone) -> Self {
        let parts = parts.filter(|(axis, _)| axis.observed > 0.0);
        let mut pooled = Self::VACANT;
        for (axis, share) in parts.clone() {
            (pooled.low, pooled.high) = (pooled.low.min(axis.low), pooled.high.max(axis.high));
            pooled.observed += share * axis.observed;
        }
        if pooled.low > 0.0 || pooled.high < 0.0 {
            pooled.centre = parts
                .clone()
                .next()
                .map_or(0.0, |(first, _)| pooled.distance_to(&first));
        }
        let pull = |(axis, share): (Self, f64)| {
            share * axis.observed / pooled.observed * pooled.distance_to(&axis)
        };
        pooled.remainder = parts.map(pull).sum();
        pooled
    }

    /// From this mean to that of `part`, in this axis's units.
    pub(super) fn distance_to(&self, part: &Self) -> f64 {
        let convert = |x: f64| x / part.scale() * self.scale();
        (convert(part.centre) - self.centre) + (convert(part.remainder) - self.remainder)
    }
}
