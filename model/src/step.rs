//! What a coder's reference reports as it goes.

use crate::skew::Prediction;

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
    /// A vertical mode or a pass of the G4 coder, or one of a horizontal mode's two runs.
    #[non_exhaustive]
    Mode {
        /// a0 after the step.
        x: u32,
        /// The row.
        y: u32,
        /// 0 to 6 for a vertical mode with a1 - b1 from -3 to 3, 7 for a pass, and 8 and 9 for the runs.
        mode: u32,
        /// How far a0 has moved. A row starts at 0.
        run: u32,
    },
    /// One pixel of the JBIG2 coder. A pixel is *blank* if it and all of its context have one colour.
    /// A blank pixel has no step if the next pixel of its row is blank too.
    #[non_exhaustive]
    Pixel {
        /// The column.
        x: u32,
        /// The row.
        y: u32,
        /// The address of its state.
        context: u32,
        /// I, the index of that state before the decision.
        state: u32,
        /// The more probable value before the decision.
        mps: bool,
        /// A before the decision.
        interval: u32,
        /// The value coded.
        bit: bool,
    },
    /// One binary decision of the mixing coder.
    #[non_exhaustive]
    Mix {
        /// The column of the pixel, or of the run's first pixel.
        x: u32,
        /// The row.
        y: u32,
        /// Blocks of 8 pixels that this decision flags, or 0 if it is a pixel.
        blocks: u32,
        /// The XOR of its addresses in all tables.
        addresses: u32,
        /// The sum of its weights. As a column, it is taken modulo 2^16.
        sum: i32,
        /// The estimate: m and Q.
        prediction: Prediction,
        /// The mantissa of A before the decision.
        interval: u32,
        /// The value coded.
        bit: bool,
    },
}

impl Step {
    /// The value that `Coder::trace_columns` names at `index`. Panics if there is no such column.
    #[doc(hidden)]
    #[inline]
    pub fn column(&self, index: usize) -> u64 {
        match *self {
            Self::Decision { x, y, blocks, context, prediction, interval, bit } => {
                let Prediction { mps, skew } = prediction;
                [x, y, blocks, context, mps.into(), skew.get(), interval, bit.into()][index].into()
            }
            Self::Mix { x, y, blocks, addresses, sum, prediction, interval, bit } => {
                let Prediction { mps, skew } = prediction;
                [x, y, blocks, addresses, (sum as u16).into(), mps.into(), skew.get(), interval, bit.into()]
                    [index]
                    .into()
            }
            Self::Word { x, y, raw, transitions, rank } => {
                [x.into(), y.into(), raw.into(), transitions.into(), rank][index]
            }
            Self::Mode { x, y, mode, run } => [x, y, mode, run][index].into(),
            Self::Pixel { x, y, context, state, mps, interval, bit } => {
                [x, y, context, state, mps.into(), interval, bit.into()][index].into()
            }
        }
    }
}
