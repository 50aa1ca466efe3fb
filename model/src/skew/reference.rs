//! Whole images through the pixel-by-pixel walk.

use super::carry::{CodeReader, CodeWriter};
use super::context::{Question, Window};
use super::rows::Rows;
use super::walker::Walker;
use super::{Config, RowDecoder, RowEncoder, Table};
use crate::rows::Input;
use crate::trace::Step;
use crate::{Bitmap, Payload, Result, stride};

pub fn encode(
    config: &Config,
    image: &Bitmap,
    table: Option<&Table>,
    observe: &mut dyn FnMut(Step),
) -> Vec<u8> {
    let walker = Walker::Reference(Window::new(config, image.width()));
    let mut encoder = RowEncoder(Rows::new(CodeWriter::new, walker, config, table));
    for (y, row) in (0..).zip(image.rows()) {
        encoder.write_observed(row, |Question { x, blocks, context }, prediction, interval, bit| {
            observe(Step::Decision { x, y, blocks, context, prediction, interval, bit });
        });
    }
    encoder.finish()
}

pub fn decode(config: &Config, payload: &Payload, width: u32, height: u32) -> Result<Bitmap> {
    let walker = Walker::Reference(Window::new(config, width));
    let mut decoder = RowDecoder(Rows::new(CodeReader::new, walker, config, payload.table.as_ref()));
    let (mut input, mut raster, mut row) = (Input::whole(&payload.bytes), Vec::new(), vec![0; stride(width)]);
    for _ in 0..height {
        decoder.read_row(&mut input, &mut row)?;
        raster.extend_from_slice(&row);
    }
    Bitmap::from_raster(width, height, raster)
}
