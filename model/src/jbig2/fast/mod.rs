//! The fast paths: the reference's decisions, with blank stretches taken many at once. They have no circuit,
//! and no arithmetic in common with the reference.
//!
//! `walk` goes along each row, with what `above` finds in the rows above it, and drives an `encoder` or a
//! `decoder`. Both look up their `states`.

mod above;
mod decoder;
mod encoder;
mod states;
mod walk;

pub(super) use decoder::Decoder;
pub(super) use encoder::Encoder;
