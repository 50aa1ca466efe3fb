//! The transition engines: a word every clock, whatever the image. `N` is the length of a word, and `W` the
//! width of a payload beat, which holds the longest token.
//!
//! Each engine is a pipeline that never stalls, with a queue at its end; back-pressure only stops its input.

mod decoder;
mod encoder;
mod family;
mod parse;
mod predict;
mod probes;
mod rank;
mod token;
mod unrank;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use rank::Rank;
pub use unrank::Unrank;

use crate::kit::*;

record! {
    /// A word as it is sent: itself, or its difference from the word above.
    pub struct Choice<const N: usize> {
        pub valid: bool,
        pub last: bool,
        pub raw: bool,
        pub word: U<N>,
    }
}

record! {
    /// The same word as S and NUM.
    pub struct Ranked<const N: usize> {
        pub valid: bool,
        pub last: bool,
        pub raw: bool,
        pub transitions: U<7>,
        pub rank: U<N>,
    }
}
