//! The ways in which a computation can fail.

use std::fmt;

/// Why a computation gave no result.
#[derive(Debug, Clone, PartialEq)]
pub enum Error {
    /// The caller asked to stop.
    Cancelled,
    /// The work needs more bytes than the limit allows, or than the system gave.
    Memory { needed: f64 },
    /// The input breaks a documented condition.
    Invalid(String),
    /// The input is well formed, but the method has no answer for it.
    Unsuitable(&'static str),
    /// The variables are linearly dependent, and the method needs their inverse covariances.
    Singular,
    /// A decomposition did not converge.
    NoConvergence,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// `Ok` when `condition` holds, else [`Error::Invalid`] with `message`.
    pub fn unless(condition: bool, message: &str) -> Result<()> {
        if condition {
            Ok(())
        } else {
            Err(Self::Invalid(message.to_owned()))
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cancelled => write!(f, "cancelled"),
            Self::Memory { needed } => write!(f, "{needed:.0} bytes of memory are needed"),
            Self::Invalid(message) => f.write_str(message),
            Self::Unsuitable(message) => f.write_str(message),
            Self::Singular => write!(f, "the covariances are singular"),
            Self::NoConvergence => write!(f, "a matrix decomposition did not converge"),
        }
    }
}

impl std::error::Error for Error {}
