//! The encoder's context memory.

use super::estimator::State;
use super::table::{Fill, StateRam};
use crate::kit::*;

/// The encoder's context memory. It takes a context every clock and shows its state four clocks later, when it
/// takes the next state. It never stalls.
///
/// The write lands a clock after that, so a read misses the last four decisions' writes. Contexts are
/// compared as they enter, and the newest match is forwarded.
#[derive(LogicBlock, Circuit, Default)]
pub struct Memory {
    pub clock: Input<Clock>,
    /// No image is running. It resets the block.
    pub idle: Input,
    /// A write that sets up the memory between images.
    pub fill: Input<Fill>,
    /// A decision enters.
    pub valid: Input,
    /// Its context.
    pub context: Input<U<16>>,
    /// The state for the decision that entered four clocks ago.
    pub state: Output<State>,
    /// That state after the decision.
    pub next_state: Input<State>,
    /// A state is taken from the decision just before, and not from the RAM.
    pub forwards_near: Output,
    /// A state is taken from the third or fourth decision before, and not from the RAM.
    pub forwards_far: Output,

    /// The states change, so the coder is not static.
    learns: Fixed,
    /// The last context.
    mask: Fixed<U<16>>,
    /// The context in each stage: address, RAM output, registered output, estimator, write.
    stages: [Reg<U<16>>; 5],
    /// One bit for each stage that holds a decision which will write.
    writes: Reg<U<5>>,
    /// Bit k: the same context came k + 1 decisions earlier. For the second stage, then the third.
    matches: [Reg<U<4>>; 2],
    /// The state that the RAM gave.
    stored: Reg<State>,
    /// The state that the estimator has.
    current: Reg<State>,
    /// The state that is being written.
    written: Reg<State>,
    /// The state that was written a clock ago.
    older: Reg<State>,
    /// The state from the third or fourth decision before.
    far: Reg<State>,
    /// Bit k: the first stage has the context of the decision k + 1 before it.
    same: Wire<U<4>>,
    ram: StateRam,
    /// No decision writes while the memory is being set up.
    fills_alone: Invariant,
}

impl Memory {
    pub const LATENCY: usize = 4;

    pub fn new(contexts: usize, is_static: bool) -> Self {
        let ram = StateRam::new(contexts, is_static);
        Self { learns: Fixed::new(!is_static), mask: Fixed::new(contexts - 1), ram, ..Self::default() }
    }
}

impl Logic for Memory {
    #[logic]
    fn update(&mut self) {
        self.state.next = self.current.q.val();
        if self.learns.val() && !self.idle.val() {
            self.writes.d.next = (self.writes.q.val() << 1) | self.valid.val();
        } else {
            self.writes.d.next = 0.into();
        }
        self.stages[0].d.next = self.context.val() & self.mask.val();
        self.same.next = 0.into();
        for k in 0..4 {
            self.stages[k + 1].d.next = self.stages[k].q.val();
            self.same.next = self.same.val().replace_bit(
                k,
                self.writes.q.val().get_bit(k + 1) && self.stages[k + 1].q.val() == self.stages[0].q.val(),
            );
        }
        self.matches[0].d.next = self.same.val();
        self.matches[1].d.next =
            self.matches[0].q.val().replace_bit(2, self.matches[0].q.val().get_bits::<2>(2).any());
        self.forwards_near.next = self.writes.q.val().get_bit(2) && self.matches[1].q.val().get_bit(0);
        self.forwards_far.next =
            self.writes.q.val().get_bit(2) && self.matches[1].q.val().get_bits::<3>(0) == 4;

        self.ram.read.next = true;
        self.ram.read_address.next = self.stages[0].q.val();
        self.stored.d.next = self.ram.state.val();
        // The newest state of the context wins.
        if self.matches[0].q.val().get_bit(2) {
            self.far.d.next = self.written.q.val();
        } else {
            self.far.d.next = self.older.q.val();
        }
        if self.matches[1].q.val().get_bit(0) {
            self.current.d.next = self.next_state.val();
        } else if self.matches[1].q.val().get_bit(1) {
            self.current.d.next = self.written.q.val();
        } else if self.matches[1].q.val().get_bit(2) {
            self.current.d.next = self.far.q.val();
        } else {
            self.current.d.next = self.stored.q.val();
        }

        self.written.d.next = self.next_state.val();
        self.older.d.next = self.written.q.val();
        self.ram.write.next = self.writes.q.val().get_bit(4) || self.fill.val().valid;
        self.fills_alone.next = !self.learns.val()
            || !self.fill.val().valid
            || !self.writes.q.val().get_bit(4)
            || self.idle.val();
        if self.fill.val().valid || !self.learns.val() {
            self.ram.write_address.next = self.fill.val().context & self.mask.val();
            self.ram.write_state.next = self.fill.val().state.into();
        } else {
            self.ram.write_address.next = self.stages[4].q.val();
            self.ram.write_state.next = self.written.q.val();
        }
    }
}
