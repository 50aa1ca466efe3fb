//! The fast paths of lanes. They have no circuit.
//!
//! `lane` codes a row of a `band`, a word at a time, for either side. A lane's interval goes on from frame to frame,
//! so the `encoder` can run all lanes apart and cut their code into frames afterwards. The `decoder` runs rows on
//! several threads, each a little behind the row above.

mod band;
mod decoder;
mod encoder;
mod lane;

pub(super) use decoder::Decoder;
pub(super) use encoder::Encoder;
