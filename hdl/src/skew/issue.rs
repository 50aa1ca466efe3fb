//! The decoder's three decisions in flight, and its recovery from a failed flag.

use skewbit_model::skew::Config;

use super::Decision;
use super::history::{Complete, History};
use crate::kit::*;

/// What follows if the decision being decoded has one given value. No latency.
#[derive(LogicBlock, Circuit, Default)]
struct Outcome {
    history: Input<U<8>>,
    decoding: Input<Decision>,
    reading: Input<Decision>,
    issuing: Input<Decision>,
    bit: Input,
    fails: Output,
    after: Output<U<8>>,
    /// Of the decision to issue, but for its left pixel.
    context: Output<U<16>>,
    past_decoding: History,
    past_reading: History,
    complete: Complete,
}

impl Logic for Outcome {
    #[logic]
    fn update(&mut self) {
        self.past_decoding.before.next = self.history.val();
        self.past_decoding.decision.next = self.decoding.val();
        self.past_decoding.bit.next = self.bit.val();
        self.fails.next = self.past_decoding.fails.val();
        self.after.next = self.past_decoding.after.val();
        self.past_reading.before.next = self.past_decoding.after.val();
        self.past_reading.decision.next = self.reading.val();
        // For a flag this is success. For a pixel any value will do: it only picks the bank.
        self.past_reading.bit.next = self.reading.val().colour;
        self.complete.decision.next = self.issuing.val();
        self.complete.history.next = self.past_reading.after.val();
        if self.fails.val() {
            self.complete.decision.next.failed = true;
            self.complete.decision.next.colour = self.decoding.val().colour;
            self.complete.history.next = self.history.val();
        }
        self.context.next = self.complete.context.val();
    }
}

/// Issues decisions as if every flag succeeds. When one fails, it inserts the run's pixels, which need
/// nothing from the rows above, and then issues again the two decisions that had followed the flag. A
/// failure costs one clock.
#[derive(LogicBlock, Circuit, Default)]
pub struct Issue {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub advance: Input,
    pub offered: Input<Decision>,
    /// `offered` is taken on `advance`.
    pub takes: Output,
    /// The decision being decoded, its MPS, and (late) whether it is an LPS.
    pub decoding: Output<Decision>,
    pub mps: Input,
    pub lps: Input,
    /// These pair with `Lookahead`'s.
    pub contexts: [Output<U<16>>; 2],
    pub lefts: [Output; 2],

    history: Reg<U<8>>,
    reading: Reg<Decision>,
    current: Reg<Decision>,
    /// The last two decisions issued from outside, the older in 1.
    kept: [Reg<Decision>; 2],
    inserting: Reg,
    /// The failed flag, and the pixels to insert after the next one.
    flag: Reg<Decision>,
    pixels_left: Reg<U<6>>,
    /// One bit for each kept decision still to issue.
    replaying: Reg<U<2>>,
    issuing: Wire<Decision>,
    fails: Wire,
    ends: Wire,
    outcomes: Vec<Outcome>,
}

impl Issue {
    pub fn new(config: &Config) -> Self {
        let outcome = |_| Outcome { complete: Complete::new(config), ..Outcome::default() };
        Self { outcomes: (0..2).map(outcome).collect(), ..Self::default() }
    }
}

impl Logic for Issue {
    #[logic]
    fn update(&mut self) {
        self.decoding.next = self.current.q.val();
        self.takes.next = !self.inserting.q.val() && !self.replaying.q.val().get_bit(0);
        self.issuing.next = self.offered.val();
        if self.replaying.q.val().get_bit(0) {
            self.issuing.next = self.kept[1].q.val();
        }
        if self.advance.val() && !self.inserting.q.val() {
            self.kept[0].d.next = self.issuing.val();
            self.kept[1].d.next = self.kept[0].q.val();
        }
        self.ends.next = !self.pixels_left.q.val().any();
        if self.inserting.q.val() {
            self.issuing.next.valid = true;
            self.issuing.next.flag = false;
            self.issuing.next.failed = true;
            self.issuing.next.colour = self.flag.q.val().colour;
            self.issuing.next.block_end = !self.pixels_left.q.val().get_bits::<3>(0).any();
            self.issuing.next.word_end = self.ends.val() && self.flag.q.val().word_end;
            self.issuing.next.row_end = self.ends.val() && self.flag.q.val().row_end;
            self.issuing.next.last = self.ends.val() && self.flag.q.val().last;
        }

        for outcome in 0..2 {
            self.outcomes[outcome].history.next = self.history.q.val();
            self.outcomes[outcome].decoding.next = self.current.q.val();
            self.outcomes[outcome].reading.next = self.reading.q.val();
            self.outcomes[outcome].issuing.next = self.issuing.val();
            self.outcomes[outcome].bit.next = self.mps.val() != (outcome == 1);
            self.contexts[outcome].next = self.outcomes[outcome].context.val();
            self.lefts[outcome].next = self.outcomes[outcome].after.val().get_bit(0);
        }
        self.fails.next = self.outcomes[0].fails.val();
        if self.lps.val() {
            self.fails.next = self.outcomes[1].fails.val();
        }

        if self.advance.val() {
            self.history.d.next = self.outcomes[0].after.val();
            if self.lps.val() {
                self.history.d.next = self.outcomes[1].after.val();
            }
            self.reading.d.next = self.issuing.val();
            self.current.d.next = self.reading.q.val();
            self.inserting.d.next = self.fails.val() || (self.inserting.q.val() && !self.ends.val());
            if self.inserting.q.val() {
                self.pixels_left.d.next = self.pixels_left.q.val() - 1;
                self.replaying.d.next = 3.into();
            } else {
                self.flag.d.next = self.current.q.val();
                self.pixels_left.d.next = (self.current.q.val().more_blocks.get_bits::<6>(0) << 3) | 6;
                self.replaying.d.next = self.replaying.q.val() >> 1;
            }
            if self.fails.val() {
                self.current.d.next.valid = false;
                self.reading.d.next.valid = true;
                self.reading.d.next.flag = false;
                self.reading.d.next.block_end = false;
                self.reading.d.next.word_end = false;
                self.reading.d.next.row_end = false;
            }
        }

        if self.idle.val() {
            self.history.d.next = 0.into();
            self.reading.d.next.valid = false;
            self.current.d.next.valid = false;
            self.inserting.d.next = false;
            self.replaying.d.next = 0.into();
        }
    }
}
