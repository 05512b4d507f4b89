//! Tasks on rayon's threads, through one copy of its code. Each parallel iterator of its own adds
//! some 10 kB to the library, so those are kept for loops with tiny steps or with scratch space.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::Result;

/// Ignores poison: rayon raises the panic behind it again anyway.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The `work` of each of the `items`, in their order. A thread takes `least` or more at a time.
pub(crate) fn map_in_batches<T: Send, U: Send>(
    least: usize,
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    let slots = Vec::from_iter(items.into_iter().map(|item| Mutex::new((Some(item), None))));
    let slot = |position: usize| locked(&slots[position]);
    for_each_position(slots.len(), least, &|position| {
        let item = slot(position).0.take();
        let result = item.map(&work).transpose()?;
        slot(position).1 = result;
        Ok(())
    })?;
    let mut results = Vec::with_capacity(slots.len());
    (0..slots.len()).for_each(|position| results.extend(slot(position).1.take()));
    Ok(results)
}

/// The `work` of each of the `items`, in their order.
pub(crate) fn map<T: Send, U: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<U> + Sync,
) -> Result<Vec<U>> {
    map_in_batches(1, items, work)
}

pub(crate) fn for_each_position(
    count: usize,
    least: usize,
    work: &(dyn Fn(usize) -> Result<()> + Sync),
) -> Result<()> {
    (0..count)
        .into_par_iter()
        .with_min_len(least)
        .try_for_each(work)
}

/// Keeps a second thread awake between small batches. Waking one takes as long as such a batch.
#[derive(Debug, Default)]
pub(crate) struct Standby {
    is_awake: Arc<AtomicBool>,
}

impl Standby {
    /// Call it before each batch. The thread goes back to sleep once it has waited in vain.
    pub fn call(&self) {
        const PATIENCE: Duration = Duration::from_micros(300);
        if rayon::current_num_threads() == 1 || self.is_awake.swap(true, Relaxed) {
            return;
        }
        let (is_awake, caller) = (Arc::clone(&self.is_awake), rayon::current_thread_index());
        rayon::spawn(move || {
            let mut last_work = Instant::now();
            let is_other = rayon::current_thread_index() != caller;
            while is_other && is_awake.load(Relaxed) && last_work.elapsed() < PATIENCE {
                match rayon::yield_now() {
                    Some(rayon::Yield::Executed) => last_work = Instant::now(),
                    _ => std::thread::yield_now(),
                }
            }
            is_awake.store(false, Relaxed);
        });
    }
}

impl Drop for Standby {
    fn drop(&mut self) {
        self.is_awake.store(false, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use crate::Error;

    #[test]
    fn keeps_the_order_and_passes_on_an_error() {
        assert_eq!(
            super::map(0..500, |i| Ok(2 * i)),
            Ok(Vec::from_iter((0..1000).step_by(2)))
        );
        let failing = |i| if i == 77 { Err(Error::Singular) } else { Ok(i) };
        assert_eq!(
            super::map_in_batches(8, 0..500, failing),
            Err(Error::Singular)
        );
    }
}
