//! Greyscale PNG.

use std::io::Write;

use anyhow::Result;
use png::{BitDepth, ColorType, Encoder};
use skewbit_model::container::Page;

/// With one bit a sample, `rows` has 1 for black.
pub fn write(sink: impl Write, page: Page, bits: usize, mut rows: Vec<u8>) -> Result<()> {
    if bits == 1 {
        rows.iter_mut().for_each(|byte| *byte = !*byte);
    }
    let mut encoder = Encoder::new(sink, page.width(), page.height());
    encoder.set_color(ColorType::Grayscale);
    encoder.set_depth(BitDepth::from_u8(bits as u8).unwrap_or(BitDepth::One));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&rows)?;
    Ok(writer.finish()?)
}
