//! The video wrapper.

mod admit;
mod capture;
mod decoder;
mod encoder;
mod input;
mod output;
mod repair;

pub use decoder::VideoDecoder;
pub use encoder::VideoEncoder;
pub use input::VideoInput;
pub use output::VideoOutput;

use crate::{Design, Role};

fn fifo_words(design: &Design, role: Role) -> usize {
    let fifo = design.video_fifo(role).expect("the design's pixels are video");
    (fifo.pixels / design.wrappers().word_pixels()) as usize
}
