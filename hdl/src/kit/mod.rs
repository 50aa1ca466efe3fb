//! The parts of rust-hdl that the circuits use, with its quirks kept behind a few types of ours.
//!
//! Rules for an `update` under `#[hdl_gen]`, which translates syntax and knows no types:
//! - A number that comes from the configuration or a const generic is a [`Fixed`] field.
//! - An optional block is a `Vec` of at most one, used in a `for` loop.
//! - `get_bits` both slices and widens.

mod memory;
mod number;
mod record;

pub use memory::{Lookup, Ram, Rom};
pub use number::U;
pub(crate) use record::record;
pub use rust_hdl::core::prelude::{
    Block, Clock, Constant, In, Local, Logic, LogicBlock, LogicState, Out, Signal, Synth, TypeDescriptor,
    TypeField, TypeKind, VCDValue, Verilog, VerilogLiteral, ast, block, clock, clog2, hdl_gen, logic, probe,
    synth, type_descriptor,
};
pub use rust_hdl::prelude::{Bits, DFF, ToBits, dff_setup};

/// An input port.
pub type Input<T = bool> = Signal<In, T>;
/// An output port.
pub type Output<T = bool> = Signal<Out, T>;
/// A named value inside a block.
pub type Wire<T = bool> = Signal<Local, T>;
/// A register. It has no reset and, in our Verilog, no initial value.
pub type Reg<T = bool> = DFF<T>;

/// A constant that is chosen when its block is built.
pub struct Fixed<T: Synth = bool>(Constant<T>);

impl<T: Synth> Fixed<T> {
    /// Fixes a value.
    pub fn new(value: impl Into<T>) -> Self {
        Self(Constant::new(value.into()))
    }

    /// The value.
    #[inline]
    pub fn val(&self) -> T {
        self.0.val()
    }
}

impl<T: Synth> Default for Fixed<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Synth> Logic for Fixed<T> {
    fn update(&mut self) {}
}

impl<T: Synth> Block for Fixed<T> {
    fn connect_all(&mut self) {}

    fn update_all(&mut self) {}

    fn has_changed(&self) -> bool {
        false
    }

    fn accept(&self, name: &str, probe: &mut dyn probe::Probe) {
        self.0.accept(name, probe);
    }
}

/// The bits that can address `count` things; at least one.
pub fn address_bits(count: usize) -> usize {
    count.max(2).next_power_of_two().ilog2() as usize
}

/// An optional block.
pub fn only_if<B>(wanted: bool, build: impl FnOnce() -> B) -> Vec<B> {
    wanted.then(build).into_iter().collect()
}
