//! The estimator: what each context expects, and how it learns.
//!
//! An adaptive context has a state of 13 bits, whose level is Q in sixteenths. An LPS lowers the level. An MPS
//! raises it only now and then, with a chance near the LPS probability that the level stands for, so the level
//! settles where the two balance. The chance comes from a counter and not from the interval, which keeps the
//! estimator's loop and the interval's loop apart in hardware. Steps shrink as the confidence grows.
//!
//! These constants are part of the bit format. They were fitted by a search on fax pages, scans,
//! halftones and bit planes.

use super::{Config, Counts, Model, Prediction, Skew, Table};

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
    pub(super) fn new(mps: bool, confidence: u16, level: u16) -> Self {
        Self(u16::from(mps) << 12 | confidence << 8 | level)
    }

    /// The MPS, the confidence and the level.
    pub(super) fn fields(self) -> (bool, usize, u16) {
        (self.0 >> 12 == 1, usize::from(self.0 >> 8 & 15), self.0 & 255)
    }

    /// The starting state for a trained entry: the middle of its Q.
    pub fn primed(entry: Prediction) -> Self {
        Self::new(entry.mps, PRIMED_CONFIDENCE, 16 * u16::from(entry.skew.0) - 8)
    }

    /// The state after a decision, at a threshold from [`threshold`].
    pub(super) fn after(self, bit: bool, threshold: u16) -> Self {
        let (mps, confidence, level) = self.fields();
        if bit != mps {
            let level = i32::from(level) - i32::from(FALL[confidence]);
            let (mps, level) = if level < 0 { (!mps, (-1 - level) / 2) } else { (mps, level) };
            Self::new(mps, AFTER_FALL[confidence].into(), level as u16)
        } else if threshold >= level {
            Self::new(mps, AFTER_RISE[confidence].into(), TOP_LEVEL.min(level + u16::from(RISE[confidence])))
        } else {
            self
        }
    }
}

/// The threshold at a value of the dither counter. It reaches level L for about one value in 2^(L/16).
pub const fn threshold(counter: u16) -> u16 {
    let zeros = if counter == 0 { 15 } else { counter.leading_zeros() as u16 };
    16 * zeros + counter % 16
}

/// The counter that decides when an MPS raises a level.
#[derive(Clone, Copy, Default)]
pub(super) struct Dither(u16);

impl Dither {
    /// Counts a decision, and returns its threshold.
    pub fn step(&mut self) -> u16 {
        self.0 = self.0.wrapping_add(DITHER_STEP);
        threshold(self.0)
    }
}

/// The estimates of all contexts.
pub(super) enum Estimator {
    /// `parents` is empty unless contexts inherit. A parent learns only from its children's first decisions,
    /// so it estimates just what it is asked: how a new context behaves.
    Adaptive {
        states: Vec<State>,
        parents: Vec<State>,
        dither: Dither,
    },
    Static(Table),
    Counts(Counts),
}

impl Estimator {
    /// A static model without its table learns as the adaptive one does.
    pub fn new(config: &Config, table: Option<&Table>) -> Self {
        // An unused context expects its bit 0, which in the presets is the pixel to the left.
        let fresh = |count| (0..count).map(|context| State::new(context % 2 == 1, 0, START_LEVEL)).collect();
        let contexts = config.template().contexts();
        let (states, parents) = match (table, config.model()) {
            (Some(table), _) => return Self::Static(table.clone()),
            (None, Model::Counts) => return Self::Counts(Counts::new(config.template())),
            (None, Model::Adaptive | Model::Static | Model::Bank(_)) => (fresh(contexts), Vec::new()),
            (None, Model::Inheriting(taps)) => (fresh(contexts), fresh(1 << taps)),
            (None, Model::Primed(table)) => {
                (table.entries().iter().copied().map(State::primed).collect(), Vec::new())
            }
        };
        Self::Adaptive { states, parents, dither: Dither::default() }
    }

    /// What the context expects.
    pub fn predict(&self, context: u32) -> Prediction {
        let at = context as usize;
        match self {
            Self::Adaptive { states, parents, .. } => {
                let (mps, _, level) =
                    parent(at, states, parents).map_or(states[at], |parent| parents[parent]).fields();
                Prediction { mps, skew: Skew(1 + level as u8 / 16) }
            }
            Self::Static(table) => table.entries()[at],
            Self::Counts(counts) => counts.prediction(context),
        }
    }

    /// Learns the value of a decision.
    pub fn learn(&mut self, context: u32, bit: bool) {
        let at = context as usize;
        match self {
            Self::Adaptive { states, parents, dither } => match parent(at, states, parents) {
                None => states[at] = states[at].after(bit, dither.step()),
                Some(parent) => {
                    parents[parent] = parents[parent].after(bit, dither.step());
                    let (mps, _, level) = parents[parent].fields();
                    states[at] = State::new(mps, INHERITED_CONFIDENCE, level);
                }
            },
            Self::Static(_) => {}
            Self::Counts(counts) => counts.count(context, bit),
        }
    }

    /// Whether an MPS would now move an adaptive context's state.
    pub fn teaches(&self, context: u32) -> bool {
        let &Self::Adaptive { ref states, ref parents, mut dither } = self else { return false };
        let (_, _, level) = states[context as usize].fields();
        parent(context as usize, states, parents).is_some() || dither.step() >= level
    }
}

/// The address of the parent that stands in for a context while that is unused.
fn parent(context: usize, states: &[State], parents: &[State]) -> Option<usize> {
    let (_, confidence, _) = states[context].fields();
    (confidence == 0 && !parents.is_empty()).then(|| context % parents.len())
}
