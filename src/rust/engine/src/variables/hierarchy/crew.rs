//! The threads that share a batch of pairs, and their scratch space.

use std::sync::{Mutex, MutexGuard};

use super::cluster::Workspace;
use crate::data::Gram;
use crate::parallel::{self, Standby, locked};
use crate::{Control, Result};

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

    pub fn for_each<T: Send>(
        &self,
        batch: &mut [T],
        most_pieces: usize,
        work: &(dyn Fn(&mut Workspace<'g>, &mut T) -> Result<()> + Sync),
    ) -> Result<()> {
        // Enough for the threads to finish together.
        let pieces = most_pieces.min(16 * self.workspaces.len()).min(batch.len());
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
