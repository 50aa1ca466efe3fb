//! Reading images. The format is told from the content, never from the name.

mod bmp;
mod canvas;
mod jbig2;
mod netpbm;
mod payloads;
mod pdf;
mod png;
mod raster;
mod repair;
mod tiff;
mod unpack;

use std::io::{BufRead, BufReader, Cursor, Read, Seek};

use skewbit_model::container::{Resolution, Unit};

use crate::stream::{Sink, grow};
use crate::{Cause, Format, ReadOptions, Result};
pub use repair::Repair;
pub use unpack::unpack;

/// The first bytes of a `.skb` file.
pub const SKB: &[u8] = b"\x89SKB";
/// The first so many bytes tell every format.
pub const START_BYTES: u64 = 8;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
const CUT_SHORT: &str = "the file is cut short";

fn read_exact(source: &mut dyn Read, buffer: &mut [u8]) -> Result<()> {
    source.read_exact(buffer).map_err(|error| match error.kind() {
        std::io::ErrorKind::UnexpectedEof => error!(CUT_SHORT),
        _ => error.into(),
    })
}

/// The resolution that a file states. Writers that know none put zeros there, or 1 by 1 with no unit.
fn stated_resolution(x: (u32, u32), y: (u32, u32), unit: Unit) -> Option<Resolution> {
    Resolution::new(x, y, unit).ok().filter(|_| (unit, x.0, y.0) != (Unit::Relative, x.1, y.1))
}

/// Which of TIFF, PDF and JBIG2 a file is, if any, by its first [`START_BYTES`].
pub fn standard_format(start: &[u8]) -> Option<Format> {
    match start {
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some(Format::Tiff),
        [b'%', b'P', b'D', b'F', ..] => Some(Format::Pdf),
        [0x97, b'J', b'B', b'2', ..] => Some(Format::Jbig2),
        _ => None,
    }
}

/// A file's first bytes. The source is left at its start.
pub fn peek_start(source: &mut (impl Read + Seek)) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    source.rewind()?;
    source.take(START_BYTES).read_to_end(&mut start)?;
    source.rewind()?;
    Ok(start)
}

/// Reads any image format from a source that can seek, and returns what had to be repaired.
pub fn read(
    mut source: impl BufRead + Seek,
    options: &ReadOptions,
    sink: &mut dyn Sink,
) -> Result<Vec<Repair>> {
    let mut repairs = Vec::new();
    if let Some((width, height)) = options.raster {
        return raster::read(source, width, height, options.stride, sink).map(|()| repairs);
    }
    ensure!(options.stride.is_none(), "only a raster with no header has a stride");
    let start = peek_start(&mut source)?;
    let standard = standard_format(&start);
    match start.as_slice() {
        [] => bail!("the file is empty"),
        start if netpbm::recognises(start) => netpbm::read(&mut source, options, sink),
        [0x89, b'P', b'N', b'G', ..] => png::read(source, options, sink),
        [b'B', b'M', ..] => bmp::read(source, options, sink),
        _ if standard == Some(Format::Tiff) => tiff::read(source, options, sink, &mut repairs),
        _ if standard == Some(Format::Pdf) => payloads::send(&pdf::list(&mut source)?, &mut source, sink),
        _ if standard == Some(Format::Jbig2) => payloads::send(&jbig2::list(&mut source)?, &mut source, sink),
        start if start.starts_with(SKB) => {
            bail!("this is a compressed .skb file, not an image; see `skewbit decompress`")
        }
        [0xff, 0xd8, 0xff, ..] | [b'G', b'I', b'F', b'8', ..] => {
            bail!("JPEG and GIF are not read; convert the file to Netpbm, PNG, BMP or TIFF")
        }
        _ => Err(Cause::UnknownFormat.into()),
    }?;
    Ok(repairs)
}

/// Netpbm is taken from a pipe as it comes. The other formats need to seek, and go through a temporary file.
pub fn read_pipe(mut pipe: impl BufRead, options: &ReadOptions, sink: &mut dyn Sink) -> Result<Vec<Repair>> {
    let mut start = Vec::new();
    pipe.by_ref().take(START_BYTES).read_to_end(&mut start)?;
    let streams = options.raster.is_none() && netpbm::recognises(&start);
    let known = options.raster.is_some()
        || standard_format(&start).is_some()
        || [&b"\x89PNG"[..], b"BM"].iter().any(|magic| start.starts_with(magic));
    if streams {
        return netpbm::read(&mut Cursor::new(start).chain(pipe), options, sink).map(|()| Vec::new());
    } else if !known {
        return read(Cursor::new(start), options, sink);
    }
    let mut copy = tempfile::tempfile()?;
    std::io::copy(&mut Cursor::new(start).chain(pipe), &mut copy)?;
    copy.rewind()?;
    read(BufReader::new(copy), options, sink)
}
