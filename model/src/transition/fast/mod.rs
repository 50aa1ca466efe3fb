//! The fast paths: the reference's tokens, with runs passed over at once and ranks taken from tables.

mod parse;
mod predict;
mod rank;
mod rows;
mod token;

pub(super) use rows::{decoder, encoder};
