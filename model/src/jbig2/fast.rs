//! The reference, a row at a time.

use super::mq::{self, Estimate};
use super::{Config, reference};
use crate::family::{RowDecoder, RowEncoder};
use crate::input::Input;
use crate::{Result, stride};

/// The rows that the template reaches, and the estimate of each context.
struct Contexts {
    taps: Vec<(i8, i8)>,
    width: u32,
    /// The row being coded comes first, and then those above it.
    rows: Vec<Vec<u8>>,
    estimates: Vec<Estimate>,
}

fn is_black(row: &[u8], x: u32) -> bool {
    row[x as usize / 8] << (x % 8) >= 0x80
}

impl Contexts {
    fn new(config: &Config, width: u32) -> Self {
        let taps = config.taps();
        let above = taps.iter().map(|tap| usize::from(tap.1.unsigned_abs())).max().unwrap_or(0);
        let estimates = vec![Estimate::default(); 1 << taps.len()];
        Self { taps, width, rows: vec![vec![0; stride(width)]; above + 1], estimates }
    }

    fn estimate(&mut self, x: u32) -> &mut Estimate {
        let black = |x: i64, dy: i64| {
            (0..self.width.into()).contains(&x) && is_black(&self.rows[-dy as usize], x as u32)
        };
        let context = reference::context(&self.taps, x, 0, black);
        &mut self.estimates[context]
    }
}

pub struct Encoder(Contexts, mq::Encoder);

impl Encoder {
    pub fn new(config: &Config, width: u32) -> Self {
        Self(Contexts::new(config, width), mq::Encoder::new())
    }
}

impl RowEncoder for Encoder {
    fn write_row(&mut self, row: &[u8]) {
        let Self(contexts, encoder) = self;
        contexts.rows.rotate_right(1);
        contexts.rows[0].copy_from_slice(row);
        (0..contexts.width).for_each(|x| encoder.encode(contexts.estimate(x), is_black(row, x)));
    }

    fn bytes(&mut self) -> &mut Vec<u8> {
        &mut self.1.bytes
    }

    fn finish(self: Box<Self>) -> Vec<u8> {
        self.1.finish()
    }
}

pub struct Decoder(Contexts, Option<mq::Decoder>);

impl Decoder {
    pub fn new(config: &Config, width: u32) -> Self {
        Self(Contexts::new(config, width), None)
    }
}

impl RowDecoder for Decoder {
    fn read_row(&mut self, input: &mut Input, row: &mut [u8]) -> Result<()> {
        let (Self(contexts, started), mut bytes) = (self, &input.bytes[input.position..]);
        let mut decoder = started.take().map_or_else(|| mq::Decoder::new(&mut bytes), Ok)?;
        contexts.rows.rotate_right(1);
        contexts.rows[0].fill(0);
        for x in 0..contexts.width {
            let bit = decoder.decode(contexts.estimate(x), &mut bytes)?;
            contexts.rows[0][x as usize / 8] |= u8::from(bit) << (7 - x % 8);
        }
        row.copy_from_slice(&contexts.rows[0]);
        (input.position, *started) = (input.bytes.len() - bytes.len(), Some(decoder));
        Ok(())
    }

    fn finish(&self) -> Result<()> {
        Ok(())
    }
}
