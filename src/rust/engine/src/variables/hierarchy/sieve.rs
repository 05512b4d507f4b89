//! The cheap bounds of one cluster in single precision, rounded down, which rule out most of its
//! partners at once.

use pulp::{Arch, Simd, WithSimd};

/// The partners are dealt out to so many lanes, each of which knows its least bound.
const LANES: usize = 32;

type Block = [f32; LANES];

pub(super) struct Sieve {
    /// NaN stands for no partner.
    bounds: Vec<Block>,
    least: Block,
    least_above_floor: Block,
    /// Per one of those, how many are not above it.
    places: [u32; LANES],
}

impl Sieve {
    /// For a cluster with this `value`. An infinite one in `partners` stands for no partner.
    pub fn new(value: f64, partners: &[f64], overlaps: &[f32], floor: f64) -> Self {
        Arch::new().dispatch(Bounds {
            value: value as f32,
            floor: floor as f32,
            partners,
            overlaps,
        })
    }

    /// A limit with about `count` bounds between it and the `floor`. It is not negative.
    pub fn likely_limit(&self, count: u32, floor: f64) -> f64 {
        let wanted = count.min(LANES as u32 - 4);
        // As bits, which are in the order of the numbers, the minimum is vectorised.
        let mut limit = f32::INFINITY.to_bits();
        for (bound, place) in self.least_above_floor.iter().zip(self.places) {
            limit = limit.min(if place >= wanted {
                bound.max(0.0).to_bits()
            } else {
                u32::MAX
            });
        }
        let limit = f64::from(f32::from_bits(limit)).max(floor);
        if count == wanted {
            return limit;
        }
        // More than the lanes know of are taken to be evenly spread.
        floor + (limit - floor) * f64::from(count) / f64::from(wanted)
    }

    /// About how many bounds are from `floor` up to `limit`.
    pub fn count_between(&self, floor: f64, limit: f64) -> usize {
        // These bounds can be below zero, where the exact ones stop.
        let least = if floor > 0.0 {
            (1.0 - 1e-5) * floor as f32
        } else {
            f32::NEG_INFINITY
        };
        let within = least..limit as f32;
        let count = |bound: &f32| u32::from((within.start <= *bound) & (*bound < within.end));
        self.bounds.as_flattened().iter().map(count).sum::<u32>() as usize
    }

    /// Visits the position of each partner whose bound may be below `limit`.
    #[inline]
    pub fn for_each_below(&self, limit: f64, mut visit: impl FnMut(usize)) {
        // The bounds were lowered by far more than this rounding.
        let limit = limit as f32;
        let mut lanes = (0..LANES).fold(0u32, |bits, lane| {
            bits | u32::from(self.least[lane] <= limit) << lane
        });
        while lanes != 0 {
            let lane = lanes.trailing_zeros() as usize % LANES;
            lanes &= lanes - 1;
            for (index, block) in self.bounds.iter().enumerate() {
                if block[lane] <= limit {
                    visit(index * LANES + lane);
                }
            }
        }
    }
}

struct Bounds<'a> {
    value: f32,
    floor: f32,
    partners: &'a [f64],
    overlaps: &'a [f32],
}

impl Bounds<'_> {
    #[inline(always)]
    fn of_block<S: Simd>(&self, simd: S, partners: &[f64], overlaps: &[f32]) -> Block {
        /// Several times what rounding can add, as a share.
        const MARGIN: f32 = 1e-6;
        /// The same for underflow, as an amount.
        const UNDERFLOW: f32 = 1e-18;
        let mut bounds = [0.0; LANES];
        for (half, &partner) in bounds.iter_mut().zip(&partners[..LANES]) {
            *half = 0.5 * partner as f32;
        }
        let own_half = simd.splat_f32s(0.5 * self.value);
        let overlaps = S::as_simd_f32s(&overlaps[..LANES]).0;
        for (half, &overlap) in S::as_mut_simd_f32s(&mut bounds).0.iter_mut().zip(overlaps) {
            let (mean, half_gap) = (
                simd.add_f32s(*half, own_half),
                simd.sub_f32s(*half, own_half),
            );
            let root = simd.sqrt_f32s(simd.mul_add_e_f32s(half_gap, half_gap, overlap));
            let least_mean = simd.mul_add_e_f32s(
                mean,
                simd.splat_f32s(1.0 - MARGIN),
                simd.splat_f32s(-UNDERFLOW),
            );
            *half = simd.mul_add_e_f32s(root, simd.splat_f32s(-1.0 - MARGIN), least_mean);
        }
        bounds
    }
}

/// Lowers `least` to those of the `bounds` that are above `floor`, which NaN is not.
#[inline(always)]
fn keep_least<S: Simd>(simd: S, least: &mut Block, bounds: &Block, floor: f32) {
    let (floor, none) = (simd.splat_f32s(floor), simd.splat_f32s(f32::INFINITY));
    for (least, &bound) in S::as_mut_simd_f32s(least)
        .0
        .iter_mut()
        .zip(S::as_simd_f32s(bounds).0)
    {
        *least = simd.min_f32s(
            *least,
            simd.select_f32s(simd.less_than_f32s(floor, bound), bound, none),
        );
    }
}

impl WithSimd for Bounds<'_> {
    type Output = Sieve;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Sieve {
        let mut bounds = Vec::with_capacity(self.partners.len() / LANES + 1);
        let (partners, overlaps) = (
            self.partners.chunks_exact(LANES),
            self.overlaps.chunks_exact(LANES),
        );
        let (mut last, left) = (
            ([f64::INFINITY; LANES], [0.0; LANES]),
            partners.remainder().len(),
        );
        last.0[..left].copy_from_slice(partners.remainder());
        last.1[..left].copy_from_slice(overlaps.remainder());
        let [mut least, mut least_above_floor] = [[f32::INFINITY; LANES]; 2];
        for (partners, overlaps) in partners.zip(overlaps).chain([(&last.0[..], &last.1[..])]) {
            let block = self.of_block(simd, partners, overlaps);
            keep_least(simd, &mut least, &block, f32::NEG_INFINITY);
            keep_least(simd, &mut least_above_floor, &block, self.floor);
            bounds.push(block);
        }
        let mut places = [0; LANES];
        for &other in &least_above_floor {
            for (place, &bound) in places.iter_mut().zip(&least_above_floor) {
                *place += u32::from(other <= bound);
            }
        }
        Sieve {
            bounds,
            least,
            least_above_floor,
            places,
        }
    }
}
