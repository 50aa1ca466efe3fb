//! The one value that describes a coder, and whole-image coding with it.

use crate::skew::{self, Bank, Model, Table};
use crate::{Bitmap, Decoder, Encoder, Result, check_size, stride, transition};

/// A coder with all its parameters. Model, circuits, vectors and file header derive from it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coder {
    /// Context arithmetic coding by shifts.
    Skew(skew::Config),
    /// Words as their number of bit transitions and their rank.
    Transition(transition::Config),
}

/// One coded image: what an encoder core sends, and what it was loaded with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Payload {
    /// The packet. An encoder never leaves it empty.
    pub bytes: Vec<u8>,
    /// A static coder's table, which the bytes do not hold.
    pub table: Option<Table>,
}

impl Coder {
    /// The name of the coder's family, as in a configuration file.
    #[doc(hidden)]
    pub fn family(&self) -> &'static str {
        match self {
            Self::Skew(_) => "skew",
            Self::Transition(_) => "transition",
        }
    }

    /// The names of the values in each [`Step`](crate::trace::Step) of this coder. The first two are x and y.
    #[doc(hidden)]
    pub fn trace_columns(&self) -> &'static [&'static str] {
        match self {
            Self::Skew(_) => &["x", "y", "blocks", "context", "m", "Q", "A", "bit"],
            Self::Transition(_) => &["x", "y", "raw", "S", "NUM"],
        }
    }

    /// Whether this coder needs a [`Table`] beside each payload.
    pub fn is_static(&self) -> bool {
        matches!(self, Self::Skew(config) if config.is_static())
    }

    /// The entries of that table; 0 if there is none.
    pub fn table_entries(&self) -> usize {
        match self {
            Self::Skew(config) if config.is_static() => config.template().contexts(),
            _ => 0,
        }
    }

    /// The coder's model bank, if it has one.
    pub fn bank(&self) -> Option<&Bank> {
        let Self::Skew(config) = self else { return None };
        if let Model::Bank(bank) = config.model() { Some(bank) } else { None }
    }

    /// A static coder's table for an image: its own, or the cheapest of the bank. `None` for other coders.
    pub fn fit(&self, image: &Bitmap) -> Option<Table> {
        match self {
            Self::Skew(config) => config.fit(image.width(), [image.rows()]),
            Self::Transition(_) => None,
        }
    }

    /// Codes an image, with the table that [`Coder::fit`] gives.
    pub fn encode(&self, image: &Bitmap) -> Result<Payload> {
        self.encode_with(image, self.fit(image))
    }

    /// Codes an image with a given table, which a static coder needs and any other refuses.
    pub fn encode_with(&self, image: &Bitmap, table: Option<Table>) -> Result<Payload> {
        let mut encoder = Encoder::new(self, image.width(), table.as_ref())?;
        image.rows().try_for_each(|row| encoder.write_row(row))?;
        Ok(Payload { bytes: encoder.finish(), table })
    }

    /// Decodes an image of a known size.
    ///
    /// Only zero bytes may follow a skew payload: others can change its last pixels, with no error. Any bytes
    /// may follow a transition payload.
    pub fn decode(&self, payload: &Payload, width: u32, height: u32) -> Result<Bitmap> {
        check_size(width.into(), height.into())?;
        let mut decoder = Decoder::new(self, width, payload.table.as_ref())?;
        let (mut source, mut raster) = (payload.bytes.as_slice(), Vec::new());
        for _ in 0..height {
            let start = raster.len();
            raster.resize(start + stride(width), 0);
            decoder.read_row(&mut source, &mut raster[start..])?;
        }
        decoder.finish()?;
        Bitmap::from_raster(width, height, raster)
    }

    /// A size in bytes that no payload of an image of this size exceeds.
    pub fn max_payload_bytes(&self, width: u32, height: u32) -> u64 {
        let row = match self {
            Self::Skew(config) => config.max_row_bits(width),
            Self::Transition(config) => config.max_row_bits(width),
        };
        // The skew coder's flush can add a bit and the stuffed bit before it.
        let flush = if matches!(self, Self::Skew(_)) { 2 } else { 0 };
        (row * u64::from(height) + flush).div_ceil(8)
    }
}
