//! The skid buffer.

use crate::kit::*;

/// Cuts every path of a stream, `ready` too. Latency 1. Takes a beat every clock, and holds two.
#[derive(LogicBlock, Default)]
pub struct Skid<T: Synth> {
    pub clock: Input<Clock>,
    pub reset: Input,
    /// Lowers `in_ready` from the next clock.
    pub close: Input,
    pub in_valid: Input,
    pub in_data: Input<T>,
    pub in_ready: Output,
    pub out_valid: Output,
    pub out_data: Output<T>,
    pub out_ready: Input,

    ready: Reg,
    valid: Reg,
    data: Reg<T>,
    spare_valid: Reg,
    spare: Reg<T>,
    /// A beat is here that is not in `data`.
    waiting: Wire,
    blocked: Wire,
}

impl<T: Synth> Logic for Skid<T> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, ready, valid, data, spare_valid, spare);
        self.in_ready.next = self.ready.q.val();
        self.out_valid.next = self.valid.q.val();
        self.out_data.next = self.data.q.val();

        self.waiting.next = self.spare_valid.q.val() || (self.in_valid.val() && self.ready.q.val());
        self.blocked.next = self.valid.q.val() && !self.out_ready.val();
        if !self.spare_valid.q.val() {
            self.spare.d.next = self.in_data.val();
        }
        if !self.blocked.val() {
            self.data.d.next = self.in_data.val();
            if self.spare_valid.q.val() {
                self.data.d.next = self.spare.q.val();
            }
        }
        self.valid.d.next = self.waiting.val() || self.blocked.val();
        self.spare_valid.d.next = self.waiting.val() && self.blocked.val();
        self.ready.d.next = !(self.close.val() || (self.waiting.val() && self.blocked.val()));

        if self.reset.val() {
            self.ready.d.next = false;
            self.valid.d.next = false;
            self.spare_valid.d.next = false;
        }
    }
}
