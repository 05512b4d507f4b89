//! Which clusters exist, and in what order they were made.
//!
//! A cluster has the *slot* of its lowest leaf, so a union takes over that of one of its parts.

/// A pair of clusters, as it was when the newer was born.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pair {
    pub low: u32,
    pub high: u32,
    birth: u32,
}

impl Pair {
    /// Of the cluster with this slot and birth, and an `older`.
    #[inline]
    pub fn new((newer, birth): (usize, u32), older: usize) -> Self {
        Self {
            low: newer.min(older) as u32,
            high: newer.max(older) as u32,
            birth,
        }
    }

    /// Its slot that is not `slot`.
    #[inline]
    pub fn other_than(self, slot: usize) -> usize {
        (self.low + self.high) as usize - slot
    }

    pub fn slots(self) -> (usize, usize) {
        (self.low as usize, self.high as usize)
    }
}

/// The birth of an emptied slot: later than any cluster's.
const GONE: u32 = u32::MAX;

#[derive(Debug)]
pub struct ActiveSet {
    /// Per slot. Leaves are born in their order, and unions after them.
    births: Vec<u32>,
    next_birth: u32,
    /// The occupied slots, ascending.
    alive: Vec<u32>,
}

impl ActiveSet {
    pub fn new(leaves: usize) -> Self {
        let slots: Vec<u32> = (0..leaves as u32).collect();
        Self {
            births: slots.clone(),
            next_birth: leaves as u32,
            alive: slots,
        }
    }

    pub fn alive(&self) -> &[u32] {
        &self.alive
    }

    /// Of an occupied `slot` among those that are [`Self::alive`].
    pub fn position(&self, slot: usize) -> usize {
        self.alive.partition_point(|&other| (other as usize) < slot)
    }

    pub fn birth(&self, slot: usize) -> u32 {
        self.births[slot]
    }

    /// The clusters born before `owner`, by ascending slot. Only `owner` tracks
    /// its pairs with them, so its list of pairs can shrink but never grow.
    pub fn older_than(&self, owner: usize) -> Vec<u32> {
        let is_older = |slot: &u32| self.births[*slot as usize] < self.births[owner];
        self.alive.iter().copied().filter(is_older).collect()
    }

    #[inline]
    pub fn pair(&self, owner: usize, older: usize) -> Pair {
        Pair::new((owner, self.births[owner].max(self.births[older])), older)
    }

    pub fn older_first(&self, pair: Pair) -> [usize; 2] {
        let (low, high) = pair.slots();
        if self.births[low] < self.births[high] {
            [low, high]
        } else {
            [high, low]
        }
    }

    /// Whether both clusters still exist.
    #[inline]
    pub fn holds(&self, pair: Pair) -> bool {
        let (low, high) = pair.slots();
        self.births[low].max(self.births[high]) == pair.birth
    }

    pub fn merge(&mut self, low: usize, high: usize) {
        (self.births[low], self.births[high]) = (self.next_birth, GONE);
        self.next_birth += 1;
        self.alive.remove(self.position(high));
    }
}
