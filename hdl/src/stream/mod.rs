//! Blocks that both coders share.

mod fifo;
mod packer;
mod raster;
mod session;
mod shell;
mod skid;
mod unpacker;

pub use fifo::Fifo;
pub use packer::Packer;
pub use raster::{Raster, Swizzle};
pub use shell::{Beat, Shell, Size};
pub use skid::Skid;
pub use unpacker::Unpacker;
