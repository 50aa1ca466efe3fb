//! The reference model: every step of a coder, one at a time, for comparing a circuit with.
//!
//! It is written for reading and not for speed. [`Encoder`](crate::Encoder) and
//! [`Decoder`](crate::Decoder) are the fast paths, and property tests hold them equal to it.

use crate::rows::check_start;
use crate::skew::{self, Prediction, Table};
use crate::{Bitmap, Coder, Payload, Result, check_size, transition};

/// One step of a coder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// One binary decision of the skew coder.
    #[non_exhaustive]
    Decision {
        /// The column of the pixel, or of the run's first pixel.
        x: u32,
        /// The row.
        y: u32,
        /// Blocks of 8 pixels that this decision flags, or 0 if it is a pixel.
        blocks: u32,
        /// The address of its estimate.
        context: u32,
        /// The estimate: m and Q.
        prediction: Prediction,
        /// The mantissa of A before the decision.
        interval: u32,
        /// The value coded.
        bit: bool,
    },
    /// One word of the transition coder.
    #[non_exhaustive]
    Word {
        /// The column of its first pixel.
        x: u32,
        /// The row.
        y: u32,
        /// Whether the word is sent itself, and not its difference from the word above.
        raw: bool,
        /// S.
        transitions: u32,
        /// NUM.
        rank: u64,
    },
}

impl Step {
    /// The value that [`Coder::trace_columns`] names at `index`. Panics if there is no such column.
    #[doc(hidden)]
    #[inline]
    pub fn column(&self, index: usize) -> u64 {
        match *self {
            Self::Decision { x, y, blocks, context, prediction, interval, bit } => {
                let Prediction { mps, skew } = prediction;
                [x, y, blocks, context, mps.into(), skew.get(), interval, bit.into()][index].into()
            }
            Self::Word { x, y, raw, transitions, rank } => {
                [x.into(), y.into(), raw.into(), transitions.into(), rank][index]
            }
        }
    }
}

/// Codes an image with the reference model, and shows each step to `observe`.
pub fn encode(
    coder: &Coder,
    image: &Bitmap,
    table: Option<&Table>,
    observe: &mut dyn FnMut(Step),
) -> Result<Vec<u8>> {
    check_start(coder, image.width(), table)?;
    Ok(match coder {
        Coder::Skew(config) => skew::reference::encode(config, image, table, observe),
        Coder::Transition(config) => transition::reference::encode(config, image, observe),
    })
}

/// Decodes an image with the reference model. It fails on just the payloads that a decoder core flags.
pub fn decode(coder: &Coder, payload: &Payload, width: u32, height: u32) -> Result<Bitmap> {
    check_size(width.into(), height.into())?;
    check_start(coder, width, payload.table.as_ref())?;
    match coder {
        Coder::Skew(config) => skew::reference::decode(config, payload, width, height),
        Coder::Transition(config) => transition::reference::decode(config, &payload.bytes, width, height),
    }
}
