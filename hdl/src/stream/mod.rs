//! Streams, and the blocks that buffer them and change their width.

mod bundle;
mod fifo;
mod packer;
mod skid;
mod unpacker;

pub use bundle::{Beat, Keep, Sink, Source};
pub use fifo::Fifo;
pub use packer::{Packer, Token};
pub use skid::Skid;
pub use unpacker::Unpacker;
