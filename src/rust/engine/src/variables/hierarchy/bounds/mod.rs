//! Lower bounds on the loss of a merge, from the cheapest to the sharpest, and the guesses that
//! decide which is worth computing.

mod cholesky;
mod coupling;
mod forecast;
mod losses;
mod trend;

pub use cholesky::Prover;
pub use coupling::Coupling;
pub use forecast::Forecast;
pub use losses::Losses;
pub use trend::Trend;
