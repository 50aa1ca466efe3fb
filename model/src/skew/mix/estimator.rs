//! The weights: their sum gives an estimate, and each decision moves them toward its value.
//!
//! Time goes in *slots*, as a core's pipeline does. Each decision takes one, and some empty ones follow wherever a
//! decoder core has to wait for its own result.

use std::collections::VecDeque;

use super::Config;
use crate::skew::estimator::DITHER_STEP;
use crate::skew::{Prediction, Skew};

/// A decision's change of the weights is made so many slots later.
pub const DELAY: usize = 8;
/// The empty slots after a failed flag, and after a row.
pub const REST: usize = 4;
/// Until so many slots have passed, the weights move twice as far.
pub const YOUNG_SLOTS: u64 = 1 << 18;
/// After an LPS with a higher Q than this, Q is held to it for as many slots. That bounds the clocks of any image.
pub const CALM: u32 = 7;
/// The MPS decisions with Q = 1 that end a payload. They leave room for whatever bytes follow it.
pub const CLOSING_DECISIONS: usize = 3;
/// The *level* is the sum's size in quarters of a bit, up to this.
pub const TOP_LEVEL: usize = 63;
/// Q is 1, and one more for each of these that the level reaches.
const SKEW_LEVELS: [usize; 13] = [4, 9, 14, 18, 22, 26, 30, 34, 38, 42, 46, 50, 54];
/// By level, the probability of the LPS in 1024ths: 1 / (1 + 2^((level + 1/2) / 4)).
#[rustfmt::skip]
pub const LPS_SHARES: [u16; TOP_LEVEL + 1] = [
    490, 446, 403, 361, 322, 285, 251, 219, 191, 165, 143, 123, 105, 90, 77, 65, 56, 47, 40, 34, 29, 24,
    20, 17, 14, 12, 10, 9, 7, 6, 5, 4, 4, 3, 3, 2, 2, 2, 1, 1, 1, 1, 1, 1,
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
];

/// Q at a level.
pub fn skew_at(level: usize) -> u32 {
    1 + SKEW_LEVELS.iter().filter(|&&least| level >= least).count() as u32
}

/// What the weights say of a decision.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub sum: i32,
    pub level: usize,
    pub prediction: Prediction,
}

/// A change that waits for its slot: for each table that takes part, an address and a difference.
type Change = Vec<(u32, i32)>;

pub(super) struct Estimator<'a> {
    config: &'a Config,
    weights: Vec<Vec<i32>>,
    /// The changes of the last slots, the oldest first.
    pending: VecDeque<Change>,
    slot: u64,
    /// The slots in which Q is still held down.
    calm: u32,
}

impl<'a> Estimator<'a> {
    pub fn new(config: &'a Config) -> Self {
        let weights = config.tables().iter().map(|table| vec![0; 1 << table.bits()]).collect();
        Self { config, weights, pending: VecDeque::new(), slot: 0, calm: 0 }
    }

    /// `addresses` has one for each of the first tables, which take part.
    pub fn estimate(&self, addresses: &[u32]) -> Estimate {
        let sum: i32 =
            self.weights.iter().zip(addresses).map(|(table, &address)| table[address as usize]).sum();
        let size = if sum >= 0 { sum } else { -1 - sum };
        let level = TOP_LEVEL.min(4 * size as usize / (1 << self.config.fraction_bits()));
        let skew = if self.calm > 0 { skew_at(level).min(CALM) } else { skew_at(level) };
        Estimate { sum, level, prediction: Prediction { mps: sum >= 0, skew: Skew(skew as u8) } }
    }

    /// Ends a decision's slot.
    pub fn learn(&mut self, addresses: &[u32], Estimate { level, prediction, .. }: Estimate, bit: bool) {
        let (share, is_lps) = (i32::from(LPS_SHARES[level]), bit != prediction.mps);
        let error = if is_lps { 1024 - share } else { share } * if bit { 1 } else { -1 };
        let error = if self.slot < YOUNG_SLOTS { 2 * error } else { error };
        let dither = (self.slot * u64::from(DITHER_STEP) % 65536 / 64) as i32;
        let differences =
            self.config.tables().iter().map(|table| (error * (1 << table.step()) + dither).div_euclid(1024));
        self.end_slot(addresses.iter().copied().zip(differences).collect());
        if is_lps && prediction.skew.get() > CALM {
            self.calm = CALM;
        }
    }

    /// Lets the empty slots of a rest pass.
    pub fn rest(&mut self) {
        (0..REST).for_each(|_| self.end_slot(Change::new()));
    }

    fn end_slot(&mut self, change: Change) {
        self.pending.push_back(change);
        if self.pending.len() == DELAY {
            let limit = 1 << (self.config.weight_bits() - 1);
            for (table, (address, difference)) in
                self.weights.iter_mut().zip(self.pending.pop_front().unwrap_or_default())
            {
                let weight = &mut table[address as usize];
                *weight = (*weight + difference).clamp(-limit, limit - 1);
            }
        }
        (self.slot, self.calm) = (self.slot + 1, self.calm.saturating_sub(1));
    }
}
