//! A stand-in for the rest of a spectrum, for the forecasts of merges and of moves.

/// The eigenvalues of a cluster below its top, as if they were equal.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Bulk {
    pub value: f64,
    pub count: f64,
}

impl Bulk {
    /// With their `sum` and that of their `squares`. None is above `most`.
    pub fn new(sum: f64, squares: f64, most: f64) -> Self {
        // Without any, these are quotients of zeros, which `max` drops.
        let value = (squares / sum).max(0.0).min(most);
        Self {
            value,
            count: (sum / value).max(1.0),
        }
    }
}
