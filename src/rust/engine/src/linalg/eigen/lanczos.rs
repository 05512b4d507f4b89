//! The top eigenpairs of a symmetric operator.
//!
//! See "Lanczos iteration" in `docs/algorithms.md`.

use super::tridiagonal::Tridiagonal;
use crate::linalg::kernels::{add_columns, add_projection, add_scaled, dot, normalise, scale};
use crate::linalg::matrix::reserve;
use crate::linalg::symmetric::padded;
use crate::{Control, Error, Result};

#[derive(Debug, Clone, Default)]
pub struct Eigenpair {
    pub value: f64,
    /// Of unit length.
    pub vector: Vec<f64>,
    /// `‖S vector - value * vector‖`.
    pub residual: f64,
}

impl Eigenpair {
    /// One that is known without iterating. `vector` may have any length.
    pub fn exact(value: f64, mut vector: Vec<f64>) -> Self {
        normalise(&mut vector);
        Self {
            value,
            vector,
            ..Self::default()
        }
    }
}

/// Where the iteration starts.
///
/// Lanczos cannot find an eigenvector that its start is orthogonal to, and in
/// balanced designs natural starts are. So a start gets a share of a fixed
/// pseudo-random vector, unless the caller has ruled that out. The iteration
/// never shrinks the share `c` of an eigenvector above the answer, so one that
/// lies more than `residual / c` above cannot be missed.
#[derive(Debug, Clone, Copy)]
pub enum StartVector<'a> {
    Anywhere,
    Near(&'a [f64]),
    /// A vector whose Rayleigh quotient is known to exceed the second eigenvalue.
    Certain(&'a [f64]),
    /// Anywhere orthogonal to these orthonormal vectors, which the operator is
    /// restricted away from. Finds the next eigenpair after them.
    Beyond(&'a [&'a [f64]]),
}

/// The weight of the pseudo-random vector in [`StartVector::Near`].
const RANDOM_SHARE: f64 = 0.05;

/// Lanczos iteration with full reorthogonalisation. Holds scratch space to reuse.
#[derive(Debug, Default)]
pub struct Lanczos {
    /// Orthonormal columns: those of [`StartVector::Beyond`], then the Krylov basis.
    basis: Vec<f64>,
    /// `0, 1, …`, one per column of `basis`.
    columns: Vec<usize>,
    next: Vec<f64>,
    copy: Vec<f64>,
    tridiagonal: Tridiagonal,
}

impl Lanczos {
    /// Iterates until the residual is at most `tolerance`, or at rounding level.
    ///
    /// `add_product(y, x)` adds the operator's product with `x` to `y`. Both are
    /// padded with zeros to a multiple of four.
    pub fn top(
        &mut self,
        dim: usize,
        mut add_product: impl FnMut(&mut [f64], &[f64]),
        start: StartVector<'_>,
        tolerance: f64,
        control: &Control,
    ) -> Result<Eigenpair> {
        self.prepare(dim, start)?;
        let locked = self.columns.len();
        if locked >= dim {
            return Ok(Eigenpair {
                vector: vec![0.0; dim],
                ..Eigenpair::default()
            });
        }
        let mut schedule = Schedule::new(dim);
        let (mut coupling, mut steps) = (0.0, 0);
        loop {
            control.check()?;
            let diagonal;
            (diagonal, coupling) = self.step(&mut add_product, coupling)?;
            steps += 1;

            let tolerance = tolerance.max(4.0 * f64::EPSILON * diagonal.abs());
            let exhausted = locked + steps == dim || coupling <= tolerance;
            if !exhausted && !schedule.is_due(steps) {
                continue;
            }
            let value = self.tridiagonal.find_top();
            let residual = coupling * self.tridiagonal.top_vector()[steps - 1];
            if !(value + residual).is_finite() {
                return Err(Error::NoConvergence);
            }
            let tolerance = tolerance.max(4.0 * f64::EPSILON * value);
            if exhausted || residual <= tolerance {
                return Ok(self.pair(dim, (value, residual), self.tridiagonal.top_vector()));
            }
            schedule.plan(steps, residual / tolerance);
        }
    }

    /// Up to `count` of the leading pairs, from one run. A repeated value comes only once.
    pub fn several(
        &mut self,
        dim: usize,
        mut add_product: impl FnMut(&mut [f64], &[f64]),
        count: usize,
        tolerance: f64,
        control: &Control,
    ) -> Result<Vec<Eigenpair>> {
        /// With more, the basis would take more time than the products.
        const MOST_STEPS: usize = 600;
        self.prepare(dim, StartVector::Anywhere)?;
        let (mut coupling, mut due) = (0.0, 3 * count);
        loop {
            control.check()?;
            (_, coupling) = self.step(&mut add_product, coupling)?;
            let steps = self.columns.len();
            let tolerance = tolerance.max(self.tridiagonal.rounding());
            let is_last = steps == dim.min(MOST_STEPS) || coupling <= tolerance;
            if !is_last && steps < due {
                continue;
            }
            let ritz = self.tridiagonal.spectrum()?;
            let residual = |weights: &[f64]| coupling * weights[steps - 1].abs();
            let leading = ritz.values.iter().zip(ritz.vectors.columns()).take(count);
            let found = Vec::from_iter(leading.take_while(|(_, x)| residual(x) <= tolerance));
            if is_last || found.len() == count {
                let pair = |(&value, weights)| self.pair(dim, (value, residual(weights)), weights);
                return Ok(found.into_iter().map(pair).collect());
            }
            due += due / 3;
        }
    }

    /// Takes `next` into the basis, to which it has this `coupling`. Returns the new entry of the
    /// diagonal, and the coupling of the vector after.
    fn step(
        &mut self,
        add_product: &mut impl FnMut(&mut [f64], &[f64]),
        coupling: f64,
    ) -> Result<(f64, f64)> {
        let (at, len) = (self.basis.len(), self.next.len());
        self.adopt_next()?;
        let current = &self.basis[at..];
        self.next.fill(0.0);
        add_product(&mut self.next, current);
        let diagonal = dot(current, &self.next);
        add_scaled(&mut self.next, -diagonal, current);
        if coupling > 0.0 {
            add_scaled(&mut self.next, -coupling, &self.basis[at - len..at]);
        }
        self.tridiagonal.push(coupling, diagonal);
        Ok((diagonal, self.orthonormalise_next()))
    }

    /// The pair with these `weights` on the Krylov basis.
    fn pair(&self, dim: usize, (value, residual): (f64, f64), weights: &[f64]) -> Eigenpair {
        let mut vector = vec![0.0; padded(dim)];
        let columns = &self.columns[self.columns.len() - weights.len()..];
        add_columns(&mut vector, &self.basis, columns, weights);
        vector.truncate(dim);
        Eigenpair {
            value,
            vector,
            residual,
        }
    }

    /// Locks what `start` excludes, and leaves the unit start in `next`.
    fn prepare(&mut self, dim: usize, start: StartVector<'_>) -> Result<()> {
        self.basis.clear();
        self.columns.clear();
        self.columns.reserve(dim);
        self.tridiagonal.clear();
        self.next.clear();
        self.next.resize(padded(dim), 0.0);
        match start {
            StartVector::Anywhere => add_random(&mut self.next[..dim], 1.0, 0),
            StartVector::Certain(guess) => self.next[..dim].copy_from_slice(guess),
            StartVector::Near(guess) => {
                self.next[..dim].copy_from_slice(guess);
                normalise(&mut self.next);
                add_random(&mut self.next[..dim], RANDOM_SHARE, 0);
            }
            StartVector::Beyond(locked) => {
                for vector in locked {
                    self.next[..dim].copy_from_slice(vector);
                    self.adopt_next()?;
                }
                // A new draw: the last one has no part left in a repeated eigenvalue.
                self.next.fill(0.0);
                add_random(&mut self.next[..dim], 1.0, locked.len() as u64);
            }
        }
        self.orthonormalise_next();
        Ok(())
    }

    fn adopt_next(&mut self) -> Result<()> {
        reserve(&mut self.basis, self.next.len())?;
        self.basis.extend_from_slice(&self.next);
        self.columns.push(self.columns.len());
        Ok(())
    }

    /// Makes `next` a unit vector orthogonal to the basis. Returns the length of
    /// the part that was orthogonal.
    fn orthonormalise_next(&mut self) -> f64 {
        let mut squared_length = 0.0;
        // A second pass is needed only when the first removed much of the vector.
        for _ in 0..2 {
            self.copy.clone_from(&self.next);
            let removed =
                add_projection(&mut self.next, -1.0, &self.basis, &self.columns, &self.copy);
            squared_length = dot(&self.next, &self.next);
            if removed <= squared_length {
                break;
            }
        }
        let length = squared_length.sqrt();
        if length > 0.0 {
            scale(&mut self.next, 1.0 / length);
        }
        length
    }
}

/// Adds a vector of length near `weight` that is the same on every platform.
/// No entry is near zero, so that it leans on every coordinate axis.
fn add_random(x: &mut [f64], weight: f64, draw: u64) {
    let size = weight / (x.len() as f64).sqrt();
    let mut state = draw.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    for value in x {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        let uniform = (state as i64 >> 11) as f64 / (1u64 << 52) as f64;
        *value += size * (uniform + 0.5f64.copysign(uniform));
    }
}

/// When to test for convergence. On small operators a test costs more than a
/// step, so the next one waits for part of the steps that seem to be left.
struct Schedule {
    longest_wait: f64,
    due: usize,
    last: Option<(usize, f64)>,
}

impl Schedule {
    fn new(dim: usize) -> Self {
        const SMALL: usize = 256;
        Self {
            longest_wait: if dim < SMALL { 8.0 } else { 1.0 },
            due: 1,
            last: None,
        }
    }

    fn is_due(&self, steps: usize) -> bool {
        steps >= self.due
    }

    /// `excess` is the residual as a multiple of the tolerance.
    fn plan(&mut self, steps: usize, excess: f64) {
        let left = excess.ln();
        let wait = match self.last {
            Some((then, left_then)) => {
                let rate = (left_then - left) / (steps - then) as f64;
                0.7 * left / rate.max(0.1)
            }
            None => left / 6.0,
        };
        self.due = steps + wait.clamp(1.0, self.longest_wait) as usize;
        self.last = Some((steps, left));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stops_as_soon_as_the_residual_is_small() {
        let diagonal: Vec<f64> = (0..400)
            .map(|i| if i == 0 { 100.0 } else { f64::from(i) / 400.0 })
            .collect();
        let mut products = 0;
        let add_product = |y: &mut [f64], x: &[f64]| {
            products += 1;
            (0..400).for_each(|i| y[i] += diagonal[i] * x[i]);
        };
        let top = Lanczos::default().top(
            400,
            add_product,
            StartVector::Anywhere,
            1e-10,
            &Control::default(),
        );
        assert!((top.unwrap().value - 100.0).abs() < 1e-12);
        assert!(products <= 8, "{products} products");
    }
}
