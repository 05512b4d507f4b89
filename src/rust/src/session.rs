//! One call from R: its threads, its progress, and how it ends.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use clustvar_engine::{Control, Error};
use extendr_api::SEXP;
use extendr_api::prelude::*;
use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

use crate::input;
use crate::output::Refused;

/// How often R may react to an interrupt or a time limit while the engine works.
const POLL_INTERVAL: Duration = Duration::from_millis(40);

#[allow(improper_ctypes, reason = "a `SEXP` is an opaque pointer")]
unsafe extern "C" {
    /// In `unwind.c`. Returns `NULL`, or a token if R began to jump out of `report`.
    fn clustvar_poll(report: SEXP, stage: SEXP, fraction: SEXP) -> SEXP;
}

pub enum Failure {
    Engine(Error),
    /// R is on its way to a handler or the prompt, and goes on when given this token.
    Jump(Robj),
    Threads(String),
    Panic(String),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Engine(error)
    }
}

pub type Outcome<T> = std::result::Result<T, Failure>;

pub struct Session {
    /// With none, the work is so brief that R's own thread does it.
    threads: usize,
    memory_limit: f64,
    report: Robj,
}

/// Runs `body`, and wraps its value or its failure for `run_engine()` in R.
pub fn respond(settings: &List, body: impl FnOnce(&Session) -> Outcome<List>) -> List {
    let outcome = catch_unwind(AssertUnwindSafe(|| body(&Session::new(settings)?)));
    match outcome.unwrap_or_else(|panic| Err(failure_of(&*panic))) {
        Ok(value) => list!(status = "ok", value = value),
        Err(Failure::Jump(token)) => list!(status = "jump", token = token),
        Err(Failure::Engine(Error::Memory { needed })) => list!(status = "memory", needed = needed),
        Err(Failure::Engine(Error::Invalid(message))) => {
            list!(status = "invalid", message = message)
        }
        Err(Failure::Engine(Error::Unsuitable(message))) => {
            list!(status = "unsuitable", message = message)
        }
        Err(Failure::Engine(Error::Singular)) => list!(status = "singular"),
        Err(Failure::Engine(error)) => list!(status = "internal", message = error.to_string()),
        Err(Failure::Threads(message)) => list!(status = "threads", message = message),
        Err(Failure::Panic(message)) => list!(status = "internal", message = message),
    }
}

fn failure_of(panic: &(dyn std::any::Any + Send)) -> Failure {
    if let Some(&Refused(needed)) = panic.downcast_ref() {
        return Error::Memory { needed }.into();
    }
    let text = panic.downcast_ref::<&str>().copied();
    let text = text.or_else(|| panic.downcast_ref::<String>().map(String::as_str));
    Failure::Panic(text.unwrap_or("unknown cause").to_owned())
}

/// A pool of nothing but R's thread, so it can outlast a call and be forked.
fn own_thread() -> Outcome<&'static ThreadPool> {
    static POOL: LazyLock<std::result::Result<ThreadPool, ThreadPoolBuildError>> =
        LazyLock::new(|| {
            ThreadPoolBuilder::new()
                .num_threads(1)
                .use_current_thread()
                .build()
        });
    POOL.as_ref()
        .map_err(|error| Failure::Threads(error.to_string()))
}

impl Session {
    fn new(settings: &List) -> Outcome<Self> {
        Ok(Self {
            threads: input::count(&input::field(settings, "threads"))?,
            memory_limit: input::number(&input::field(settings, "memory"))?,
            report: input::field(settings, "report"),
        })
    }

    /// Runs `work` on other threads, while this one polls R.
    ///
    /// The pool lives for this call only, and its threads end before it
    /// returns. So no thread outlasts an interrupt, and a forked child of R never
    /// inherits a pool whose threads it lacks. Whatever uses rayon, `Source::table`
    /// too, belongs in `work`: outside, it would start rayon's global pool for good.
    pub fn run<T: Send>(
        &self,
        work: impl FnOnce(&Control) -> clustvar_engine::Result<T> + Send,
    ) -> Outcome<T> {
        let mut result = Err(Error::Cancelled);
        self.supervise(Box::new(|control| result = work(control)))?;
        Ok(result?)
    }

    /// Takes a box, so that the pool's code is compiled once and not per call.
    fn supervise(&self, work: Box<dyn FnOnce(&Control) + Send + '_>) -> Outcome<()> {
        let control = &Control::new(self.memory_limit);
        if self.threads == 0 {
            own_thread()?.install(|| work(control));
            return Ok(());
        }
        let supervise = |pool: &ThreadPool| {
            pool.in_place_scope(|scope| {
                let (sender, receiver) = channel();
                scope.spawn(move |_| {
                    work(control);
                    _ = sender.send(());
                });
                loop {
                    match receiver.recv_timeout(POLL_INTERVAL) {
                        // If the work panicked, the scope raises that again.
                        Ok(()) | Err(RecvTimeoutError::Disconnected) => return Ok(()),
                        Err(RecvTimeoutError::Timeout) => {
                            self.poll(control).inspect_err(|_| control.cancel())?;
                        }
                    }
                }
            })
        };
        ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .build_scoped(ThreadBuilder::run, supervise)
            .map_err(|error| Failure::Threads(error.to_string()))?
    }

    fn poll(&self, control: &Control) -> Outcome<()> {
        let progress = control.progress();
        let (stage, fraction) = (r!(progress.stage), r!(progress.fraction));
        // SAFETY: this is R's thread, the arguments are protected by their `Robj`,
        // and `clustvar_poll` always returns: it never jumps over Rust's frames.
        let token = unsafe {
            Robj::from_sexp(clustvar_poll(
                self.report.get(),
                stage.get(),
                fraction.get(),
            ))
        };
        if token.is_null() {
            Ok(())
        } else {
            Err(Failure::Jump(token))
        }
    }
}
