//! BMP, of any depth, bottom-up or top-down.

use std::io::{BufRead, Seek, SeekFrom};

use anyhow::{Result, anyhow, ensure};
use image::codecs::bmp::BmpDecoder;
use image::{ImageDecoder, ImageError};

use super::canvas::{Canvas, Layout};
use super::{CUT_SHORT, Reading, Sink, read_exact};

fn explain(error: ImageError) -> anyhow::Error {
    match error {
        ImageError::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => anyhow!(CUT_SHORT),
        error => anyhow!("unreadable BMP: {error}"),
    }
}

pub fn read(mut source: impl BufRead + Seek, reading: &Reading, sink: &mut dyn Sink) -> Result<()> {
    let mut start = [0; 31];
    read_exact(&mut source, &mut start)?;
    let file_bytes = source.seek(SeekFrom::End(0))?;
    source.rewind()?;
    let decoder = BmpDecoder::new(source).map_err(explain)?;
    let ((width, height), channels) =
        (decoder.dimensions(), usize::from(decoder.color_type().channel_count()));
    let layout =
        Layout { bits: 8, channels, colour: true, alpha: channels == 4, maxval: 255, ..Layout::default() };
    let mut canvas = Canvas::new(width.into(), height.into(), layout, false, reading)?;

    // The library wants the whole page's memory first, so the header must be believable. Two bytes of a
    // run-length file give up to 255 pixels; one that leaves most of its page undefined is not read.
    let run_lengths = start[14] > 12 && matches!(start[30], 1 | 2);
    ensure!(
        u64::from(width) * u64::from(height) <= file_bytes * if run_lengths { 256 } else { 8 },
        CUT_SHORT
    );
    let (mut pixels, bytes) = (Vec::new(), usize::try_from(decoder.total_bytes())?);
    ensure!(pixels.try_reserve_exact(bytes).is_ok(), "there is not enough memory for this page");
    pixels.resize(bytes, 0);
    decoder.read_image(&mut pixels).map_err(explain)?;
    pixels.chunks(width as usize * channels).try_for_each(|row| canvas.add_packed(row))?;
    canvas.finish(sink)
}
