//! Fields to bytes and back. Fields are packed from the lowest bit of each byte, their own lowest bit first,
//! so a wide beat of a core is one little-endian number.

use bitvec::prelude::*;

use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Packer(BitVec<u8, Lsb0>);

impl Packer {
    pub fn put(&mut self, value: u64, bits: u32) {
        self.0.extend((0..bits).map(|place| value >> place & 1 == 1));
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.0.set_uninitialized(false);
        self.0.into_vec()
    }
}

/// The bits of a payload that are not yet read.
pub(super) struct Unpacker<'a>(pub &'a BitSlice<u8, Lsb0>);

impl Unpacker<'_> {
    /// The next bits, with zeros after the payload's end.
    pub fn peek(&self, bits: u32) -> u64 {
        self.0.iter().by_vals().zip(0..bits).map(|(bit, place)| u64::from(bit) << place).sum()
    }

    pub fn take(&mut self, bits: u32) -> Result<u64> {
        let value = self.peek(bits);
        self.0 = self.0.get(bits as usize..).ok_or(Error::CutShort)?;
        Ok(value)
    }
}
