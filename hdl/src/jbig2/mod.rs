//! The JBIG2 encoder engine, for one generic region of ITU-T T.88. There is no decoder engine.
//!
//! A *decision* is one pixel for the arithmetic coder, with its context. A pixel is *blank* if that pixel and its whole
//! context have one colour. The module `context` turns each run of blank pixels into one decision with a repeat count.
//! The module `interval` codes many repeats in one clock, as long as they need no renormalisation.

mod bounds;
mod checks;
mod code;
mod coder;
mod context;
mod decision;
mod encoder;
mod family;
mod interval;
mod states;
mod table;
mod taps;
mod variants;

pub(crate) use bounds::{BUFFERED_DECISIONS, BUFFERED_PIXELS, code_bits, most_steps};
pub use code::CodeWriter;
pub use coder::DecisionCoder;
pub use context::Contexts;
pub use decision::Decision;
pub use encoder::Encoder;
pub use interval::{Arithmetic, CodeUpdate, Interval, PendingDecision};
pub use states::LargeStateRam;
pub use table::{Estimate, NextState, State, estimate};
pub use taps::{PIXEL_BIT, Taps};
