//! What every core looks like from outside.

use rust_hdl::core::simulate::simulate;

use crate::kit::*;

record! {
    /// The input ports, each at its widest. A core ignores the bits and ports that it does not have.
    pub struct Inputs {
        pub rst: bool,
        pub cfg_width: U<16>,
        pub cfg_height: U<24>,
        pub s_axis_tdata: U<128>,
        pub s_axis_tkeep: U<16>,
        pub s_axis_tvalid: bool,
        pub s_axis_tlast: bool,
        pub m_axis_tready: bool,
        pub table_write: bool,
        pub table_address: U<16>,
        pub table_data: U<5>,
    }
}

record! {
    /// The output ports, likewise. Each comes straight from a register.
    pub struct Outputs {
        pub s_axis_tready: bool,
        pub m_axis_tdata: U<128>,
        pub m_axis_tkeep: U<16>,
        pub m_axis_tvalid: bool,
        pub m_axis_tlast: bool,
        pub m_axis_tuser: bool,
        pub error: bool,
    }
}

record! {
    /// Inner values for the testbench, each stage with its own strobe. In Verilog they are wires named
    /// `probe_*` that drive nothing.
    pub struct Probes {
        pub context_valid: bool,
        pub context: U<16>,
        pub estimator_valid: bool,
        pub mps: bool,
        /// Q.
        pub skew: U<4>,
        pub interval_valid: bool,
        /// The mantissa of A.
        pub mantissa: U<16>,
        pub rank_valid: bool,
        pub raw: bool,
        /// S.
        pub transitions: U<7>,
        /// NUM.
        pub rank: U<64>,
        /// One bit for each [`Event`].
        pub events: U<8>,
    }
}

/// The bits of [`Probes::events`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// A state is taken from the decision just before, and not from memory.
    ForwardNear,
    /// Likewise from an earlier one.
    ForwardFar,
    /// A carry reaches the guard; in a decoder, a stuffed carry is added.
    Carry,
    /// A bit is stuffed or removed.
    Stuffing,
    /// The first stage has work and must wait.
    FrontStall,
    /// The coding stage must wait: for the queue in an encoder, for payload in a decoder.
    CoderStall,
    /// The last stage has a beat that the shell cannot take.
    BackStall,
}

/// Gathers the events of one clock.
#[derive(LogicBlock, Default)]
pub(crate) struct Events {
    pub forward_near: Input,
    pub forward_far: Input,
    pub carry: Input,
    pub stuffing: Input,
    pub front_stall: Input,
    pub coder_stall: Input,
    pub back_stall: Input,
    pub bits: Output<U<8>>,
}

impl Logic for Events {
    #[hdl_gen]
    fn update(&mut self) {
        self.bits.next = self.forward_near.val().into();
        self.bits.next = self.bits.val().replace_bit(1, self.forward_far.val());
        self.bits.next = self.bits.val().replace_bit(2, self.carry.val());
        self.bits.next = self.bits.val().replace_bit(3, self.stuffing.val());
        self.bits.next = self.bits.val().replace_bit(4, self.front_stall.val());
        self.bits.next = self.bits.val().replace_bit(5, self.coder_stall.val());
        self.bits.next = self.bits.val().replace_bit(6, self.back_stall.val());
    }
}

/// An encoder or a decoder: a block with the signals `clock`, `inputs`, `outputs` and `probe`.
pub trait Core: Block + Send {
    /// Sets the clock and the inputs, lets the logic settle, and returns what it then shows.
    fn settle(&mut self, clock: bool, inputs: Inputs) -> (Outputs, Probes);

    /// Runs one clock, and returns what its rising edge sees.
    fn cycle(&mut self, inputs: Inputs) -> (Outputs, Probes) {
        let seen = self.settle(false, inputs);
        self.settle(true, inputs);
        seen
    }
}

pub(crate) fn settle(block: &mut impl Block) {
    assert!(simulate(block, 200), "the cores have no combinational loop");
}

/// Implements [`Core`] for a top block with these const generics.
macro_rules! impl_core {
    ($name:ident<$($n:ident),*>) => {
        impl<$(const $n: usize),*> crate::Core for $name<$($n),*> {
            fn settle(&mut self, clock: bool, inputs: Inputs) -> (Outputs, Probes) {
                self.clock.next = clock.into();
                self.inputs.next = inputs;
                crate::ports::settle(self);
                (self.outputs.val(), self.probe.val())
            }
        }
    };
}

pub(crate) use impl_core;
