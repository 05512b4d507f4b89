//! Shares a batch of pairs between threads, each with scratch space of its own.

use std::sync::{Mutex, MutexGuard};

use crate::data::Gram;
use crate::parallel::{self, locked};
use crate::variables::hierarchy::pairs::Workspace;
use crate::{Control, Result};

/// Unions of so many columns in all are worth waking another thread for.
const SHARED_WIDTH: usize = 96;
/// So many pieces of a batch let the threads finish together.
const PIECES_PER_THREAD: usize = 16;

type Work<'w, 'g, T> = &'w (dyn Fn(&mut Workspace<'g>, &mut T) -> Result<()> + Sync);

pub struct Workers<'g> {
    workspaces: Vec<Mutex<Workspace<'g>>>,
}

impl<'g> Workers<'g> {
    pub fn new(gram: &'g Gram, control: &'g Control) -> Self {
        let workspace = |_| Mutex::new(Workspace::new(gram, control));
        Self {
            workspaces: (0..rayon::current_num_threads()).map(workspace).collect(),
        }
    }

    /// For work on the calling thread.
    pub fn own_workspace(&self) -> MutexGuard<'_, Workspace<'g>> {
        locked(&self.workspaces[0])
    }

    /// Does the `work` for each of a `batch` of unions, which have this `width` in all.
    pub fn share<T: Send>(
        &self,
        batch: &mut [T],
        width: usize,
        work: Work<'_, 'g, T>,
    ) -> Result<()> {
        let threads = if width < SHARED_WIDTH {
            1
        } else {
            self.workspaces.len().min(batch.len())
        };
        let piece = batch.len().div_ceil(PIECES_PER_THREAD * threads).max(1);
        let pieces = Mutex::new(batch.chunks_mut(piece));
        parallel::for_each_position(threads, 1, &|thread| {
            let mut workspace = locked(&self.workspaces[thread]);
            for item in std::iter::from_fn(|| locked(&pieces).next()).flatten() {
                work(&mut workspace, item)?;
                workspace.control.check()?;
            }
            Ok(())
        })
    }
}
