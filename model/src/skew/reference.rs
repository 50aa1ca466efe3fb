//! Whole images through the pixel-by-pixel walk.

use super::carry::{CodeReader, CodeWriter};
use super::context::{Question, Window};
use super::interval::Interval;
use super::rows::{Decoding, Encoding, Estimator};
use super::{Config, Table};
use crate::rows::Input;
use crate::trace::Step;
use crate::{Bitmap, Payload, Result};

pub fn encode(
    config: &Config,
    image: &Bitmap,
    table: Option<&Table>,
    observe: &mut dyn FnMut(Step),
) -> Vec<u8> {
    let mut window = Window::new(config, image.width());
    let estimator = &mut Estimator::new(config, table);
    let interval = &mut Interval::new(config.precision());
    let mut code = CodeWriter::new(config.precision(), config.guard_bits());
    for (y, row) in (0..).zip(image.rows()) {
        let observe = |Question { x, blocks, context }, prediction, interval, bit| {
            observe(Step::Decision { x, y, blocks, context, prediction, interval, bit });
        };
        window.walk(Some(row), &mut Encoding { estimator, interval, code: &mut code, observe });
    }
    code.finish(*interval)
}

pub fn decode(config: &Config, payload: &Payload, width: u32, height: u32) -> Result<Bitmap> {
    let mut window = Window::new(config, width);
    let estimator = &mut Estimator::new(config, payload.table.as_ref());
    let interval = &mut Interval::new(config.precision());
    let code = &mut CodeReader::new(config.precision(), config.guard_bits());
    let input = &mut Input::whole(&payload.bytes);
    code.settle(*interval, input);
    let mut raster = Vec::new();
    for _ in 0..height {
        raster.extend_from_slice(window.walk(None, &mut Decoding { estimator, interval, code, input }));
        code.check(input)?;
    }
    Bitmap::from_raster(width, height, raster)
}
