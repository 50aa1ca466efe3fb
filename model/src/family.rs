//! Everything that differs from one coder to the next. A *family* is a coder with its parameters left open.
//!
//! Each family has a folder with its `FACTS` and a `Config` that implements [`Family`],
//! and a line in `coder.rs`.

use std::io::Read;
use std::panic::{RefUnwindSafe, UnwindSafe};

use crate::fields::Fields;
use crate::input::Input;
use crate::keys::{File, Located};
use crate::skew::{self, Bank, Table};
use crate::step::Step;
use crate::{Bitmap, Result};

/// The properties of a family that do not depend on its parameters.
pub(crate) struct Facts {
    /// The value of `coder` in a configuration file: the name of the family's variant of `Coder`, in lower
    /// case and with hyphens.
    pub name: &'static str,
    /// The first byte of the family's coder record in a `.skb` file.
    pub number: u8,
    /// The family's keys in a configuration file, other than `coder`.
    pub keys: &'static [&'static str],
    /// The names of the values in each [`Step`] of the family's trace.
    pub trace_columns: &'static [&'static str],
    /// Whether the family's decoder reads the bytes that come after a payload.
    pub reads_past_payload: bool,
}

/// A valid configuration of one family. Sizes and tables have been checked before they come here.
pub(crate) trait Family {
    /// The fast encoder.
    fn encoder(&self, width: u32, table: Option<&Table>) -> Box<dyn RowEncoder>;
    /// The fast decoder.
    fn decoder(&self, width: u32, table: Option<&Table>) -> Box<dyn RowDecoder>;
    /// Codes an image with the reference model, and passes each step to `observe`.
    fn reference_encode(
        &self,
        image: &Bitmap,
        table: Option<&Table>,
        observe: &mut dyn FnMut(Step),
    ) -> Vec<u8>;
    /// Decodes an image with the reference model.
    fn reference_decode(
        &self,
        bytes: &[u8],
        table: Option<&Table>,
        width: u32,
        height: u32,
    ) -> Result<Bitmap>;
    /// An upper bound on the size in bits of the payload of any image of this size.
    fn max_payload_bits(&self, width: u32, height: u32) -> u64;
    /// The most bytes that a decoder uses for one row of any payload. This is more than the encoder's bound,
    /// since a damaged or foreign payload may hold longer codes than an encoder picks.
    fn max_row_bytes(&self, width: u32) -> usize {
        2 * self.max_payload_bits(width, 1).div_ceil(8) as usize
    }
    /// The length of the payload at the start of `bytes`, if a payload marks its own end and states its image's size.
    fn own_length(&self, _bytes: &[u8]) -> Option<usize> {
        None
    }
    /// The coder's tables, if this is a static coder: one that needs a table with each payload.
    fn static_model(&self) -> Option<&dyn Static> {
        None
    }
    /// The skew coder that training starts from, if this is one.
    fn trainable(&self) -> Option<&skew::Config> {
        None
    }
    /// Writes the coder record, without its first byte.
    fn write_record(&self, omit_bank: bool) -> Vec<u8>;
    /// Reads the bytes that `write_record` wrote.
    fn read_record(fields: &mut Fields) -> Result<(Self, Option<AbsentBank>)>
    where
        Self: Sized;
    /// Writes the configuration file, without its first line.
    fn write_keys(&self) -> String;
    /// Reads the keys that `write_keys` wrote.
    fn read_keys(file: &File) -> Located<Self>
    where
        Self: Sized;
}

/// Where a static coder's tables come from.
pub(crate) trait Static {
    /// The number of entries in a table.
    fn entries(&self) -> usize;
    /// The coder's model bank, if it has one.
    fn bank(&self) -> Option<&Bank>;
    /// The one table for all stripes and tiles of a page.
    fn fit(&self, images: &[Raster]) -> Table;
}

/// An image as its width and the bytes of its rows.
#[derive(Clone, Copy)]
pub(crate) struct Raster<'a> {
    pub width: u32,
    pub bytes: &'a [u8],
}

impl Raster<'_> {
    pub fn rows(&self) -> std::slice::Chunks<'_, u8> {
        self.bytes.chunks(crate::stride(self.width))
    }
}

/// A bank that a coder record names but does not hold.
pub(crate) struct AbsentBank {
    pub name: String,
    pub checksum: u32,
}

/// A family's implementation of [`Encoder`](crate::Encoder). The bounds give `Encoder` its auto traits.
pub(crate) trait RowEncoder: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Codes a row, and ignores its padding bits.
    fn write_row(&mut self, row: &[u8]);
    /// The output bytes that no carry can change any more. The caller may remove them.
    fn bytes(&mut self) -> &mut Vec<u8>;
    /// Ends the payload, and returns the bytes not yet taken.
    fn finish(self: Box<Self>) -> Vec<u8>;
}

/// A family's implementation of [`Decoder`](crate::Decoder).
pub(crate) trait RowDecoder: Send + Sync {
    /// Reads more of the source before each row. Only a decoder that needs more than
    /// [`Family::max_row_bytes`] bytes implements this.
    fn gather(&mut self, _input: &mut Input, _source: &mut dyn Read) -> Result<()> {
        Ok(())
    }
    /// Decodes a row, with zeros for its padding bits.
    fn read_row(&mut self, input: &mut Input, row: &mut [u8]) -> Result<()>;
    /// Whether [`RowDecoder::gather`] has taken code for rows that have not been read.
    fn holds_more_rows(&self) -> bool {
        false
    }
    /// Fails if the payload codes more pixels than were read.
    fn finish(&mut self, input: &mut Input) -> Result<()>;
}
