//! The G4 engines, for ITU-T T.6. A beat is 32 pixels or 32 bits of payload.
//!
//! A *change* is a pixel that differs from the one to its left. As in the standard, a0 is where coding stands, a1
//! and a2 are the next changes in the current row, and b1 and b2 are the next two in the row above, the first of
//! them to the colour that a0 lacks. Both engines find the changes in a stage of their own, so that the loop
//! that follows has only comparisons.

mod changes;
mod decoder;
mod encoder;
mod family;
mod modes;
mod paint;
mod parse;
mod spans;
mod token;

pub use decoder::Decoder;
pub use encoder::Encoder;

use crate::kit::*;

record! {
    /// One mode, or one of the two runs of a horizontal mode.
    pub struct Element {
        /// 0 to 6 for a1 from 3 left of b1 to 3 right of it; 7 for a pass; 8 and 9 for the first and second run.
        pub mode: U<4>,
        /// The run is black.
        pub black: bool,
        /// The run's pixels.
        pub run: U<16>,
    }
}
