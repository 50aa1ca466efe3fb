//! The G4 coder as the rest of the crate sees it.

use super::{Config, fast, reference};
use crate::family::{AbsentBank, Facts, Family, RowDecoder, RowEncoder};
use crate::fields::Fields;
use crate::keys::{File, Located};
use crate::skew::{self, Table};
use crate::step::Step;
use crate::{Bitmap, Result};

pub(crate) const FACTS: Facts = Facts {
    name: "g4",
    number: 2,
    keys: &[],
    trace_columns: &["x", "y", "mode", "run"],
    reads_past_payload: false,
};

impl Family for Config {
    fn encoder(&self, width: u32, _: Option<&Table>) -> Box<dyn RowEncoder> {
        Box::new(fast::Encoder::new(width))
    }

    fn decoder(&self, width: u32, _: Option<&Table>) -> Box<dyn RowDecoder> {
        Box::new(fast::Decoder::new(width))
    }

    fn reference_encode(&self, image: &Bitmap, _: Option<&Table>, observe: &mut dyn FnMut(Step)) -> Vec<u8> {
        reference::encode(image, observe)
    }

    fn reference_decode(&self, bytes: &[u8], _: Option<&Table>, width: u32, height: u32) -> Result<Bitmap> {
        reference::decode(bytes, width, height)
    }

    fn static_model(&self) -> Option<&skew::Config> {
        None
    }

    fn trainable(&self) -> Option<&skew::Config> {
        None
    }

    /// No mode takes more than 7 bits for each pixel that a0 moves, as VL3 does for one. A row that starts
    /// black takes up to 7 more for its empty white run, and the end-of-block code takes 24.
    fn max_payload_bits(&self, width: u32, height: u32) -> u64 {
        7 * (u64::from(width) + 1) * u64::from(height) + 24
    }

    /// A horizontal mode with one white pixel and no black one takes 19 bits. A row's first mode, and one
    /// that fails, may take 21 for no pixel.
    fn max_row_bytes(&self, width: u32) -> usize {
        (19 * width as usize + 2 * 21).div_ceil(8)
    }

    fn write_record(&self, _: bool) -> Vec<u8> {
        Vec::new()
    }

    fn read_record(_: &mut Fields) -> Result<(Self, Option<AbsentBank>)> {
        Ok((Self, None))
    }

    fn write_keys(&self) -> String {
        String::new()
    }

    fn read_keys(_: &File) -> Located<Self> {
        Ok(Self)
    }
}
