//! Everything that differs from one coder to the next. A *family* is a coder with its parameters left open.
//!
//! Each family has a folder with its `FACTS` and a `Config` that implements [`Family`],
//! and a line in `coder.rs`.

use std::io::Read;
use std::panic::{RefUnwindSafe, UnwindSafe};

use crate::fields::Fields;
use crate::input::Input;
use crate::keys::{File, Located};
use crate::skew::{self, Table};
use crate::step::Step;
use crate::{Bitmap, Result};

/// What holds for a family, whatever its parameters.
pub(crate) struct Facts {
    /// The value of `coder` in a configuration file: its variant of `Coder`, in lower case.
    pub name: &'static str,
    /// The first byte of its coder record.
    pub number: u8,
    /// Its other keys of a configuration file.
    pub keys: &'static [&'static str],
    /// The names of the values in its [`Step`].
    pub trace_columns: &'static [&'static str],
    /// Whether its decoder reads on into the bytes after a payload.
    pub reads_past_payload: bool,
}

/// A valid configuration of one family. Sizes and tables have been checked before they come here.
pub(crate) trait Family {
    /// The fast encoder.
    fn encoder(&self, width: u32, table: Option<&Table>) -> Box<dyn RowEncoder>;
    /// The fast decoder.
    fn decoder(&self, width: u32, table: Option<&Table>) -> Box<dyn RowDecoder>;
    /// Codes an image in plain steps, and shows each to `observe`.
    fn reference_encode(
        &self,
        image: &Bitmap,
        table: Option<&Table>,
        observe: &mut dyn FnMut(Step),
    ) -> Vec<u8>;
    /// Decodes an image in plain steps.
    fn reference_decode(
        &self,
        bytes: &[u8],
        table: Option<&Table>,
        width: u32,
        height: u32,
    ) -> Result<Bitmap>;
    /// A size that no payload exceeds.
    fn max_payload_bits(&self, width: u32, height: u32) -> u64;
    /// The most bytes that a decoder uses for one row of any payload. That is more than the encoder's bound,
    /// since a damaged or foreign payload may hold longer codes than an encoder picks.
    fn max_row_bytes(&self, width: u32) -> usize {
        2 * self.max_payload_bits(width, 1).div_ceil(8) as usize
    }
    /// The skew coder whose table travels beside each payload, if one does.
    fn static_model(&self) -> Option<&skew::Config>;
    /// What training starts from, if there is anything to train.
    fn trainable(&self) -> Option<&skew::Config>;
    /// The coder record after its first byte.
    fn write_record(&self, omit_bank: bool) -> Vec<u8>;
    /// Reads that back.
    fn read_record(fields: &mut Fields) -> Result<(Self, Option<AbsentBank>)>
    where
        Self: Sized;
    /// The configuration file after its first line.
    fn write_keys(&self) -> String;
    /// Reads that back.
    fn read_keys(file: &File) -> Located<Self>
    where
        Self: Sized;
}

/// A bank that a coder record names but does not hold.
pub(crate) struct AbsentBank {
    pub name: String,
    pub checksum: u32,
}

/// The inside of an [`Encoder`](crate::Encoder), which owes its automatic traits to these.
pub(crate) trait RowEncoder: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Codes a row, and ignores its padding bits.
    fn write_row(&mut self, row: &[u8]);
    /// The bytes that are final. The caller may take them.
    fn bytes(&mut self) -> &mut Vec<u8>;
    /// Ends the payload, and returns the bytes not yet taken.
    fn finish(self: Box<Self>) -> Vec<u8>;
}

/// The inside of a [`Decoder`](crate::Decoder).
pub(crate) trait RowDecoder: Send + Sync {
    /// Called before each row, for a decoder that needs more of the source than [`Family::max_row_bytes`].
    fn gather(&mut self, _input: &mut Input, _source: &mut dyn Read) -> Result<()> {
        Ok(())
    }
    /// Decodes a row, with zeros for its padding bits.
    fn read_row(&mut self, input: &mut Input, row: &mut [u8]) -> Result<()>;
    /// Fails if the payload has promised more pixels than were read.
    fn finish(&self) -> Result<()>;
}
