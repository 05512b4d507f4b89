//! The threads that share a batch of pairs, and their scratch space.

use std::sync::{Mutex, MutexGuard};

use super::cluster::Workspace;
use crate::data::Gram;
use crate::parallel::{self, Standby, locked};
use crate::{Control, Result};

/// The columns of all its unions from which a batch is shared between threads.
const SHARED_WIDTH: usize = 96;
/// Those from which even one union is, product by product.
const HUGE_WIDTH: usize = 360;

type Work<'w, 'g, T> = &'w (dyn Fn(&mut Workspace<'g>, &mut T) -> Result<()> + Sync);

pub(super) struct Crew<'g> {
    /// One per hand, so that it stays in the cache of that hand's core.
    workspaces: Vec<Mutex<Workspace<'g>>>,
    standby: Standby,
}

impl<'g> Crew<'g> {
    pub fn new(gram: &'g Gram, control: &'g Control) -> Self {
        let workspace = |_| Mutex::new(Workspace::new(gram, control));
        Self {
            workspaces: (0..rayon::current_num_threads()).map(workspace).collect(),
            standby: Standby::default(),
        }
    }

    /// For work on the calling thread.
    pub fn own_workspace(&self) -> MutexGuard<'_, Workspace<'g>> {
        locked(&self.workspaces[0])
    }

    /// See [`Standby::call`].
    pub fn stand_by(&self) {
        self.standby.call();
    }

    /// [`Self::for_each`] of a `batch` of unions, which have this `width` in all.
    pub fn share<T: Send>(
        &self,
        batch: &mut [T],
        width: usize,
        work: Work<'_, 'g, T>,
    ) -> Result<()> {
        if width >= HUGE_WIDTH {
            self.stand_by();
        }
        let pieces = if width >= SHARED_WIDTH {
            4 * width / SHARED_WIDTH
        } else {
            1
        };
        self.for_each(batch, pieces, work)
    }

    pub fn for_each<T: Send>(
        &self,
        batch: &mut [T],
        most_pieces: usize,
        work: Work<'_, 'g, T>,
    ) -> Result<()> {
        let work = |workspace: &mut Workspace<'g>, item: &mut T| {
            work(workspace, item).and_then(|()| workspace.control.check())
        };
        // Enough for the threads to finish together.
        let pieces = most_pieces.min(16 * self.workspaces.len()).min(batch.len());
        if pieces <= 1 {
            let workspace = &mut self.own_workspace();
            return batch.iter_mut().try_for_each(|item| work(workspace, item));
        }
        let pieces_left = Mutex::new(batch.chunks_mut(batch.len().div_ceil(pieces)));
        let work_as = |hand: usize| {
            let mut workspace = locked(&self.workspaces[hand]);
            // From both ends, so that a hand mostly meets the clusters that it met before.
            let next = || match hand % 2 {
                0 => locked(&pieces_left).next(),
                _ => locked(&pieces_left).next_back(),
            };
            std::iter::from_fn(next)
                .flatten()
                .try_for_each(|item| work(&mut workspace, item))
        };
        self.stand_by();
        parallel::for_each_position(self.workspaces.len().min(pieces), 1, &work_as)
    }
}
