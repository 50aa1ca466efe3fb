//! The parts of rust-hdl that the circuits use, with its quirks kept behind a few types of ours.
//!
//! A block is a struct that derives `LogicBlock`, `Circuit` and `Default`, with an `update` under `#[logic]`.
//! Its doc comments, and the comments in `update`, come out in the Verilog. Rules for an `update`, whose macros
//! translate syntax and know no types:
//! - A number that comes from the configuration or a const generic is a [`Fixed`] field.
//! - A block that only some configurations have is an [`Optional`], used in a `for` loop.
//! - `get_bits` both slices and widens, and `into` turns a record into bits or back.
//! - The clock needs no wiring, and a register holds unless it is assigned. Its `d` cannot be read.
//! - Verilog cannot slice an expression, so give one that is sliced a wire.
//! - `connect!(from, to)` joins two streams: two inner blocks', or a block's own to an inner one.

pub mod describe;
mod memory;
mod number;
mod optional;
mod part;
mod record;
mod sum;
mod wide;

pub use describe::{Description, Field, Kind, Type};
pub use memory::{Lookup, Ram, Rom};
pub use number::U;
pub use optional::Optional;
pub use part::{Circuit, Fixed, Invariant, Loading, Part, Probe, Value, drive};
pub use pastey::paste;
pub use rust_hdl::core::prelude::{
    Block, Clock, Constant, In, Local, Logic, LogicBlock, LogicInterface, LogicState, Out, Signal, Synth,
    TypeDescriptor, TypeField, TypeKind, VCDValue, Verilog, VerilogLiteral, ast, block, clog2, hdl_gen,
    logic, probe, synth, type_descriptor,
};
pub use rust_hdl::prelude::{Bits, DFF, ToBits};
pub use skewbit_hdl_macros::{Bundle, Circuit, logic};
pub use sum::Sum;
pub use wide::Wide;

pub use crate::{comment, record};

/// An input port.
pub type Input<T = bool> = Signal<In, T>;
/// An output port.
pub type Output<T = bool> = Signal<Out, T>;
/// A named value inside a block.
pub type Wire<T = bool> = Signal<Local, T>;
/// A register. It has no reset and, in our Verilog, no initial value.
pub type Reg<T = bool> = DFF<T>;

/// What `#[logic]` puts into an `update`: a comment for the Verilog, or the start of the block's work.
#[doc(hidden)]
#[macro_export]
macro_rules! comment {
    ($text:literal) => {};
    ($block:expr) => {
        Circuit::start($block)
    };
}

/// The bits that can address `count` things; at least one.
pub fn address_bits(count: usize) -> usize {
    count.max(2).next_power_of_two().ilog2() as usize
}
