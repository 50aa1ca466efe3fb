//! Reading images. The format is told from the content, never from the name.

mod bmp;
mod canvas;
mod netpbm;
mod png;
mod raster;
mod repair;
mod tiff;

use std::io::{BufRead, BufReader, Cursor, Read, Seek};

use anyhow::{Result, anyhow, bail};
use skewbit_model::container::{Resolution, Unit};
use skewbit_model::planes::Transform;

use super::Sink;
pub use repair::Repair;

/// How to read.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// Pixels darker than this share of white become black, and the rest white.
    pub threshold: Option<f64>,
    pub transform: Transform,
    /// The file has no header: its width, and its pages' height if that is given.
    pub raster: Option<(u64, Option<u64>)>,
    /// Refuses a file that would need a [`Repair`].
    pub strict: bool,
}

const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
const CUT_SHORT: &str = "the file is cut short";

fn read_exact(source: &mut dyn Read, buffer: &mut [u8]) -> Result<()> {
    source.read_exact(buffer).map_err(|error| match error.kind() {
        std::io::ErrorKind::UnexpectedEof => anyhow!(CUT_SHORT),
        _ => error.into(),
    })
}

/// The resolution that a file states. Writers that know none put zeros there, or 1 by 1 with no unit.
fn stated_resolution(x: (u32, u32), y: (u32, u32), unit: Unit) -> Option<Resolution> {
    Resolution::new(x, y, unit).ok().filter(|_| (unit, x.0, y.0) != (Unit::Relative, x.1, y.1))
}

/// Reads any format from a source that can seek, and returns what had to be repaired.
pub fn read(mut source: impl BufRead + Seek, reading: &Reading, sink: &mut dyn Sink) -> Result<Vec<Repair>> {
    let mut repairs = Vec::new();
    if let Some((width, height)) = reading.raster {
        return raster::read(source, width, height, sink).map(|()| repairs);
    }
    match source.fill_buf()? {
        [] => bail!("the file is empty"),
        start if netpbm::recognises(start) => netpbm::read(&mut source, reading, sink),
        [0x89, b'P', b'N', b'G', ..] => png::read(source, reading, sink),
        [b'B', b'M', ..] => bmp::read(source, reading, sink),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
            tiff::read(source, reading, sink, &mut repairs)
        }
        [0x89, b'S', b'K', b'B', ..] => {
            bail!("this is a compressed .skb file, not an image; see `skewbit decompress`")
        }
        [0xff, 0xd8, 0xff, ..] | [b'G', b'I', b'F', b'8', ..] | [b'%', b'P', b'D', b'F', ..] => {
            bail!("JPEG, GIF and PDF are not read; convert the file to Netpbm, PNG, BMP or TIFF")
        }
        _ => bail!("not a Netpbm, PNG, BMP or TIFF image (for a raster with no header, give --width)"),
    }?;
    Ok(repairs)
}

/// Netpbm is taken from a pipe as it comes. The other formats need to seek, and go through a temporary file.
pub fn read_pipe(mut pipe: impl BufRead, reading: &Reading, sink: &mut dyn Sink) -> Result<Vec<Repair>> {
    let mut start = Vec::new();
    pipe.by_ref().take(8).read_to_end(&mut start)?;
    let streams = reading.raster.is_none() && netpbm::recognises(&start);
    let known = reading.raster.is_some()
        || [&b"\x89PNG"[..], b"BM", b"II", b"MM"].iter().any(|magic| start.starts_with(magic));
    if streams {
        return netpbm::read(&mut Cursor::new(start).chain(pipe), reading, sink).map(|()| Vec::new());
    } else if !known {
        return read(Cursor::new(start), reading, sink);
    }
    let mut copy = tempfile::tempfile()?;
    std::io::copy(&mut Cursor::new(start).chain(pipe), &mut copy)?;
    copy.rewind()?;
    read(BufReader::new(copy), reading, sink)
}
