//! The skewbit cores as rust-hdl circuits: an encoder and a decoder for each coder, behind one set of
//! AXI4-Stream ports. They are cut at the same joints as `skewbit-model`, and use its names.
//!
//! ```
//! use skewbit_hdl::{Design, Inputs, Role};
//! use skewbit_model::Preset;
//!
//! let design = Design::new(Preset::Transition.coder(), 1728)?;
//! let mut core = design.build(Role::Encoder);
//! core.cycle(Inputs { rst: true, ..Inputs::default() });
//! let clocks = (0..100).position(|_| core.cycle(Inputs::default()).0.s_axis_tready);
//! assert!(clocks.is_some(), "the core gets ready for an image");
//! # Ok::<(), skewbit_hdl::Unsupported>(())
//! ```
//!
//! - `kit`: numbers, records and memories on top of rust-hdl.
//! - `stream`: the shell that every core shares, buffers, and the bit packer and unpacker.
//! - `skew` and `transition`: the coders' stages.

// A circuit's public fields are its ports. They are commented where the name does not say it all.
#![allow(missing_docs)]

mod bounds;
mod design;
mod kit;
mod ports;
mod skew;
mod stream;
mod transition;

pub use bounds::{Bounds, Limit};
pub use design::{Design, Role, Unsupported};
#[doc(hidden)]
pub use kit::U;
#[doc(hidden)]
pub use ports::{Core, Event, Inputs, Outputs, Probes};

/// Single blocks, for the proofs and the stage tests. No part of the stable interface.
#[doc(hidden)]
pub mod blocks {
    pub use crate::skew::{CodeWriter, DecodingInterval, EncodingInterval, Stuffer};
    pub use crate::stream::{Fifo, Skid};
    pub use crate::transition::{Rank, Unrank};
}
