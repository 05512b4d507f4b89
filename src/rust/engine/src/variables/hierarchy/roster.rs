//! Which clusters exist. A cluster lives in the slot of its lowest leaf.

/// A pair of clusters, as it was when the younger was born.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pair {
    pub low: u32,
    pub high: u32,
    birth: u32,
}

impl Pair {
    /// No pair, but one that ranks before them all.
    pub const BEFORE_ALL: Self = Self {
        low: 0,
        high: 0,
        birth: 0,
    };

    /// Of the cluster with this slot and birth, and an `elder`.
    #[inline]
    pub fn new((younger, birth): (usize, u32), elder: usize) -> Self {
        Self {
            low: younger.min(elder) as u32,
            high: younger.max(elder) as u32,
            birth,
        }
    }

    /// Its slot that is not `slot`.
    #[inline]
    pub fn other_than(self, slot: usize) -> usize {
        (self.low + self.high) as usize - slot
    }

    /// Whether the two have a slot in common.
    pub fn meets(self, other: Self) -> bool {
        [self.low, self.high]
            .iter()
            .any(|slot| [other.low, other.high].contains(slot))
    }

    pub fn slots(self) -> (usize, usize) {
        (self.low as usize, self.high as usize)
    }
}

/// The birth of an emptied slot: later than any cluster's.
const GONE: u32 = u32::MAX;

#[derive(Debug)]
pub(super) struct Roster {
    /// Per slot. Leaves are born in their order, and unions after them.
    births: Vec<u32>,
    next_birth: u32,
    /// The occupied slots, ascending.
    alive: Vec<u32>,
}

impl Roster {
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

    /// Whether `slot` has the cluster that was born last.
    pub fn is_youngest(&self, slot: usize) -> bool {
        self.births[slot] + 1 == self.next_birth
    }

    /// The birth of the next union.
    pub fn now(&self) -> u32 {
        self.next_birth
    }

    pub fn birth(&self, slot: usize) -> u32 {
        self.births[slot]
    }

    /// The clusters born before `owner`, by ascending slot. Only `owner` tracks
    /// its pairs with them, so its list of pairs can shrink but never grow.
    pub fn elders(&self, owner: usize) -> Vec<u32> {
        let mut elders = self.alive.clone();
        self.keep_elders(owner, &mut elders, |slot| slot);
        elders
    }

    /// Keeps the `items` whose `slot` holds an elder of `owner`.
    pub fn keep_elders<T: Copy>(&self, owner: usize, items: &mut Vec<T>, slot: impl Fn(T) -> u32) {
        let birth = self.births[owner];
        // Without a branch, which would often be mispredicted.
        let mut kept = 0;
        for position in 0..items.len() {
            let item = items[position];
            items[kept] = item;
            kept += usize::from(self.births[slot(item) as usize] < birth);
        }
        items.truncate(kept);
    }

    #[inline]
    pub fn pair(&self, owner: usize, elder: usize) -> Pair {
        Pair::new((owner, self.births[owner].max(self.births[elder])), elder)
    }

    pub fn elder_first(&self, pair: Pair) -> [usize; 2] {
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
