//! The estimator, with the last slots' changes in a ring.

use std::hint::cold_path;

use super::shares::Lane;
use crate::skew::Skew;
use crate::skew::estimator::DITHER_STEP;
use crate::skew::mix::Config;
use crate::skew::mix::estimator::{CALM, DELAY, LPS_SHARES, REST, TOP_LEVEL, YOUNG_SLOTS, skew_at};

/// The tables lie this much more than their span apart, so that their first weights are in different cache sets.
const GAP: usize = 96;
/// The sums that have an entry of their own, in quarters of a bit, half of them negative.
const SUMS: usize = 512;

/// Whether every sum of a coder has an entry, so that none has to be limited first.
pub fn sums_fit(config: &Config) -> bool {
    config.tables().len() << (config.weight_bits() + 2) >> config.fraction_bits() <= SUMS
}

/// What a sum says.
#[derive(Clone, Copy)]
#[repr(align(4))]
struct Odds {
    /// The error if the decision is the MPS.
    error: i16,
    skew: Skew,
    mps: bool,
}

/// What changes at each slot. It passes by value, and so can stay in the processor's registers.
#[derive(Clone, Copy, Default)]
pub struct Clock {
    slot: u64,
    /// The slot in which `odds` may have to change.
    next_change: u64,
    /// Bit i: the change of i + 1 slots ago moves some weight.
    moving: u32,
    /// The first entry of the odds that apply.
    odds: usize,
}

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Change<T, const L: usize> {
    addresses: [T; L],
    error: i32,
    dither: i32,
    /// 1 if only the first tables take part.
    is_partial: u32,
}

/// Weights for `L` lanes.
pub struct Weights<T, const L: usize> {
    weights: Vec<i16>,
    rules: Box<Rules<T, L>>,
}

struct Rules<T, const L: usize> {
    ring: [Change<T, L>; DELAY],
    /// By sum: for old slots and then for young ones, each with Q free and then held down.
    odds: [Odds; 4 * SUMS],
    /// For each table, 2^step; then the same, with 0 for those that have no part in a failed run.
    scales: [[i32; L]; 2],
    largest_scale: i32,
    limit: i32,
    level_shift: u32,
    /// Q is held down before this slot.
    calm_until: u64,
}

/// The weights at work along a row. At most `K` of their lanes are used: just `K`, if that is less than `L`.
pub struct Mixing<'a, T, const L: usize, const K: usize> {
    weights: &'a mut [i16],
    rules: &'a mut Rules<T, L>,
    pub clock: Clock,
}

impl<T: Lane, const L: usize> Weights<T, L> {
    pub fn new(config: &Config, partial_tables: usize) -> Self {
        let scale = |lane: usize| config.tables().get(lane).map_or(0, |table| 1 << table.step());
        let scales = [L, partial_tables]
            .map(|count| std::array::from_fn(|lane| if lane < count { scale(lane) } else { 0 }));
        let skews: [_; TOP_LEVEL + 1] = std::array::from_fn(skew_at);
        let odds = |index: usize| {
            let (is_young, is_calm, sum) = (index >= 2 * SUMS, index / SUMS % 2 == 1, index % SUMS);
            let mps = sum < SUMS / 2;
            let level = TOP_LEVEL.min(if mps { sum } else { SUMS - 1 - sum });
            let error = (LPS_SHARES[level] as i16 * if mps { 1 } else { -1 }) << u32::from(is_young);
            Odds { error, skew: Skew(if is_calm { skews[level].min(CALM) } else { skews[level] } as u8), mps }
        };
        let rules = Rules {
            ring: [Change { addresses: [T::default(); L], error: 0, dither: 0, is_partial: 0 }; DELAY],
            odds: std::array::from_fn(odds),
            scales,
            largest_scale: (0..L).map(scale).fold(1, i32::max),
            limit: 1 << (config.weight_bits() - 1),
            level_shift: config.fraction_bits() - 2,
            calm_until: 0,
        };
        Self { weights: vec![0; L * (T::SPAN + GAP)], rules: Box::new(rules) }
    }

    #[inline(always)]
    pub fn at<const K: usize>(&mut self, clock: Clock) -> Mixing<'_, T, L, K> {
        Mixing { weights: &mut self.weights[..L * (T::SPAN + GAP)], rules: &mut self.rules, clock }
    }
}

impl<T: Lane, const L: usize, const K: usize> Mixing<'_, T, L, K> {
    #[inline(always)]
    fn place(lane: usize, address: T) -> usize {
        lane * (T::SPAN + GAP) + (address.into() as usize & (T::SPAN - 1))
    }

    /// Makes the change that is due in this slot. A lane with no table has a weight of 0 that never moves.
    #[inline(always)]
    fn land(&mut self) {
        if self.clock.moving >> (DELAY - 1) & 1 == 0 {
            return;
        }
        let Rules { ring, scales, limit, .. } = &*self.rules;
        let (Change { addresses, error, dither, is_partial }, limit) =
            (&ring[self.clock.slot as usize % DELAY], *limit);
        for (lane, scale) in scales[*is_partial as usize & 1][..K].iter().enumerate() {
            let weight = &mut self.weights[Self::place(lane, addresses[lane])];
            let mut moved = i32::from(*weight) + ((error * scale + dither) >> 10);
            if (moved + limit) as u32 >= 2 * limit as u32 {
                cold_path();
                moved = moved.clamp(-limit, limit - 1);
            }
            *weight = moved as i16;
        }
    }

    /// One decision in the first `N` tables. `settle` is given m and Q, and says whether it is an LPS.
    #[inline(always)]
    pub fn code<const N: usize>(
        &mut self,
        addresses: [T; L],
        settle: impl FnOnce(bool, Skew) -> bool,
    ) -> bool {
        self.land();
        let (Clock { slot, next_change, .. }, rules) = (self.clock, &mut *self.rules);
        if slot >= next_change {
            cold_path();
            let ends = [rules.calm_until, YOUNG_SLOTS];
            self.clock.odds = SUMS * (usize::from(slot < ends[0]) + 2 * usize::from(slot < ends[1]));
            self.clock.next_change = ends.into_iter().filter(|&end| end > slot).fold(u64::MAX, u64::min);
        }
        let sum: i32 = (0..N).map(|lane| i32::from(self.weights[Self::place(lane, addresses[lane])])).sum();
        let quarters = sum >> rules.level_shift;
        let quarters = if K < L { quarters } else { quarters.clamp(-64, 63) };
        let Odds { error, skew, mps } =
            rules.odds[(self.clock.odds + (quarters as usize % SUMS)) % (4 * SUMS)];
        let (mut error, mut bit) = (i32::from(error), mps);
        if settle(mps, skew) {
            cold_path();
            (error, bit) = (error - (if mps { 1024 } else { -1024 } << u32::from(slot < YOUNG_SLOTS)), !mps);
            if skew.get() > CALM {
                (rules.calm_until, self.clock.next_change) = (slot + 1 + u64::from(CALM), 0);
            }
        }
        let dither = i32::from((slot as u16).wrapping_mul(DITHER_STEP) >> 6);
        rules.ring[slot as usize % DELAY] = Change { addresses, error, dither, is_partial: (N < K).into() };
        // If the table with the largest step stays as it is, all do.
        let moves = (error * rules.largest_scale + dither) as u32 >= 1024;
        (self.clock.slot, self.clock.moving) =
            (slot + 1, self.clock.moving.wrapping_mul(2) + u32::from(moves));
        bit
    }

    #[inline(always)]
    pub fn rest(&mut self) {
        for _ in 0..REST {
            self.land();
            (self.clock.slot, self.clock.moving) = (self.clock.slot + 1, self.clock.moving << 1);
        }
    }
}
