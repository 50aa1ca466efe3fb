//! Lanes: skew coders side by side, each with every Nth row of the image, and one payload for them all.
//!
//! A lane makes one decision for each pixel, and never skips, so its rate does not depend on the image. `schedule`
//! says when each word of pixels is coded, and so which frame of the payload holds its code. `reference` is the
//! format in plain steps, and `fast` gives the same bytes with the lanes spread over threads.

mod config;
mod family;
mod fast;
pub(crate) mod presets;
mod reference;
#[doc(hidden)]
pub mod schedule;

#[doc(hidden)]
pub use config::BLIND_TAPS;
pub use config::Config;
pub(crate) use family::FACTS;
#[doc(hidden)]
pub use reference::{steer, unequal};
