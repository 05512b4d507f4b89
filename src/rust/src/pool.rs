//! A pool of threads that lives for one call.

use std::thread::{Builder, JoinHandle};

use rayon::{ThreadBuilder, ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// Waits for its threads when it is dropped.
#[derive(Default)]
struct Started(Vec<JoinHandle<()>>);

impl Drop for Started {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|thread| _ = thread.join());
    }
}

/// Gives `body` a pool, whose threads end before this returns.
pub fn with_pool<T>(
    threads: usize,
    body: impl FnOnce(&ThreadPool) -> T,
) -> Result<T, ThreadPoolBuildError> {
    let mut started = Started::default();
    let start = |thread: ThreadBuilder| {
        let is_last = thread.index() + 1 == threads;
        let handle = Builder::new().spawn(|| thread.run())?;
        place(&handle, is_last);
        started.0.push(handle);
        Ok(())
    };
    let builder = ThreadPoolBuilder::new().num_threads(threads);
    let pool = builder.spawn_handler(start).build()?;
    Ok(body(&pool))
}

/// Moves a new `thread` to R's core if it is the last, and else off it. It stays free to move on.
///
/// Linux takes that core for busy, though R is about to wait. With a thread per core, two would
/// share one for some ten milliseconds, which is all the time that most calls take.
#[cfg(target_os = "linux")]
fn place(thread: &JoinHandle<()>, is_last: bool) {
    use std::os::unix::thread::JoinHandleExt;
    const SIZE: usize = size_of::<libc::cpu_set_t>();
    // SAFETY: a set is plain bits, the calls are told its size, and the core is within it. The
    // thread has not been joined. A refusal changes nothing.
    unsafe {
        let [mut allowed, mut wanted]: [libc::cpu_set_t; 2] = std::mem::zeroed();
        let core = libc::sched_getcpu() as usize;
        if core >= 8 * SIZE || libc::sched_getaffinity(0, SIZE, &raw mut allowed) != 0 {
            return;
        }
        if is_last {
            libc::CPU_SET(core, &mut wanted);
        } else {
            wanted = allowed;
            libc::CPU_CLR(core, &mut wanted);
        }
        for cores in [&wanted, &allowed] {
            libc::pthread_setaffinity_np(thread.as_pthread_t() as libc::pthread_t, SIZE, cores);
        }
    }
}

#[cfg(not(target_os = "linux"))]
fn place(_: &JoinHandle<()>, _: bool) {}
