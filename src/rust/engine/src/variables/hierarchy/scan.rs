//! The few best pairs of one cluster, by their cheap bounds.

use pulp::{Arch, Simd, WithSimd};

use super::bounds::Losses;
use super::queue::{Candidate, Rank, Stage};
use super::roster::Pair;

const FIRST_LIST: u32 = 8;
/// So many partners are ruled out at once.
const BLOCK: usize = 16;

/// A cluster and its partners, who come in the order of their pairs.
pub(super) struct Scan<'a> {
    pub losses: Losses,
    pub value: f64,
    /// The homogeneities. An infinite one stands for no partner.
    pub partners: &'a [f64],
    pub overlaps: &'a [f32],
    /// The pair with the partner at a position.
    pub pair: &'a dyn Fn(usize) -> Pair,
}

/// Runs [`Scan::best`] on the instructions that the CPU has.
struct Best<'a>(&'a Scan<'a>, usize, Option<Rank>);

impl WithSimd for Best<'_> {
    type Output = Vec<(f64, usize)>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Self::Output {
        let Self(scan, keep, first) = self;
        let mut limit = scan.likely_limit(keep, first);
        loop {
            let best = scan.best(keep, first, limit);
            if best.len() == keep || limit == f64::MAX {
                return best;
            }
            limit = f64::MAX;
        }
    }
}

impl Scan<'_> {
    /// The best of the pairs that a `marker` stands for, or of all, and a new marker if some remain.
    pub fn list(&self, marker: Option<(Rank, u32)>) -> Vec<Candidate> {
        let count = marker.map_or(FIRST_LIST, |(_, before)| 2 * before);
        let first = marker.map(|(first, _)| first);
        let best = Arch::new().dispatch(Best(self, count as usize + 1, first));
        let candidate = |((loss, position), place): ((f64, usize), u32)| Candidate {
            rank: Rank {
                loss,
                pair: (self.pair)(position),
            },
            stage: if place == count {
                Stage::Unlisted(count)
            } else {
                Stage::Cheap
            },
        };
        best.into_iter().zip(0..).map(candidate).collect()
    }

    /// A guess at a bound that few more than `keep` pairs are below. Without it, most of the
    /// time would go to pairs that lead the list for a while.
    #[inline(always)]
    fn likely_limit(&self, keep: usize, first: Option<Rank>) -> f64 {
        const LANES: usize = 32;
        const MOST_BLOCKS: usize = 128;
        let (own, floor) = (
            self.value as f32,
            first.map_or(f32::MIN, |rank| rank.loss as f32),
        );
        let mut least = [f32::INFINITY; LANES];
        let blocks = self
            .partners
            .chunks_exact(LANES)
            .zip(self.overlaps.chunks_exact(LANES));
        for (partners, overlaps) in blocks.take(MOST_BLOCKS) {
            for lane in 0..LANES {
                let half_gap = 0.5 * (partners[lane] as f32 - own);
                let bound = own + half_gap - (half_gap * half_gap + overlaps[lane]).sqrt();
                // No partner gives NaN, which fails both tests.
                let is_better = (bound > floor) & (bound < least[lane]);
                least[lane] = if is_better { bound } else { least[lane] };
            }
        }
        let mut limit = f32::INFINITY;
        for bound in least {
            let below: u32 = least.iter().map(|&other| u32::from(other <= bound)).sum();
            limit = limit.min(if below as usize >= keep {
                bound
            } else {
                f32::INFINITY
            });
        }
        (f64::from(limit).max(0.0) + 1e-4 * self.value).min(f64::MAX)
    }

    /// The bounds and positions of the `keep` best pairs from the rank `first` on and below
    /// `limit`, in order.
    #[inline(always)]
    fn best(&self, keep: usize, first: Option<Rank>, mut limit: f64) -> Vec<(f64, usize)> {
        let mut best: Vec<(f64, usize)> = Vec::with_capacity(keep + 1);
        let blocks = self.partners.chunks(BLOCK).zip(self.overlaps.chunks(BLOCK));
        for (start, (partners, overlaps)) in (0..).step_by(BLOCK).zip(blocks) {
            let mut hopeful = match (
                partners.first_chunk::<BLOCK>(),
                overlaps.first_chunk::<BLOCK>(),
            ) {
                // A known length is vectorised.
                (Some(partners), Some(overlaps)) => self.hopeful(partners, overlaps, limit),
                _ => self.hopeful(partners, overlaps, limit),
            };
            while hopeful != 0 {
                let offset = hopeful.trailing_zeros() as usize;
                hopeful &= hopeful - 1;
                let loss =
                    self.losses
                        .cheap(self.value, partners[offset], f64::from(overlaps[offset]));
                let is_listed = |first: Rank| {
                    loss < first.loss
                        || (loss == first.loss && (self.pair)(start + offset) < first.pair)
                };
                // A later partner with an equal bound ranks after.
                if loss < limit && !first.is_some_and(is_listed) {
                    let place = best.iter().filter(|known| known.0 <= loss).count();
                    best.insert(place, (loss, start + offset));
                    if best.len() >= keep {
                        best.truncate(keep);
                        limit = best[keep - 1].0;
                    }
                }
            }
        }
        best
    }

    /// A bit for each partner whose bound may be below `limit`.
    #[inline(always)]
    fn hopeful(&self, partners: &[f64], overlaps: &[f32], limit: f64) -> u64 {
        let mut bits = 0;
        for (offset, (&partner, &overlap)) in partners.iter().zip(overlaps).enumerate() {
            let may = self
                .losses
                .may_be_below(self.value, partner, f64::from(overlap), limit);
            bits |= u64::from(may & (partner < f64::INFINITY)) << offset;
        }
        bits
    }
}
