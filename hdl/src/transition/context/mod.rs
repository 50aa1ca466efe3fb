//! The engines of the transition coder with contexts, which process one word of 32 pixels in each clock.
//!
//! A table gives each pixel a *class* and four predictions, from eleven pixels of the rows above. The two pixels to the
//! left choose among the predictions. An *error* is a pixel that differs from its prediction. A word's *token* has the
//! numbers of errors among its sure and its doubtful pixels, the ranks of their places, and its raw pixels.
//!
//! ```text
//! encoder   predictor ─► errors ─► gather ─► rank ─► tokens ─► packer
//! decoder   predictor ─► parser ─► unrank ─► scatter ─► resolver ─► FIFO
//!              ▲                                           │
//!              └─────────────── the rows above ◄───────────┘
//! ```
//!
//! Each engine is a pipeline that never stalls, followed by a FIFO. A word has its first pixel in the top bit.

mod checks;
mod class;
mod decoder;
mod encoder;
mod family;
mod gather;
mod hard_images;
mod lookup;
mod parse;
mod predictor;
mod rank;
mod resolve;
mod rows;
mod signals;
mod supply;
mod taps;
mod token;
mod unrank;

pub use class::Class;
pub use gather::{Gather, Scatter};
pub use rank::{ErrorRank, Ranking};
pub use resolve::Resolver;
pub use unrank::{ErrorUnrank, Unranking};
