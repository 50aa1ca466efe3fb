//! The fast paths: the reference's decisions, made a word at a time. They have no circuit.
//!
//! `shares` looks up the addresses of a block's pixels in all tables at once, in vectors. `walk` goes along a row,
//! `weights` is the estimator, and `rows` joins them to the skew coder's interval and code register.

mod rows;
mod shares;
mod walk;
mod weights;

pub(super) use rows::{decoder, encoder};
pub(super) use shares::LazyShares;
