//! The encoder's context memory.

use super::table::{Fill, StateRam};
use crate::kit::*;

/// Takes a context every clock and shows its state four clocks later, when it takes the next state.
///
/// The write lands a clock after that, so a read misses the last four decisions' writes. Contexts are
/// compared as they enter, and the newest match is forwarded.
#[derive(LogicBlock, Circuit, Default)]
pub struct Memory {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub fill: Input<Fill>,
    pub valid: Input,
    pub context: Input<U<16>>,
    pub state: Output<U<13>>,
    pub next_state: Input<U<13>>,
    pub forwards_near: Output,
    pub forwards_far: Output,

    learns: Fixed,
    mask: Fixed<U<16>>,
    /// Address, RAM output, registered output, estimator, write.
    stages: [Reg<U<16>>; 5],
    /// One bit for each stage that holds a decision which will write.
    writes: Reg<U<5>>,
    /// Bit k: the same context came k + 1 decisions earlier. One for each of the middle stages.
    matches: [Reg<U<4>>; 2],
    stored: Reg<U<13>>,
    current: Reg<U<13>>,
    written: Reg<U<13>>,
    older: Reg<U<13>>,
    far: Reg<U<13>>,
    same: Wire<U<4>>,
    ram: StateRam,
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
        self.writes.d.next = 0.into();
        if self.learns.val() && !self.idle.val() {
            self.writes.d.next = (self.writes.q.val() << 1) | self.valid.val();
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
        self.far.d.next = self.older.q.val();
        if self.matches[0].q.val().get_bit(2) {
            self.far.d.next = self.written.q.val();
        }
        self.current.d.next = self.stored.q.val();
        if self.matches[1].q.val().get_bit(0) {
            self.current.d.next = self.next_state.val();
        } else if self.matches[1].q.val().get_bit(1) {
            self.current.d.next = self.written.q.val();
        } else if self.matches[1].q.val().get_bit(2) {
            self.current.d.next = self.far.q.val();
        }

        self.written.d.next = self.next_state.val();
        self.older.d.next = self.written.q.val();
        self.ram.write.next = self.writes.q.val().get_bit(4) || self.fill.val().valid;
        self.ram.write_address.next = self.stages[4].q.val();
        self.ram.write_state.next = self.written.q.val();
        if self.fill.val().valid || !self.learns.val() {
            self.ram.write_address.next = self.fill.val().context & self.mask.val();
            self.ram.write_state.next = self.fill.val().state;
        }
    }
}
