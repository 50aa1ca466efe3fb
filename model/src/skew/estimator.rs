//! The adaptive estimator: a 13-bit state for each context, moved by table look-ups and one addition.
//!
//! The state's level is Q in sixteenths. An LPS lowers it. An MPS raises it only now and then, with a
//! chance near the LPS probability that the level stands for, so the level settles where the two balance.
//! The chance comes from a counter and not from the interval, which keeps the estimator's loop and the
//! interval's loop apart in hardware. Steps shrink as the confidence grows.
//!
//! These constants are part of the bit format. They were fitted by a search on fax pages, scans,
//! halftones and bit planes.

use std::hint::select_unpredictable;

use super::{Config, Model, Prediction, Skew};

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
    const fn new(mps: bool, confidence: u16, level: u16) -> Self {
        Self((mps as u16) << 12 | confidence << 8 | level)
    }

    /// An unused context expects its bit 0, which in the presets is the pixel to the left.
    fn fresh(context: usize) -> Self {
        Self::new(context & 1 != 0, 0, START_LEVEL)
    }

    /// The starting state for a trained entry: the middle of its Q.
    pub fn primed(entry: Prediction) -> Self {
        Self::new(entry.mps, PRIMED_CONFIDENCE, 16 * u16::from(entry.skew.0) - 8)
    }

    const fn confidence(self) -> usize {
        (self.0 >> 8 & 15) as usize
    }

    #[inline(always)]
    pub(super) fn prediction(self) -> Prediction {
        Prediction { mps: self.0 >> 12 & 1 != 0, skew: Skew(1 + (self.0 as u8 >> 4)) }
    }

    const fn after_lps(self) -> Self {
        let (mps, confidence, level) = (self.0 >> 12 != 0, self.confidence(), self.0 & 255);
        let (fall, confidence) = (FALL[confidence] as u16, AFTER_FALL[confidence] as u16);
        match level.checked_sub(fall) {
            Some(level) => Self::new(mps, confidence, level),
            None => Self::new(!mps, confidence, (fall - level - 1) / 2),
        }
    }

    const fn after_rise(self) -> Self {
        let level = (self.0 & 255) + RISE[self.confidence()] as u16;
        Self::new(
            self.0 >> 12 != 0,
            AFTER_RISE[self.confidence()] as u16,
            if level > TOP_LEVEL { TOP_LEVEL } else { level },
        )
    }

    #[inline(always)]
    pub(super) fn after(self, lps: bool, threshold: u8) -> Self {
        // No processor could predict a branch here. The high half is after an LPS, the low after a rise.
        static NEXT: [u32; 1 << 13] = {
            let (mut table, mut state) = ([0; 1 << 13], 0);
            while state < 1 << 13 {
                table[state as usize] =
                    (State(state).after_lps().0 as u32) << 16 | State(state).after_rise().0 as u32;
                state += 1;
            }
            table
        };
        let both = NEXT[usize::from(self.0) % (1 << 13)];
        let risen = select_unpredictable(threshold >= self.0 as u8, both, self.0.into());
        Self(select_unpredictable(lps, both >> 16, risen) as u16)
    }
}

/// Reaches level L for about one value of the dither counter in 2^(L/16).
pub const fn threshold(dither: u16) -> u16 {
    ((dither | 1).leading_zeros() as u16) << 4 | dither & 15
}

/// The threshold of each decision in turn, until a word after the counter repeats.
static THRESHOLDS: [u8; (1 << 16) + 64] = {
    let (mut table, mut index) = ([0; _], 0);
    while index < (1 << 16) + 64 {
        table[index] = threshold(((index + 1) * DITHER_STEP as usize) as u16) as u8;
        index += 1;
    }
    table
};

/// The thresholds of a word of decisions from this turn.
#[inline(always)]
pub(super) fn thresholds(turn: u16) -> &'static [u8] {
    &THRESHOLDS[turn.into()..][..64]
}

/// Room for every context of 16 bits, so that no index needs a check.
pub(super) type States = [State; 1 << 16];

/// A source of estimates that may learn. `turn` counts the decisions made so far.
pub(super) trait Estimate {
    /// Has `code` make a decision under the context's prediction, learns from it, and returns it.
    fn code(&mut self, context: u32, turn: u16, code: impl FnOnce(Prediction) -> bool) -> bool;

    /// The states, if they are all that the estimator has.
    #[inline(always)]
    fn states(&mut self) -> Option<&mut States> {
        None
    }

    /// The context's prediction, if an MPS would teach it nothing.
    #[inline(always)]
    fn settled(&self, _context: u32, _turn: u16) -> Option<Prediction> {
        None
    }

    /// The context's prediction, and how many MPSs in a row would teach it nothing, up to a word.
    #[inline(always)]
    fn steady(&self, _context: u32, _turn: u16) -> Option<(Prediction, u32)> {
        None
    }
}

impl Estimate for &[Prediction] {
    #[inline(always)]
    fn code(&mut self, context: u32, _: u16, code: impl FnOnce(Prediction) -> bool) -> bool {
        code(self[context as usize])
    }

    #[inline(always)]
    fn settled(&self, context: u32, _: u16) -> Option<Prediction> {
        self.get(context as usize).copied()
    }

    #[inline(always)]
    fn steady(&self, context: u32, _: u16) -> Option<(Prediction, u32)> {
        Some((*self.get(context as usize)?, 64))
    }
}

pub(super) struct Adaptive {
    states: Vec<State>,
    /// Empty unless contexts inherit. A parent learns only from its children's first decisions, so it
    /// estimates just what it is asked: how a new context behaves.
    parents: Vec<State>,
}

impl Adaptive {
    pub fn new(config: &Config) -> Self {
        let fresh = |count| (0..count).map(State::fresh).collect();
        let mut states: Vec<_> = match config.model() {
            Model::Primed(table) => table.entries().iter().copied().map(State::primed).collect(),
            // Level 0 is never settled, so `code` sees each first use.
            Model::Inheriting(_) => vec![State(0); config.template().contexts()],
            _ => fresh(config.template().contexts()),
        };
        let parents = fresh(if let Model::Inheriting(taps) = config.model() { 1 << taps } else { 0 });
        states.resize(states.len().max(1 << 16), State(0));
        Self { states, parents }
    }

    pub fn learning(&mut self) -> Learning<'_> {
        Learning { states: &mut self.states, parents: &mut self.parents }
    }
}

/// An `Adaptive` as slices, whose addresses can stay in registers.
pub(super) struct Learning<'a> {
    states: &'a mut [State],
    parents: &'a mut [State],
}

impl Estimate for Learning<'_> {
    #[inline(always)]
    fn states(&mut self) -> Option<&mut States> {
        self.states.first_chunk_mut().filter(|_| self.parents.is_empty())
    }

    #[inline(always)]
    fn code(&mut self, context: u32, turn: u16, code: impl FnOnce(Prediction) -> bool) -> bool {
        let (own, threshold) = (&mut self.states[context as usize], THRESHOLDS[usize::from(turn)]);
        if !self.parents.is_empty() && own.confidence() == 0 {
            let parent = &mut self.parents[context as usize & (self.parents.len() - 1)];
            let bit = code(parent.prediction());
            *parent = parent.after(bit != parent.prediction().mps, threshold);
            own.0 = parent.0 & !0xf00 | INHERITED_CONFIDENCE << 8;
            return bit;
        }
        let bit = code(own.prediction());
        *own = own.after(bit != own.prediction().mps, threshold);
        bit
    }

    #[inline(always)]
    fn settled(&self, context: u32, turn: u16) -> Option<Prediction> {
        let state = self.states.get(context as usize)?;
        (THRESHOLDS[usize::from(turn)] < state.0 as u8).then(|| state.prediction())
    }

    #[inline(always)]
    fn steady(&self, context: u32, turn: u16) -> Option<(Prediction, u32)> {
        let (state, ahead) = (self.states.get(context as usize)?, thresholds(turn));
        let rises = |&threshold: &u8| threshold >= state.0 as u8;
        // A test of the whole word, with no early exit, compiles to a few vector instructions.
        let mut any_rises = false;
        for threshold in ahead {
            any_rises |= rises(threshold);
        }
        let first_rise = if any_rises { ahead.iter().position(rises) } else { None };
        Some((state.prediction(), first_rise.unwrap_or(ahead.len()) as u32))
    }
}
