//! The plane rotations that make a symmetric tridiagonal matrix diagonal: the QL iteration
//! with Wilkinson's implicit shift.

use crate::linalg::matrix::reserve;
use crate::{Control, Error, Result};

/// An eigenvalue takes two steps or so.
const MOST_STEPS: usize = 60;

/// Rotations of neighbouring columns. The last of them rotates column `first` and the next.
#[derive(Debug)]
pub(super) struct QlStep {
    pub first: usize,
    pub rotations: Vec<Givens>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Givens {
    pub cosine: f64,
    pub sine: f64,
}

/// Leaves the eigenvalues in `diagonal`, in no order. The steps turn the identity into their
/// vectors. `couplings[i]` joins rows `i` and `i + 1`, and the last is zero.
pub(super) fn diagonalise(
    diagonal: &mut [f64],
    couplings: &mut [f64],
    control: &Control,
) -> Result<Vec<QlStep>> {
    let magnitudes = diagonal.iter().chain(&*couplings).map(|entry| entry.abs());
    let rounding = f64::EPSILON * magnitudes.fold(0.0, f64::max);
    let mut steps = Vec::new();
    for first in 0..diagonal.len() {
        let earlier = steps.len();
        while couplings[first].abs() > rounding {
            control.check()?;
            if steps.len() - earlier == MOST_STEPS {
                return Err(Error::NoConvergence);
            }
            let joined = couplings[first..].iter().take_while(|c| c.abs() > rounding);
            let last = first + joined.count();
            couplings[last] = 0.0;
            let rotations = chase(&mut diagonal[first..=last], &mut couplings[first..last])?;
            steps.push(QlStep { first, rotations });
        }
    }
    Ok(steps)
}

/// One step over a block with no zero coupling. The shifted last rotation leaves a bulge
/// outside the band, and each of the others moves it up by a row.
fn chase(diagonal: &mut [f64], couplings: &mut [f64]) -> Result<Vec<Givens>> {
    let last = couplings.len();
    let half_gap = 0.5 * (diagonal[1] - diagonal[0]);
    let root = half_gap.hypot(couplings[0]).copysign(half_gap);
    let shift = diagonal[0] - couplings[0] * couplings[0] / (half_gap + root);
    let (mut bulge, mut beside) = (couplings[last - 1], diagonal[last] - shift);
    let mut rotations = Vec::new();
    reserve(&mut rotations, last)?;
    for i in (0..last).rev() {
        let length = bulge.hypot(beside);
        let (cosine, sine) = if length > 0.0 {
            (beside / length, bulge / length)
        } else {
            (1.0, 0.0)
        };
        if i + 1 < last {
            couplings[i + 1] = length;
        }
        let mixed = (diagonal[i] - diagonal[i + 1]) * sine + 2.0 * cosine * couplings[i];
        diagonal[i] -= sine * mixed;
        diagonal[i + 1] += sine * mixed;
        couplings[i] = cosine * mixed - couplings[i];
        if i > 0 {
            (bulge, beside) = (sine * couplings[i - 1], couplings[i]);
            couplings[i - 1] *= cosine;
        }
        rotations.push(Givens { cosine, sine });
    }
    Ok(rotations)
}
