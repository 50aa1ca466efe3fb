//! Greyscale PNG.

use std::io::Write;

use png::{BitDepth, ColorType, Encoder, PixelDimensions};
use skewbit_model::container::{Page, Resolution};

use super::{Result, in_a_metre, lowest_terms};

/// The largest number in a PNG file.
const MOST: u32 = i32::MAX as u32;

/// PNG counts whole pixels in a metre, so other units are rounded to that. Where that gives no number that
/// PNG holds, the pixel's shape is kept alone.
fn dimensions(resolution: Resolution) -> PixelDimensions {
    let [x, y] =
        [resolution.x(), resolution.y()].map(|(pixels, units)| (u64::from(pixels), u64::from(units)));
    let ((xppu, yppu), unit) = match in_a_metre(resolution, MOST) {
        Some(counts) => (counts, png::Unit::Meter),
        None if (x.1, y.1) == (1, 1) && x.0.max(y.0) <= u64::from(MOST) => {
            ((x.0 as u32, y.0 as u32), png::Unit::Unspecified)
        }
        None => (lowest_terms(x.0 * y.1, y.0 * x.1, MOST), png::Unit::Unspecified),
    };
    PixelDimensions { xppu, yppu, unit }
}

/// With one bit a sample, `rows` has 1 for black.
pub fn write(sink: impl Write, page: Page, bits: usize, mut rows: Vec<u8>) -> Result<()> {
    if bits == 1 {
        rows.iter_mut().for_each(|byte| *byte = !*byte);
    }
    let mut encoder = Encoder::new(sink, page.width(), page.height());
    encoder.set_color(ColorType::Grayscale);
    encoder.set_depth(BitDepth::from_u8(bits as u8).unwrap_or(BitDepth::One));
    encoder.set_pixel_dims(page.resolution().map(dimensions));
    let write = |mut writer: png::Writer<_>| writer.write_image_data(&rows).and_then(|()| writer.finish());
    Ok(encoder.write_header().and_then(write).map_err(|error| match error {
        png::EncodingError::IoError(error) => error,
        error => std::io::Error::other(error),
    })?)
}
