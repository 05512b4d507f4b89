//! Cancellation, progress and the memory limit of one call.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::parallel::locked;
use crate::{Error, Result};

/// The link between running work and whoever waits for it: cancellation,
/// progress and the memory limit.
#[derive(Debug, Clone)]
pub struct Control {
    shared: Arc<Shared>,
    memory_limit: f64,
    /// The bytes that are in use beside whatever is required.
    held: f64,
    reports: bool,
}

#[derive(Debug, Default)]
struct Shared {
    cancelled: AtomicBool,
    done: AtomicUsize,
    stage: Mutex<(&'static str, usize)>,
    #[cfg(test)]
    fast_paths: Mutex<std::collections::HashSet<&'static str>>,
}

/// How far the current stage of the work has come.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Progress {
    pub stage: &'static str,
    pub fraction: f64,
}

impl Default for Control {
    fn default() -> Self {
        Self::new(f64::INFINITY)
    }
}

impl Control {
    pub fn new(memory_limit: f64) -> Self {
        Self {
            shared: Arc::default(),
            memory_limit,
            held: 0.0,
            reports: true,
        }
    }

    /// A handle for inner work, which can be cancelled but reports no progress.
    pub fn quiet(&self) -> Self {
        Self {
            reports: false,
            ..self.clone()
        }
    }

    /// [`Self::quiet`], for one of so many `tasks` that share the memory.
    pub fn one_of(&self, tasks: usize) -> Self {
        Self {
            memory_limit: self.memory_limit / tasks.max(1) as f64,
            ..self.quiet()
        }
    }

    /// For work beside so many `bytes` in use.
    pub fn holding(&self, bytes: f64) -> Self {
        Self {
            held: self.held + bytes,
            ..self.clone()
        }
    }

    pub fn memory_limit(&self) -> f64 {
        self.memory_limit
    }

    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    /// Long loops call this at least every few milliseconds.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.shared.cancelled.load(Relaxed) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }

    /// Refuses work that would need more than the memory limit.
    pub fn require(&self, bytes: f64) -> Result<()> {
        let needed = self.held + bytes;
        if needed > self.memory_limit {
            Err(Error::Memory { needed })
        } else {
            Ok(())
        }
    }

    /// Starts a stage of `steps` steps.
    pub fn begin(&self, stage: &'static str, steps: usize) {
        if self.reports {
            *locked(&self.shared.stage) = (stage, steps);
            self.shared.done.store(0, Relaxed);
        }
    }

    /// Counts finished steps, and checks for cancellation.
    pub fn advance(&self, steps: usize) -> Result<()> {
        if self.reports {
            self.shared.done.fetch_add(steps, Relaxed);
        }
        self.check()
    }

    /// Lets a test see that a fast `path` ran. No result shows that.
    #[inline]
    pub(crate) fn note_fast_path(&self, path: &'static str) {
        #[cfg(test)]
        locked(&self.shared.fast_paths).insert(path);
        let _ = (self, path);
    }

    #[cfg(test)]
    pub(crate) fn has_taken(&self, path: &'static str) -> bool {
        locked(&self.shared.fast_paths).contains(path)
    }

    pub fn progress(&self) -> Progress {
        let (stage, steps) = *locked(&self.shared.stage);
        let done = self.shared.done.load(Relaxed).min(steps);
        Progress {
            stage,
            fraction: done as f64 / steps.max(1) as f64,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn allows_memory_up_to_the_limit() {
        assert_eq!(Control::new(8.0).require(8.0), Ok(()));
        assert_eq!(
            Control::new(8.0).holding(2.0).require(7.0),
            Err(Error::Memory { needed: 9.0 })
        );
    }

    #[test]
    fn inner_work_leaves_the_progress_alone() {
        let control = Control::default();
        control.begin("Outer", 4);
        control.advance(1).unwrap();
        control.quiet().begin("Inner", 9);
        assert_eq!(
            control.progress(),
            Progress {
                stage: "Outer",
                fraction: 0.25
            }
        );
    }
}
