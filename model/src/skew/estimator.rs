//! The adaptive estimator: a 13-bit state for each context, moved by table look-ups and one addition.
//!
//! The state's level is Q in sixteenths. An LPS lowers it. An MPS raises it only now and then, with a
//! chance near the LPS probability that the level stands for, so the level settles where the two balance.
//! The chance comes from a counter and not from the interval, which keeps the estimator's loop and the
//! interval's loop apart in hardware. Steps shrink as the confidence grows.
//!
//! These constants are part of the bit format. They were fitted by a search on fax pages, scans,
//! halftones and bit planes.

use super::{Config, Model, Prediction, Skew, Table};

/// The highest level: Q = 15.
pub const TOP_LEVEL: u16 = 239;
/// The level of a context never seen.
pub const START_LEVEL: u16 = 6;
/// The confidence of a context that has just inherited its parent's state.
pub const INHERITED_CONFIDENCE: u16 = 2;
/// The confidence of a context that starts from a trained table.
pub const PRIMED_CONFIDENCE: u16 = 6;
/// What the dither counter adds at each decision.
pub const DITHER_STEP: u16 = 0x9e37;
/// How far an LPS lowers the level, by confidence.
pub const FALL: [u8; 16] = [12, 16, 18, 12, 8, 8, 9, 4, 7, 4, 3, 1, 3, 1, 3, 3];
/// How far an MPS raises the level when it does, by confidence.
pub const RISE: [u8; 16] = [14, 16, 14, 11, 6, 6, 6, 2, 5, 3, 3, 2, 1, 2, 2, 2];
/// The confidence after a fall.
pub const AFTER_FALL: [u8; 16] = [2, 3, 1, 3, 6, 8, 4, 7, 9, 9, 11, 12, 13, 13, 15, 15];
/// The confidence after a rise.
pub const AFTER_RISE: [u8; 16] = [2, 1, 1, 4, 4, 5, 8, 8, 8, 9, 10, 8, 13, 13, 13, 15];

/// The MPS in bit 12, the confidence in bits 8 to 11, and the level below. Confidence 0 means unused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct State(pub u16);

impl State {
    fn new(mps: bool, confidence: u16, level: u16) -> Self {
        Self(u16::from(mps) << 12 | confidence << 8 | level)
    }

    /// An unused context expects its bit 0, which in the presets is the pixel to the left.
    fn fresh(context: usize) -> Self {
        Self::new(context & 1 != 0, 0, START_LEVEL)
    }

    /// The starting state for a trained entry: the middle of its Q.
    pub fn primed(entry: Prediction) -> Self {
        Self::new(entry.mps, PRIMED_CONFIDENCE, 16 * u16::from(entry.skew.0) - 8)
    }

    fn confidence(self) -> usize {
        usize::from(self.0 >> 8 & 15)
    }

    #[inline(always)]
    fn prediction(self) -> Prediction {
        Prediction { mps: self.0 >> 12 != 0, skew: Skew(1 + (self.0 as u8 >> 4)) }
    }

    #[inline(always)]
    fn after(self, bit: bool, threshold: u16) -> Self {
        let (mps, confidence, level) = (self.0 >> 12 != 0, self.confidence(), self.0 & 255);
        if bit != mps {
            let (fall, confidence) = (u16::from(FALL[confidence]), AFTER_FALL[confidence].into());
            match level.checked_sub(fall) {
                Some(level) => Self::new(mps, confidence, level),
                None => Self::new(!mps, confidence, (fall - level - 1) / 2),
            }
        } else if threshold >= level {
            Self::new(mps, AFTER_RISE[confidence].into(), TOP_LEVEL.min(level + u16::from(RISE[confidence])))
        } else {
            self
        }
    }
}

/// Reaches level L for about one value of the dither counter in 2^(L/16).
#[inline(always)]
pub fn threshold(dither: u16) -> u16 {
    ((dither | 1).leading_zeros() as u16) << 4 | dither & 15
}

/// A source of estimates that may learn.
pub(super) trait Estimate {
    /// Has `code` make a decision under the context's prediction, learns from it, and returns it.
    fn code(&mut self, context: u32, code: impl FnOnce(Prediction) -> bool) -> bool;
}

impl Estimate for Table {
    #[inline(always)]
    fn code(&mut self, context: u32, code: impl FnOnce(Prediction) -> bool) -> bool {
        code(self.entries()[context as usize])
    }
}

pub(super) struct Adaptive {
    states: Vec<State>,
    /// Empty unless contexts inherit. A parent learns only from its children's first decisions, so it
    /// estimates just what it is asked: how a new context behaves.
    parents: Vec<State>,
    dither: u16,
}

impl Adaptive {
    pub fn new(config: &Config) -> Self {
        let fresh = |count| (0..count).map(State::fresh).collect();
        let states = match config.model() {
            Model::Primed(table) => table.entries().iter().copied().map(State::primed).collect(),
            _ => fresh(config.template().contexts()),
        };
        let parents = fresh(if let Model::Inheriting(taps) = config.model() { 1 << taps } else { 0 });
        Self { states, parents, dither: 0 }
    }
}

impl Estimate for Adaptive {
    #[inline(always)]
    fn code(&mut self, context: u32, code: impl FnOnce(Prediction) -> bool) -> bool {
        let own = &mut self.states[context as usize];
        let inherits = own.confidence() == 0 && !self.parents.is_empty();
        let parent = context as usize & self.parents.len().wrapping_sub(1);
        let state = if inherits { self.parents[parent] } else { *own };
        let bit = code(state.prediction());
        self.dither = self.dither.wrapping_add(DITHER_STEP);
        *own = state.after(bit, threshold(self.dither));
        if inherits {
            self.parents[parent] = *own;
            own.0 = own.0 & !0xf00 | INHERITED_CONFIDENCE << 8;
        }
        bit
    }
}
