//! PNG, of any depth and colour type.

use std::io::{BufRead, Seek};

use png::{ColorType, Decoder, DecodingError, Info, InterlaceInfo};
use skewbit_model::container::Unit;

use super::canvas::{Canvas, Layout};
use super::{CUT_SHORT, ReadOptions, Result, Sink, grow, stated_resolution};

fn explain(error: DecodingError) -> crate::Error {
    match error {
        DecodingError::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
            error!(CUT_SHORT)
        }
        error => error!("damaged PNG: {error}"),
    }
}

fn layout(info: &Info) -> Result<Layout> {
    let (bits, channels) = (info.bit_depth as u32, info.color_type.samples());
    let transparent = info.trns.as_deref().unwrap_or_default();
    let mut layout = Layout { bits, channels, maxval: u16::MAX >> (16 - bits), ..Layout::default() };
    (layout.colour, layout.alpha) = (channels > 2, (channels % 2 == 0).then_some(channels - 1));
    if info.color_type == ColorType::Indexed {
        let alphas = transparent.iter().copied().chain(std::iter::repeat(255));
        let colours = info.palette.as_deref().unwrap_or_default().chunks_exact(3);
        layout.palette =
            colours.zip(alphas).map(|(rgb, alpha)| [rgb[0], rgb[1], rgb[2], alpha].map(u16::from)).collect();
        layout.maxval = 255;
        ensure!(!layout.palette.is_empty(), "damaged PNG: it has no palette");
    } else if !transparent.is_empty() && layout.alpha.is_none() {
        // The library has cut each sample to one byte, unless it has 16 bits.
        let key = Layout { bits: bits.max(8), channels, ..Layout::default() }.unpack(transparent, 1);
        layout.key = Some([0, 1, 2].map(|at| key[at % channels]));
    }
    Ok(layout)
}

pub fn read(source: impl BufRead + Seek, options: &ReadOptions, sink: &mut dyn Sink) -> Result<()> {
    let mut decoder = Decoder::new(source);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let (width, height) = decoder.read_header_info().map_err(explain)?.size();
    skewbit_model::check_size(width.into(), height.into())?;
    let mut reader = decoder.read_info().map_err(explain)?;
    let info = reader.info();
    let still = info
        .animation_control
        .is_none_or(|animation| animation.num_frames == 1 && info.frame_control.is_some());
    ensure!(still, "an animated PNG is not read, since its other frames would be lost");
    let mut canvas = Canvas::new(width.into(), height.into(), layout(info)?, false, options)?;
    canvas.resolution = info.pixel_dims.and_then(|stated| {
        let unit = if stated.unit == png::Unit::Meter { Unit::Metre } else { Unit::Relative };
        stated_resolution((stated.xppu, 1), (stated.yppu, 1), unit)
    });
    let (pixel_bits, row_bytes) = (info.bits_per_pixel() as u8, canvas.layout().row_bytes(width));

    // The passes are gathered first, so that memory is only taken for data that is there.
    let (mut passes, mut places) = (Vec::new(), Vec::new());
    while let Some(row) = reader.next_interlaced_row().map_err(explain)? {
        match *row.interlace() {
            InterlaceInfo::Null(_) => canvas.add_packed(row.data())?,
            InterlaceInfo::Adam7(place) => {
                places.push((place, passes.len()..passes.len() + row.data().len()));
                grow(&mut passes, row.data())?;
            }
        }
    }
    reader.finish().map_err(explain)?;
    if !places.is_empty() {
        let (mut image, blank) = (Vec::new(), vec![0; row_bytes]);
        (0..height).try_for_each(|_| grow(&mut image, &blank))?;
        for (place, range) in places {
            png::expand_interlaced_row(&mut image, row_bytes, &passes[range], &place, pixel_bits);
        }
        image.chunks(row_bytes).try_for_each(|row| canvas.add_packed(row))?;
    }
    canvas.finish(sink)
}
