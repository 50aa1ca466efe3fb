//! The skew coder: binary arithmetic coding in which the less probable symbol (LPS) always has the
//! probability 2^-Q, so that shifts replace multiplication. It follows Gladišová and Mihalík,
//! "Context-based arithmetic encoding of binary images".
//!
//! A pixel passes four stages, each a module here and a circuit of the same name in `skewbit-hdl`:
//! `context` (with `skip`), `estimator`, `interval` and `carry`. `fast`, `stretch`, `leap`, `shares`
//! and `span` make the same decisions a word at a time, and have no circuit.

mod carry;
mod config;
mod context;
mod counts;
mod decision;
#[doc(hidden)]
pub mod estimator;
mod fast;
mod interval;
mod leap;
pub(crate) mod reference;
mod rows;
mod shares;
#[doc(hidden)]
pub mod skip;
mod span;
#[doc(hidden)]
pub mod steer;
mod stretch;
mod table;
mod template;
mod walker;

pub use config::{Config, Model};
pub(crate) use counts::Counts;
pub(crate) use rows::{RowDecoder, RowEncoder};
pub use table::{Bank, Prediction, Skew, Table};
pub use template::Template;
pub(crate) use walker::coded_pixels;
