//! Coding one payload row by row, in memory that does not grow with the height.

use std::io::Read;

use crate::family::{RowDecoder, RowEncoder};
use crate::input::Input;
use crate::skew::Table;
use crate::{Coder, Error, Result, check_size, stride};

fn check_row(row: &[u8], width: u32) -> Result<()> {
    match stride(width) {
        needed if needed == row.len() => Ok(()),
        needed => {
            Err(Error::Argument(format!("a row of {width} pixels is {needed} bytes, not {}", row.len())))
        }
    }
}

pub(crate) fn check_start(coder: &Coder, width: u32, table: Option<&Table>) -> Result<()> {
    check_size(width.into(), 1)?;
    match (coder.config().static_model(), table) {
        (Some(config), Some(table)) => table.check_entries(config.entries()),
        (Some(_), None) => Err(Error::Argument("a static coder needs a table".into())),
        (None, Some(_)) => Err(Error::Argument("only a static coder takes a table".into())),
        (None, None) => Ok(()),
    }
}

/// Turns rows into one payload.
pub struct Encoder {
    rows: Box<dyn RowEncoder>,
    width: u32,
}

impl Encoder {
    /// Starts an image. A static coder needs its `table`; any other takes none.
    pub fn new(coder: &Coder, width: u32, table: Option<&Table>) -> Result<Self> {
        check_start(coder, width, table)?;
        Ok(Self { rows: coder.config().encoder(width, table), width })
    }

    /// Codes the next row. Padding bits are ignored.
    pub fn write_row(&mut self, row: &[u8]) -> Result<()> {
        check_row(row, self.width)?;
        self.rows.write_row(row);
        Ok(())
    }

    /// Moves the payload bytes that are final to the end of `sink`.
    pub fn drain(&mut self, sink: &mut Vec<u8>) {
        sink.append(self.rows.bytes());
    }

    /// Ends the image, and returns the bytes not yet drained.
    pub fn finish(self) -> Vec<u8> {
        self.rows.finish()
    }
}

/// A payload's end marker and its last digits may stay unread. They have at most so many bytes.
const MOST_END_BYTES: usize = 8;

/// Turns one payload into rows.
pub struct Decoder {
    rows: Box<dyn RowDecoder>,
    input: Input,
    /// The most payload bytes that one row can need, including the decoder's look-ahead.
    reach: usize,
    width: u32,
}

impl Decoder {
    /// Starts an image. A static coder needs its `table`; any other takes none.
    pub fn new(coder: &Coder, width: u32, table: Option<&Table>) -> Result<Self> {
        check_start(coder, width, table)?;
        let reach = coder.config().max_row_bytes(width) + 32;
        Ok(Self { rows: coder.config().decoder(width, table), input: Input::default(), reach, width })
    }

    /// Decodes the next row. `source` is the payload, the same at each call, and the decoder reads ahead in
    /// it. [`Coder::decode`] says which bytes may follow the payload in it.
    pub fn read_row(&mut self, source: &mut dyn Read, row: &mut [u8]) -> Result<()> {
        check_row(row, self.width)?;
        self.input.fill(source, self.reach)?;
        self.rows.gather(&mut self.input, source)?;
        self.input.fill(source, self.reach)?;
        self.rows.read_row(&mut self.input, row)
    }

    /// Whether the payload clearly has more than the rows that were read. Zeros after it do not count.
    #[doc(hidden)]
    pub fn goes_on(&self) -> bool {
        let unused = self.input.bytes.iter().skip(self.input.position).filter(|&&byte| byte != 0);
        self.rows.holds_more_rows() || unused.count() > MOST_END_BYTES
    }

    /// Ends the image. Fails if the payload codes more pixels than were read.
    pub fn finish(mut self) -> Result<()> {
        self.rows.finish(&mut self.input)
    }
}
