//! The decoder's context memory.

use skewbit_model::skew::Config;

use super::table::{Fill, StateRam};
use crate::kit::*;

/// Splits a context into its bank, which is the pixel to the left, and the address in that bank.
#[derive(LogicBlock, Circuit, Default)]
struct Split {
    context: Input<U<16>>,
    bank: Output,
    address: Output<U<16>>,
    /// The left pixel's bit of a context, or 0 if the template lacks it.
    left: Fixed<U<16>>,
    mask: Fixed<U<16>>,
}

impl Logic for Split {
    #[logic]
    fn update(&mut self) {
        self.bank.next = (self.context.val() & self.left.val()).any();
        self.address.next = (self.context.val() & self.mask.val() & (self.left.val() - 1))
            | (((self.context.val() & self.mask.val()) >> 1) & !(self.left.val() - 1));
    }
}

/// Reads a decision's state before the pixel to its left is known, from a bank for either value.
///
/// Three decisions are in flight: one has its address here, one has its two candidates read, and one has
/// its `state` and is being decoded. All move on `advance`. Index 0 of each pair is for an MPS in the
/// decision being decoded, and 1 for an LPS; `lps` arrives late and only picks between them.
#[derive(LogicBlock, Circuit, Default)]
pub struct Lookahead {
    pub clock: Input<Clock>,
    pub fill: Input<Fill>,
    pub advance: Input,
    /// The left pixel's bit is ignored.
    pub contexts: [Input<U<16>>; 2],
    /// The left pixel of the decision whose candidates are read.
    pub lefts: [Input; 2],
    /// A decision is being decoded.
    pub valid: Input,
    pub lps: Input,
    pub next_states: [Input<U<13>>; 2],
    pub state: Output<U<13>>,
    /// The whole context of the decision being decoded.
    pub context: Output<U<16>>,
    pub forwards_near: Output,
    pub forwards_far: Output,

    learns: Fixed,
    left: Fixed<U<16>>,
    read_address: Reg<U<16>>,
    address: Reg<U<16>>,
    bank: Reg,
    current: Reg<U<13>>,
    /// The write of the last clock, which the candidates have missed.
    written_valid: Reg,
    written_address: Reg<U<16>>,
    written_bank: Reg,
    written: Reg<U<13>>,
    chosen_address: Wire<U<16>>,
    next_state: Wire<U<13>>,
    side: Wire,
    upcoming: Wire<U<13>>,
    /// For the two outcomes, and for `fill`.
    splits: Vec<Split>,
    banks: Vec<StateRam>,
}

impl Lookahead {
    pub fn new(config: &Config, contexts: usize) -> Self {
        let tap = config.template().taps().iter().position(|&tap| tap == (-1, 0));
        let left = tap.map_or(0, |tap| 1 << tap) & (contexts - 1);
        let banks = if left == 0 { 1 } else { 2 };
        let split = |_| Split { left: Fixed::new(left), mask: Fixed::new(contexts - 1), ..Split::default() };
        Self {
            learns: Fixed::new(!config.is_static()),
            left: Fixed::new(left),
            splits: (0..3).map(split).collect(),
            banks: (0..banks).map(|_| StateRam::new(contexts / banks, config.is_static())).collect(),
            ..Self::default()
        }
    }
}

impl Logic for Lookahead {
    #[logic]
    fn update(&mut self) {
        self.state.next = self.current.q.val();
        self.context.next = (self.address.q.val() & (self.left.val() - 1))
            | ((self.address.q.val() & !(self.left.val() - 1)) << 1);
        if self.bank.q.val() {
            self.context.next = self.context.val() | self.left.val();
        }
        self.splits[0].context.next = self.contexts[0].val();
        self.splits[1].context.next = self.contexts[1].val();
        self.splits[2].context.next = self.fill.val().context;
        self.chosen_address.next = self.splits[0].address.val();
        self.next_state.next = self.next_states[0].val();
        if self.lps.val() {
            self.chosen_address.next = self.splits[1].address.val();
            self.next_state.next = self.next_states[1].val();
        }

        self.side.next = self.lefts[0].val() && self.left.val().any();
        if self.lps.val() {
            self.side.next = self.lefts[1].val() && self.left.val().any();
        }
        self.forwards_near.next = self.learns.val()
            && self.valid.val()
            && self.address.q.val() == self.read_address.q.val()
            && self.bank.q.val() == self.side.val();
        self.forwards_far.next = self.written_valid.q.val()
            && self.written_address.q.val() == self.read_address.q.val()
            && self.written_bank.q.val() == self.side.val();
        self.upcoming.next = self.banks[0].state.val();
        for i in 1..self.banks.len() {
            if self.side.val() {
                self.upcoming.next = self.banks[i].state.val();
            }
        }
        if self.forwards_near.val() {
            self.upcoming.next = self.next_state.val();
        } else if self.forwards_far.val() {
            self.upcoming.next = self.written.q.val();
        }
        if self.advance.val() {
            self.read_address.d.next = self.chosen_address.val();
            self.address.d.next = self.read_address.q.val();
            self.bank.d.next = self.side.val();
            self.current.d.next = self.upcoming.val();
            self.written_valid.d.next = self.learns.val() && self.valid.val();
            self.written_address.d.next = self.address.q.val();
            self.written_bank.d.next = self.bank.q.val();
            self.written.d.next = self.next_state.val();
        }

        for i in 0..self.banks.len() {
            self.banks[i].read.next = self.advance.val();
            self.banks[i].read_address.next = self.chosen_address.val();
            self.banks[i].write.next =
                self.learns.val() && self.advance.val() && self.valid.val() && self.bank.q.val() == (i == 1);
            self.banks[i].write_address.next = self.address.q.val();
            self.banks[i].write_state.next = self.next_state.val();
            if self.fill.val().valid || !self.learns.val() {
                self.banks[i].write.next = self.fill.val().valid && self.splits[2].bank.val() == (i == 1);
                self.banks[i].write_address.next = self.splits[2].address.val();
                self.banks[i].write_state.next = self.fill.val().state;
            }
        }
    }
}
