//! What a transition engine shows the testbench.

use super::Ranked;
use crate::kit::*;

/// Wires for the testbench, which drive nothing.
#[derive(LogicBlock, Circuit, Default)]
pub struct Probes<const N: usize> {
    /// The word between the rank and its token.
    pub ranked: Input<Ranked<N>>,
    /// That stage must wait.
    pub waits: Input,
    rank_valid: Probe,
    raw: Probe,
    /// S.
    transitions: Probe<U<7>>,
    /// NUM.
    rank: Probe<U<N>>,
    coder_stall: Probe,
}

impl<const N: usize> Logic for Probes<N> {
    #[logic]
    fn update(&mut self) {
        self.rank_valid.next = self.ranked.val().valid;
        self.raw.next = self.ranked.val().raw;
        self.transitions.next = self.ranked.val().transitions;
        self.rank.next = self.ranked.val().rank;
        self.coder_stall.next = self.waits.val();
    }
}
