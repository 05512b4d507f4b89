//! Random streams that do not depend on which thread runs a task.

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;

pub type Stream = Xoshiro256PlusPlus;

#[derive(Debug, Clone, Copy)]
pub struct Seed(pub u64);

impl Seed {
    /// The seed of one of many tasks, which may have tasks of its own.
    pub fn child(self, task: usize) -> Self {
        Self(rand::RngExt::random::<u64>(&mut self.stream()).wrapping_add(task as u64))
    }

    pub fn stream(self) -> Stream {
        Stream::seed_from_u64(self.0)
    }
}

/// How many random samples to draw, and from which seed.
#[derive(Debug, Clone, Copy)]
pub struct Draws {
    pub count: usize,
    pub seed: Seed,
}

/// `count` distinct numbers below `total`, ascending.
pub fn distinct(stream: &mut Stream, total: usize, count: usize) -> Vec<usize> {
    let mut drawn = rand::seq::index::sample(stream, total, count).into_vec();
    drawn.sort_unstable();
    drawn
}
