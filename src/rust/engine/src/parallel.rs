//! Tasks on rayon's threads, through one copy of its code. Each parallel iterator of its own adds
//! some 10 kB to the library, so those are kept for loops with tiny steps or with scratch space.

use std::sync::{Mutex, MutexGuard, PoisonError};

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
