//! The transition engines: a word every clock, whatever the image. `N` is the length of a word, and `W` the
//! width of a payload beat, which holds the longest token.
//!
//! Each engine is a pipeline that never stalls, with a queue at its end; back-pressure only stops its input.

mod decoder;
mod encoder;
mod family;
mod group;
mod head;
mod parse;
mod predict;
mod probes;
mod rank;
mod runs;
mod token;
mod unrank;

pub use decoder::Decoder;
pub use encoder::Encoder;
pub use parse::Parse;
pub use predict::Predict;
pub use rank::Rank;
pub use token::Tokens;
pub use unrank::Unrank;

use crate::kit::*;

record! {
    /// A word as it is sent: itself, or its difference from the word above.
    pub struct Choice<const N: usize> {
        /// There is a word.
        pub valid: bool,
        /// It is the image's last.
        pub last: bool,
        /// It is sent itself, and not as its difference from the word above.
        pub raw: bool,
        /// What is sent, with the first pixel on top.
        pub word: U<N>,
    }
}

record! {
    /// A word as its number of transitions, S, and its rank, NUM.
    pub struct Ranked<const N: usize> {
        /// There is a word.
        pub valid: bool,
        /// It is the image's last.
        pub last: bool,
        /// It is sent itself, and not as its difference from the word above.
        pub raw: bool,
        /// S: the places where a bit differs from the one before it.
        pub transitions: U<7>,
        /// NUM: its rank among the words of that S.
        pub rank: U<N>,
    }
}
