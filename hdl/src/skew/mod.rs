//! The skew engines: one decision a clock. `W` is the pixels in a beat: 64 with skipping, else 8.
//!
//! Both engines start alike. A `raster::Window` reads the rows above, `skip` picks the blocks to code, and `context`
//! turns them into a stream of decisions with all of each context that the current row does not give.
//! The encoder's other stages then never stall; the decoder's all stall together.

mod assemble;
mod code;
mod context;
mod decoder;
mod encoder;
mod estimator;
mod family;
mod guard;
mod history;
mod interval;
mod issue;
mod lookahead;
mod memory;
mod skip;
mod table;
mod unguard;

pub use code::CodeWriter;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use family::random_table;
pub use guard::Guard;
pub use interval::{DecodingInterval, EncodingInterval};

use crate::kit::*;

record! {
    /// A decision to be made.
    pub struct Decision {
        pub valid: bool,
        /// The context, but for the pixels of the current row.
        pub base: U<16>,
        /// It flags a run, and is no pixel.
        pub flag: bool,
        /// It is a pixel of a run whose flag failed.
        pub failed: bool,
        /// The run's colour.
        pub colour: bool,
        /// The run's blocks less one.
        pub more_blocks: U<3>,
        /// Its value; in the encoder only.
        pub bit: bool,
        /// These four say what ends with it. For a flag they hold if the flag succeeds.
        pub block_end: bool,
        pub word_end: bool,
        pub row_end: bool,
        pub last: bool,
    }
}
