//! The threads that share a batch of pairs, and their scratch space.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::cluster::Workspace;
use crate::data::Gram;
use crate::parallel::Standby;
use crate::{Control, Result};

pub(super) struct Crew<'g> {
    gram: &'g Gram,
    control: &'g Control,
    idle: Mutex<Vec<Workspace<'g>>>,
    standby: Standby,
}

impl<'g> Crew<'g> {
    pub fn new(gram: &'g Gram, control: &'g Control) -> Self {
        Self {
            gram,
            control,
            idle: Mutex::default(),
            standby: Standby::default(),
        }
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
        let pieces = most_pieces.min(8 * rayon::current_num_threads());
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        self.stand_by();
        let size = batch.len().div_ceil(pieces);
        batch
            .par_chunks_mut(size)
            .with_max_len(1)
            .try_for_each(|piece| {
                let spare = idle().pop();
                let mut workspace =
                    spare.unwrap_or_else(|| Workspace::new(self.gram, self.control));
                piece
                    .iter_mut()
                    .try_for_each(|item| work(&mut workspace, item))?;
                idle().push(workspace);
                Ok(())
            })
    }
}
