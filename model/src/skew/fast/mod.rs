//! The fast paths: the reference's decisions, made a word at a time. They have no circuit.
//!
//! `rows` joins a walk along each row (`walker` picks `skipping` or `stretch`, both on `shares`) to the
//! `coding` of its decisions (`estimator`, `interval` and `code`, with the short cuts `span` and `leap`).
//! `decide` is the joint between the two.

mod code;
mod coding;
mod decide;
mod estimator;
mod interval;
mod leap;
mod rows;
mod shares;
mod skipping;
mod span;
mod stretch;
mod walker;

pub(super) use code::{CodeReader, CodeWriter, Register};
pub(super) use estimator::{State, starting_states, thresholds};
pub(super) use interval::Interval;
pub(super) use rows::{decoder, encoder};
pub(super) use shares::{LazyShares, Shares, word_at};
pub(super) use skipping::{barred, next_row, nonzero_bytes};
pub(crate) use walker::coded_pixels;
