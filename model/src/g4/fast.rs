//! The reference, a row at a time.

use bitvec::prelude::*;

use super::reference::{self, Bits, Changes, Reader};
use crate::Result;
use crate::family::{RowDecoder, RowEncoder};
use crate::input::Input;

pub struct Encoder {
    width: u32,
    above: Changes,
    bits: Bits,
    bytes: Vec<u8>,
}

impl Encoder {
    pub fn new(width: u32) -> Self {
        Self { width, above: Changes::of(width, |_| false), bits: Bits::new(), bytes: Vec::new() }
    }
}

impl RowEncoder for Encoder {
    fn write_row(&mut self, row: &[u8]) {
        let row = Changes::of(self.width, |x| row.view_bits::<Msb0>()[x as usize]);
        reference::encode_row(&mut self.bits, &self.above, &row, 0, &mut |_| ());
        self.above = row;
        let whole = self.bits.len() / 8;
        self.bytes.extend(&self.bits.as_raw_slice()[..whole]);
        self.bits = self.bits[8 * whole..].to_bitvec();
    }

    fn bytes(&mut self) -> &mut Vec<u8> {
        &mut self.bytes
    }

    fn finish(self: Box<Self>) -> Vec<u8> {
        [self.bytes, reference::finish(self.bits)].concat()
    }
}

pub struct Decoder {
    width: u32,
    above: Changes,
    used_bits: usize,
}

impl Decoder {
    pub fn new(width: u32) -> Self {
        Self { width, above: Changes::of(width, |_| false), used_bits: 0 }
    }
}

impl RowDecoder for Decoder {
    fn read_row(&mut self, input: &mut Input, row: &mut [u8]) -> Result<()> {
        let mut reader = Reader(&input.bytes[input.position..].view_bits()[self.used_bits..]);
        let mut pixels = reference::decode_row(&mut reader, &self.above)?;
        let used = 8 * input.bytes.len() - reader.0.len();
        (input.position, self.used_bits) = (used / 8, used % 8);
        self.above = Changes::of(self.width, |x| pixels[x as usize]);
        pixels.set_uninitialized(false);
        row.copy_from_slice(pixels.as_raw_slice());
        Ok(())
    }

    fn finish(&self) -> Result<()> {
        Ok(())
    }
}
