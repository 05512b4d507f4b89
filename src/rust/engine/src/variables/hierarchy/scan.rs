//! The few best pairs of one cluster, by their cheap bounds.

use pulp::{Arch, Simd, WithSimd};

use super::bounds::Losses;
use super::queue::{Candidate, Rank, Stage};
use super::roster::Pair;

const FIRST_LIST: u32 = 6;
/// So many partners are ruled out at once.
const BLOCK: usize = 16;

/// A cluster and its partners.
pub(super) struct Scan<'a> {
    pub losses: Losses,
    pub value: f64,
    /// The homogeneities. An infinite one stands for no partner.
    pub partners: &'a [f64],
    pub overlaps: &'a [f32],
    /// The pair with the partner at a position.
    pub pair: &'a dyn Fn(usize) -> Pair,
}

/// Runs a [`Scan`] on the instructions that the CPU has.
struct Search<'a> {
    scan: &'a Scan<'a>,
    count: usize,
    floor: f64,
    first: Option<Rank>,
}

impl WithSimd for Search<'_> {
    type Output = (Vec<Candidate>, f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Self::Output {
        let limit = self.scan.likely_limit(self.count, self.floor);
        (self.scan.between(self.first, limit, self.count), limit)
    }
}

impl Scan<'_> {
    /// The best few pairs, and a marker for the rest.
    pub fn first_list(&self) -> Vec<Candidate> {
        let (found, limit) = self.search(FIRST_LIST, f64::NEG_INFINITY, None);
        with_marker(found, FIRST_LIST, limit)
    }

    /// Of the pairs that a marker stands for: those whose bounds are below `due`, and the next
    /// few with a marker for the rest.
    pub fn next_lists(&self, (first, before): (Rank, u32), due: f64) -> [Vec<Candidate>; 2] {
        let (mut urgent, limit) = self.search(2 * before, first.loss.max(due), Some(first));
        let mut count = 0;
        for position in 0..urgent.len() {
            urgent.swap(count, position);
            count += usize::from(urgent[count].rank.loss < due);
        }
        let next = urgent.split_off(count);
        [urgent, with_marker(next, 2 * before, limit)]
    }

    fn search(&self, count: u32, floor: f64, first: Option<Rank>) -> (Vec<Candidate>, f64) {
        Arch::new().dispatch(Search {
            scan: self,
            count: count as usize,
            floor,
            first,
        })
    }

    /// A bound above `floor`, with about `count` pairs between the two. It is only a guess, so
    /// single precision will do.
    #[inline(always)]
    fn likely_limit(&self, count: usize, floor: f64) -> f64 {
        const LANES: usize = 32;
        const MOST_BLOCKS: usize = 256;
        let (own, rough_floor) = (self.value as f32, floor as f32);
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
                let is_better = (bound > rough_floor) & (bound < least[lane]);
                least[lane] = if is_better { bound } else { least[lane] };
            }
        }
        let mut places = [0u32; LANES];
        for other in least {
            (0..LANES).for_each(|lane| places[lane] += u32::from(other <= least[lane]));
        }
        let wanted = count.min(LANES - 4) as u32;
        // As bits, which are in the order of the numbers, the minimum is vectorised.
        let mut limit = f32::INFINITY.to_bits();
        for (bound, place) in least.into_iter().zip(places) {
            let bits = bound.max(0.0).to_bits();
            limit = limit.min(if place >= wanted { bits } else { u32::MAX });
        }
        (f64::from(f32::from_bits(limit)).max(floor) + 1e-5 * self.value).min(f64::MAX)
    }

    /// The pairs from the rank `first` on whose bounds are below `limit`.
    #[inline(always)]
    fn between(&self, first: Option<Rank>, limit: f64, count: usize) -> Vec<Candidate> {
        let mut found = Vec::with_capacity(2 * count.min(self.partners.len()));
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
                let rank = Rank {
                    loss: self.losses.cheap(
                        self.value,
                        partners[offset],
                        f64::from(overlaps[offset]),
                    ),
                    pair: (self.pair)(start + offset),
                };
                if rank.loss < limit && first.is_none_or(|first| rank >= first) {
                    found.push(Candidate {
                        rank,
                        stage: Stage::Cheap,
                    });
                }
            }
        }
        found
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

/// At most twice `count` of the pairs below `limit`, and a marker for all others.
fn with_marker(mut next: Vec<Candidate>, count: u32, limit: f64) -> Vec<Candidate> {
    let (stage, most) = (Stage::Unlisted(count), 2 * count as usize);
    if next.len() > most {
        let (_, first_unlisted, _) = next.select_nth_unstable_by_key(most, |pair| pair.rank);
        first_unlisted.stage = stage;
        next.truncate(most + 1);
        next.shrink_to_fit();
    } else if limit < f64::MAX {
        let rank = Rank {
            loss: limit,
            pair: Pair::BEFORE_ALL,
        };
        next.push(Candidate { rank, stage });
    }
    next
}
