//! BMP from Windows or OS/2, of any depth, bottom-up or top-down.

use std::io::{Cursor, Read};

use image::codecs::bmp::BmpDecoder;
use image::{ImageDecoder, ImageError};
use skewbit_model::container::Unit;

use super::canvas::{Canvas, Layout};
use super::{CUT_SHORT, ReadOptions, Result, Sink, stated_resolution};

fn explain(error: ImageError) -> crate::Error {
    match error {
        ImageError::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => error!(CUT_SHORT),
        error => error!("unreadable BMP: {error}"),
    }
}

/// Where the fields that are read here stand in a file.
const PIXELS_OFFSET: usize = 10;
const HEADER_BYTES: usize = 14;
const COMPRESSION: usize = 30;
const RESOLUTION: [usize; 2] = [38, 42];

/// The length of Windows's common header. It starts with that length.
const WINDOWS_HEADER: u32 = 40;

fn field(file: &[u8], at: usize) -> Result<u32> {
    let bytes = file.get(at..).and_then(<[u8]>::first_chunk).ok_or(error!(CUT_SHORT))?;
    Ok(u32::from_le_bytes(*bytes))
}

/// Turns OS/2's second header, which the library does not know, into Windows's. Their fields are the same,
/// but OS/2's may stop after any of them, or go on to hints for printers.
fn convert_os2_header(file: &mut Vec<u8>) -> Result<()> {
    let length = field(file, HEADER_BYTES)?;
    if !(16..=64).contains(&length) || matches!(length, WINDOWS_HEADER | 52 | 56) {
        return Ok(());
    }
    ensure!(file.len() >= HEADER_BYTES + length as usize, CUT_SHORT);
    let pixels = field(file, PIXELS_OFFSET)?.saturating_add(WINDOWS_HEADER).saturating_sub(length);
    let place = HEADER_BYTES..HEADER_BYTES + length as usize;
    let mut header = file[place.clone()].to_vec();
    header.resize(WINDOWS_HEADER as usize, 0);
    header[..4].copy_from_slice(&WINDOWS_HEADER.to_le_bytes());
    file.splice(place, header);
    file[PIXELS_OFFSET..][..4].copy_from_slice(&pixels.to_le_bytes());
    match field(file, COMPRESSION)? {
        3 => bail!("OS/2's Huffman compression is not read; convert the file to a plain BMP"),
        4 => bail!("OS/2's 24-bit run lengths are not read; convert the file to a plain BMP"),
        _ => Ok(()),
    }
}

pub fn read(mut source: impl Read, options: &ReadOptions, sink: &mut dyn Sink) -> Result<()> {
    let mut file = Vec::new();
    source.read_to_end(&mut file)?;
    convert_os2_header(&mut file)?;
    let (file_bytes, mut run_lengths, mut resolution) = (file.len() as u64, false, None);
    // OS/2's first header is shorter, and has neither compression nor a resolution.
    if field(&file, HEADER_BYTES)? >= WINDOWS_HEADER {
        run_lengths = matches!(field(&file, COMPRESSION)?, 1 | 2);
        let [x, y] =
            RESOLUTION.map(|at| field(&file, at).map(|value| (value.cast_signed().max(0) as u32, 1)));
        resolution = stated_resolution(x?, y?, Unit::Metre);
    }
    let decoder = BmpDecoder::new(Cursor::new(file)).map_err(explain)?;
    let ((width, height), channels) =
        (decoder.dimensions(), usize::from(decoder.color_type().channel_count()));
    let layout = Layout {
        bits: 8,
        channels,
        colour: true,
        alpha: (channels == 4).then_some(3),
        maxval: 255,
        ..Layout::default()
    };
    let mut canvas = Canvas::new(width.into(), height.into(), layout, false, options)?;
    canvas.resolution = resolution;

    // The library wants the whole page's memory first, so the header must be believable. Two bytes of a
    // run-length file give up to 255 pixels; one that leaves most of its page undefined is not read.
    ensure!(
        u64::from(width) * u64::from(height) <= file_bytes * if run_lengths { 256 } else { 8 },
        CUT_SHORT
    );
    let (mut pixels, bytes) = (Vec::new(), usize::try_from(decoder.total_bytes()).unwrap_or(usize::MAX));
    ensure!(pixels.try_reserve_exact(bytes).is_ok(), "there is not enough memory for this page");
    pixels.resize(bytes, 0);
    decoder.read_image(&mut pixels).map_err(explain)?;
    pixels.chunks(width as usize * channels).try_for_each(|row| canvas.add_packed(row))?;
    canvas.finish(sink)
}
