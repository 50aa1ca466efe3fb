//! What a transition core shows the testbench.

use super::Ranked;
use crate::Probes;
use crate::kit::*;
use crate::ports::Events;

#[derive(LogicBlock, Default)]
pub struct Probe<const N: usize> {
    pub ranked: Input<Ranked<N>>,
    pub front_stall: Input,
    pub coder_stall: Input,
    pub back_stall: Input,
    pub probes: Output<Probes>,
    events: Events,
}

impl<const N: usize> Logic for Probe<N> {
    #[hdl_gen]
    fn update(&mut self) {
        self.events.forward_near.next = false;
        self.events.forward_far.next = false;
        self.events.carry.next = false;
        self.events.stuffing.next = false;
        self.events.front_stall.next = self.front_stall.val();
        self.events.coder_stall.next = self.coder_stall.val();
        self.events.back_stall.next = self.back_stall.val();
        self.probes.next.events = self.events.bits.val();
        self.probes.next.rank_valid = self.ranked.val().valid;
        self.probes.next.raw = self.ranked.val().raw;
        self.probes.next.transitions = self.ranked.val().transitions;
        self.probes.next.rank = self.ranked.val().rank.get_bits::<64>(0);
    }
}
