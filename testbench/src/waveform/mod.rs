//! Samples to VCD and back.

mod read;
mod write;

pub use read::{Found, WaveReader};
pub use write::WaveWriter;
