//! The estimator, with the last slots' changes in a ring.

use std::hint::cold_path;

use super::shares::Lane;
use crate::skew::Skew;
use crate::skew::estimator::DITHER_STEP;
use crate::skew::mix::Config;
use crate::skew::mix::estimator::{CALM, DELAY, LPS_SHARES, REST, TOP_LEVEL, YOUNG_SLOTS, skew_at};

/// The tables lie this much more than their span apart, so that their first weights are in different cache sets.
const GAP: usize = 96;

/// What changes at each slot. It passes by value, and so can stay in the processor's registers.
#[derive(Clone, Copy, Default)]
pub struct Clock {
    slot: u64,
    /// Q is held down before this slot.
    calm_until: u64,
    /// Bit i: the change of i + 1 slots ago moves some weight.
    moving: u32,
}

#[derive(Clone, Copy)]
struct Change<T, const L: usize> {
    addresses: [T; L],
    error: i32,
    dither: i32,
    tables: usize,
}

pub struct Weights<T, const L: usize> {
    weights: Vec<i16>,
    ring: [Change<T, L>; DELAY],
    /// For each table, 2^step.
    scales: [i32; L],
    largest_scale: i32,
    limit: i32,
    level_shift: u32,
    /// By level, Q and the LPS's share.
    levels: [(Skew, u16); TOP_LEVEL + 1],
}

impl<T: Lane, const L: usize> Weights<T, L> {
    pub fn new(config: &Config) -> Self {
        let scales: [i32; L] =
            std::array::from_fn(|lane| config.tables().get(lane).map_or(0, |table| 1 << table.step()));
        Self {
            weights: vec![0; L * (T::SPAN + GAP)],
            ring: [Change { addresses: [T::default(); L], error: 0, dither: 0, tables: 0 }; DELAY],
            scales,
            largest_scale: scales.into_iter().fold(1, i32::max),
            limit: 1 << (config.weight_bits() - 1),
            level_shift: config.fraction_bits() - 2,
            levels: std::array::from_fn(|level| (Skew(skew_at(level) as u8), LPS_SHARES[level])),
        }
    }

    #[inline(always)]
    fn place(lane: usize, address: T) -> usize {
        lane * (T::SPAN + GAP) + (address.into() as usize & (T::SPAN - 1))
    }

    /// Makes the change that is due in this slot, in at most `K` tables.
    #[inline(always)]
    fn land<const K: usize>(&mut self, clock: Clock) {
        if clock.moving >> (DELAY - 1) & 1 == 0 {
            return;
        }
        let weights = &mut self.weights[..L * (T::SPAN + GAP)];
        let Change { addresses, error, dither, tables } = &self.ring[clock.slot as usize % DELAY];
        let differences: [i32; L] = std::array::from_fn(|lane| (error * self.scales[lane] + dither) >> 10);
        for lane in (0..K).take_while(|lane| lane < tables) {
            let weight = &mut weights[Self::place(lane, addresses[lane])];
            let moved = i32::from(*weight) + differences[lane];
            if (moved + self.limit) as u32 >= 2 * self.limit as u32 {
                cold_path();
                *weight = moved.clamp(-self.limit, self.limit - 1) as i16;
            } else {
                *weight = moved as i16;
            }
        }
    }

    /// One decision in the first `tables` of at most `K`. `settle` is given m and Q, and says whether it is an LPS.
    #[inline(always)]
    pub fn code<const K: usize>(
        &mut self,
        clock: &mut Clock,
        (addresses, tables): ([T; L], usize),
        settle: impl FnOnce(bool, Skew) -> bool,
    ) -> bool {
        self.land::<K>(*clock);
        let (weights, change) =
            (&self.weights[..L * (T::SPAN + GAP)], &mut self.ring[clock.slot as usize % DELAY]);
        change.addresses = addresses;
        let weight = |lane: usize| i32::from(weights[Self::place(lane, change.addresses[lane])]);
        let sum: i32 = (0..K).take_while(|&lane| lane < tables).map(weight).sum();
        let sign = sum >> 31;
        let (mut skew, share) = self.levels[TOP_LEVEL.min(((sum ^ sign) >> self.level_shift) as usize)];
        if clock.slot < clock.calm_until {
            cold_path();
            skew = skew.min(Skew(CALM as u8));
        }
        let (mut error, mut bit) = (i32::from(share), sign == 0);
        if settle(bit, skew) {
            cold_path();
            (error, bit) = (error - 1024, !bit);
            if skew.get() > CALM {
                clock.calm_until = clock.slot + 1 + u64::from(CALM);
            }
        }
        let error = ((error ^ sign) - sign) << u32::from(clock.slot < YOUNG_SLOTS);
        let dither = i32::from((clock.slot as u16).wrapping_mul(DITHER_STEP) >> 6);
        (change.error, change.dither, change.tables) = (error, dither, tables);
        // If the table with the largest step stays as it is, all do.
        let moves = (error * self.largest_scale + dither) >> 10 != 0;
        (clock.slot, clock.moving) = (clock.slot + 1, clock.moving << 1 | u32::from(moves));
        bit
    }

    #[inline(always)]
    pub fn rest<const K: usize>(&mut self, clock: &mut Clock) {
        for _ in 0..REST {
            self.land::<K>(*clock);
            (clock.slot, clock.moving) = (clock.slot + 1, clock.moving << 1);
        }
    }
}
