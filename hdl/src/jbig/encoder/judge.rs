//! Decides from a survey's counts whether the adaptive pixel moves.

use skewbit_model::jbig::Config;

use super::misses::{PassByte, count_mask};
use crate::kit::*;

/// Keeps the best and the worst of the passes, and decides whether the adaptive pixel moves. The verdict comes 5 clocks
/// after the last pass, or 1 clock after a pass which shows that the pixel stays.
#[derive(Circuit, Default)]
pub struct Judge {
    pub clock: Input<Clock>,
    /// Starts a new survey.
    pub reset: Input,
    /// The number of pixels in the survey.
    pub pixels: Input<U<17>>,
    /// The adaptive pixel's present offset.
    pub offset: Input<U<7>>,
    /// A pass has ended, if `valid` is high.
    pub pass: Input<PassByte>,
    /// The pixels of that pass that differ from their adaptive pixels.
    pub misses: Input<U<17>>,
    /// The verdict is ready.
    pub judged: Output,
    /// The offset for the next stripe.
    pub verdict: Output<U<7>>,

    /// The offset of the last pass.
    max_offset: Fixed<U<7>>,
    /// The bits that a count of pixels needs.
    count_mask: Fixed<U<17>>,
    /// The fewest misses at any offset but 0.
    fewest: Reg<U<17>>,
    /// The first offset with the fewest misses.
    best: Reg<U<7>>,
    /// The most misses at any offset but 0.
    most: Reg<U<17>>,
    /// The misses at the present offset.
    present: Reg<U<17>>,
    /// The misses at the default place.
    at_default: Reg<U<17>>,
    /// The larger of `fewest` and a sixteenth of the pixels.
    margin: Reg<U<17>>,
    /// The misses that the present offset must exceed, and also its hits.
    bar: Reg<U<17>>,
    /// The pixels that are the same as their adaptive pixels at the present offset.
    hits: Reg<U<17>>,
    /// The difference between the most and the fewest misses.
    spread: Reg<U<17>>,
    /// Another place is clearly better.
    is_better: Reg,
    /// One bit for each clock since the last pass.
    settling: Reg<U<4>>,
    /// The verdict is ready.
    is_judged: Reg,
    /// The adaptive pixel moves.
    moves: Reg,
}

impl Judge {
    pub fn new(config: &Config, max_width: usize) -> Self {
        Self {
            max_offset: Fixed::new(config.max_offset() as usize),
            count_mask: Fixed::new(count_mask(max_width)),
            ..Self::default()
        }
    }
}

impl Logic for Judge {
    #[logic]
    fn update(&mut self) {
        self.settling.d.next = (self.settling.q.val() << 1)
            | (self.pass.val().valid && self.pass.val().offset == self.max_offset.val());
        if self.pass.val().valid && !self.pass.val().offset.any() {
            self.at_default.d.next = self.misses.val();
        } else if self.pass.val().valid {
            if self.misses.val() < self.fewest.q.val() {
                self.fewest.d.next = self.misses.val();
                self.best.d.next = self.pass.val().offset;
            }
            if self.misses.val() > self.most.q.val() {
                self.most.d.next = self.misses.val();
            }
        }
        if self.pass.val().valid && self.pass.val().offset == self.offset.val() {
            self.present.d.next = self.misses.val();
            // With so few misses, no other place can be clearly better.
            self.is_judged.d.next = self.misses.val() <= (self.pixels.val() >> 4);
        }

        self.margin.d.next = self.pixels.val() >> 4;
        if self.fewest.q.val() > (self.pixels.val() >> 4) {
            self.margin.d.next = self.fewest.q.val();
        }
        self.bar.d.next = (self.fewest.q.val() + self.margin.q.val()) & self.count_mask.val();
        self.hits.d.next = (self.pixels.val() - self.present.q.val()) & self.count_mask.val();
        self.spread.d.next = (self.most.q.val() - self.fewest.q.val()) & self.count_mask.val();
        self.is_better.d.next = self.fewest.q.val() < (self.pixels.val() >> 3)
            && self.present.q.val() > self.bar.q.val()
            && self.hits.q.val() > self.bar.q.val()
            && self.spread.q.val() > (self.pixels.val() >> 2);
        if self.settling.q.val().get_bit(3) {
            self.is_judged.d.next = true;
            self.moves.d.next = self.is_better.q.val();
            if self.at_default.q.val() <= self.fewest.q.val() {
                self.best.d.next = 0.into();
            }
        }

        self.judged.next = self.is_judged.q.val();
        self.verdict.next = self.offset.val();
        if self.moves.q.val() {
            self.verdict.next = self.best.q.val();
        }
        if self.reset.val() {
            self.fewest.d.next = self.count_mask.val();
            self.most.d.next = 0.into();
            self.settling.d.next = 0.into();
            self.is_judged.d.next = false;
            self.moves.d.next = false;
        }
    }
}
