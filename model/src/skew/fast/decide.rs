//! What a walk along a row asks of a coder: single decisions, and short cuts through many.

use crate::skew::context::Decision;

/// What a walk along a row drives: an encoder, a decoder or a counter.
pub(super) trait Decide {
    /// Whether the answers come from the payload. Then the row is not known beforehand.
    const DECODES: bool;

    /// Codes one decision and returns it. `known` is its value, and means nothing to a decoder.
    fn decide(&mut self, decision: Decision, known: bool) -> bool;

    /// The same, with any short cuts that need the full precision.
    #[inline(always)]
    fn decide_quickly(&mut self, decision: Decision, known: bool) -> bool {
        self.decide(decision, known)
    }

    /// Decodes a decision in one context for each item, while it is a 0 with a short cut. Returns how many.
    #[inline(always)]
    fn decode_zeros(&mut self, _context: u32, _wanted: impl Iterator) -> usize {
        0
    }

    /// Makes up to `most` decisions in one context at once, while they are `bit`, and returns how many. It may
    /// stop early. `most` is at most a word, and for an encoder that many are known to be `bit`.
    #[inline(always)]
    fn repeat(&mut self, _context: u32, _bit: bool, _most: u32) -> u32 {
        0
    }

    /// Codes a span as `Span::walk` does, or by a faster way.
    #[inline(always)]
    fn decide_span(&mut self, span: &Span) -> u64 {
        span.walk(self)
    }
}

/// Up to a word of pixels. The context of each is its entry in `above` XOR an entry of `left`.
pub(super) struct Span<'a> {
    pub x: u32,
    pub above: &'a [u16],
    /// By the 8 pixels before it. Linear over XOR.
    pub left: &'a [u16; 256],
    /// The byte before the span.
    pub history: u8,
    /// For an encoder, the span's pixels from the top bit.
    pub known: u64,
    /// Whether the pixels are hard to predict, so that an MPS will often change a state.
    pub busy: bool,
}

impl Span<'_> {
    /// Makes the decisions with any coder. Returns the pixels in the low bits, below earlier ones.
    #[inline(always)]
    pub fn walk(&self, coder: &mut (impl Decide + ?Sized)) -> u64 {
        let (mut history, mut known) = (u64::from(self.history), self.known);
        for (x, &above) in (self.x..).zip(self.above) {
            let context = (above ^ self.left[usize::from(history as u8)]).into();
            let bit = coder.decide_quickly(Decision { x, blocks: 0, context }, known >> 63 != 0);
            (history, known) = (history << 1 | u64::from(bit), known << 1);
        }
        history
    }
}
