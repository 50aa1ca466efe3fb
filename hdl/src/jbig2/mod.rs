//! The JBIG2 encoder engine, for one generic region of ITU-T T.88. There is no decoder engine.
//!
//! A pixel is *blank* if it and its whole context have one colour. `context` turns each stretch of blank pixels
//! into one decision that repeats, and `interval` takes many repeats in a clock while they need no renormalisation.

mod code;
mod context;
mod encoder;
mod family;
mod interval;

pub use encoder::Encoder;

use crate::kit::*;

record! {
    /// A pixel to code, after some more of the same.
    pub struct Decision {
        /// Tap n's pixel is in bit n.
        pub context: U<16>,
        /// The pixel.
        pub bit: bool,
        /// The pixels before it that have the same context and value, and no decision of their own.
        pub repeats: U<16>,
    }
}
