//! Coding one payload row by row, in memory that does not grow with the height.

use std::io::Read;

use crate::skew::{self, Table};
use crate::{Coder, Error, Result, check_size, stride, transition};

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
    match (coder, table) {
        (Coder::Skew(config), Some(table)) if config.is_static() => table.check_fits(config.template()),
        (_, Some(_)) => Err(Error::Argument("only a static coder takes a table".into())),
        (_, None) if coder.is_static() => Err(Error::Argument("a static coder needs a table".into())),
        (_, None) => Ok(()),
    }
}

enum Family<S, T> {
    Skew(Box<S>),
    Transition(Box<T>),
}

/// Turns rows into one payload.
pub struct Encoder {
    family: Family<skew::RowEncoder, transition::RowEncoder>,
    width: u32,
}

impl Encoder {
    /// Starts an image. A static coder needs its `table`; any other takes none.
    pub fn new(coder: &Coder, width: u32, table: Option<&Table>) -> Result<Self> {
        check_start(coder, width, table)?;
        let family = match coder {
            Coder::Skew(config) => Family::Skew(skew::RowEncoder::new(config, width, table).into()),
            Coder::Transition(config) => {
                Family::Transition(transition::RowEncoder::new(config, width).into())
            }
        };
        Ok(Self { family, width })
    }

    /// Codes the next row. Padding bits are ignored.
    pub fn write_row(&mut self, row: &[u8]) -> Result<()> {
        check_row(row, self.width)?;
        match &mut self.family {
            Family::Skew(encoder) => encoder.write_row(row),
            Family::Transition(encoder) => encoder.write_row(row),
        }
        Ok(())
    }

    /// Moves the payload bytes that are final to the end of `sink`.
    pub fn drain(&mut self, sink: &mut Vec<u8>) {
        sink.append(match &mut self.family {
            Family::Skew(encoder) => encoder.bytes(),
            Family::Transition(encoder) => encoder.bytes(),
        });
    }

    /// Ends the image, and returns the bytes not yet drained.
    pub fn finish(self) -> Vec<u8> {
        match self.family {
            Family::Skew(encoder) => encoder.finish(),
            Family::Transition(encoder) => encoder.finish(),
        }
    }
}

/// The payload bytes that a decoder has in reach: enough for any row, or all that are left.
#[derive(Default)]
pub(crate) struct Input {
    pub bytes: Vec<u8>,
    /// The first byte not yet used. It passes the end when the decoder reads the zeros that follow.
    pub position: usize,
    ended: bool,
}

impl Input {
    pub fn whole(bytes: &[u8]) -> Self {
        Self { bytes: bytes.to_vec(), position: 0, ended: true }
    }

    fn fill(&mut self, source: &mut dyn Read, needed: usize) -> Result<()> {
        if self.ended || self.bytes.len() - self.position >= needed {
            return Ok(());
        }
        self.bytes.drain(..self.position);
        self.position = 0;
        let wanted = needed.max(1 << 16);
        // A source may carry one of our own errors, as the container's does.
        let read = source.take(wanted as u64).read_to_end(&mut self.bytes);
        self.ended = read.map_err(|error| error.downcast().unwrap_or_else(Error::Io))? < wanted;
        Ok(())
    }
}

/// Turns one payload into rows.
pub struct Decoder {
    family: Family<skew::RowDecoder, transition::RowDecoder>,
    input: Input,
    /// Bytes that one row can use, with the decoders' look-ahead.
    reach: usize,
    width: u32,
}

impl Decoder {
    /// Starts an image. A static coder needs its `table`; any other takes none.
    pub fn new(coder: &Coder, width: u32, table: Option<&Table>) -> Result<Self> {
        check_start(coder, width, table)?;
        let family = match coder {
            Coder::Skew(config) => Family::Skew(skew::RowDecoder::new(config, width, table).into()),
            Coder::Transition(config) => {
                Family::Transition(transition::RowDecoder::new(config, width).into())
            }
        };
        // Twice the encoder's bound: a damaged payload may hold longer tokens than an encoder picks.
        let reach = 2 * coder.max_payload_bytes(width, 1) as usize + 32;
        Ok(Self { family, input: Input::default(), reach, width })
    }

    /// Decodes the next row. `source` is the payload, the same at each call, and is read ahead.
    /// [`Coder::decode`] says which bytes may follow the payload in it.
    pub fn read_row(&mut self, source: &mut dyn Read, row: &mut [u8]) -> Result<()> {
        check_row(row, self.width)?;
        self.input.fill(source, self.reach)?;
        match &mut self.family {
            Family::Skew(decoder) => decoder.read_row(&mut self.input, row),
            Family::Transition(decoder) => decoder.read_row(&mut self.input, row),
        }
    }

    /// Ends the image. Fails if the payload has promised more pixels than were read.
    pub fn finish(self) -> Result<()> {
        match self.family {
            Family::Skew(_) => Ok(()),
            Family::Transition(decoder) => decoder.finish(),
        }
    }
}
