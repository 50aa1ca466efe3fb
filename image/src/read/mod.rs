//! Reading images. The format is told from the content, never from the name.

mod bmp;
mod canvas;
mod cups;
mod jbig;
mod jbig2;
mod netpbm;
mod payloads;
mod pdf;
mod pipe;
mod png;
mod raster;
mod repair;
mod repairs;
mod tiff;
mod unpack;

use std::io::{BufRead, Read, Seek, SeekFrom};
use std::panic::{AssertUnwindSafe, catch_unwind};

use skewbit_model::container::{Resolution, Unit};

use crate::stream::{Sink, grow};
use crate::{Cause, Format, ReadOptions, Result};
pub use pipe::{read_pipe, spool};
pub use repair::Repair;
use repairs::{Refuses, Repairs};
pub use unpack::{Unpacked, unpack};

/// The first bytes of a `.skb` file.
pub const SKB: &[u8] = b"\x89SKB";
/// The first so many bytes tell every format. A PDF's header may stand anywhere within them.
pub const START_BYTES: u64 = 1024;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";
const CUT_SHORT: &str = "the file is cut short";
/// The most bytes of a page's rows that may be made up, so that a header alone cannot ask for much memory.
const MOST_REPAIRED_BYTES: usize = 32 << 20;
/// The most bytes of one image or page of a PDF or JBIG2 file that is held whole. A fuzzer has no time for such pages.
const MOST_HELD_BYTES: usize = if cfg!(fuzzing) { 2 << 20 } else { 256 << 20 };

/// A whole file of up to 2 GB, for a library that needs it in memory. `kind` names such files in an error.
fn read_whole(source: &mut dyn payloads::Source, kind: &str) -> Result<Vec<u8>> {
    let (length, mut bytes) = (source.seek(SeekFrom::End(0))?, Vec::new());
    ensure!(length < 1 << 31, "a {kind} is held in memory, and may have at most 2 GB");
    ensure!(bytes.try_reserve_exact(length as usize).is_ok(), "there is not enough memory to hold a {kind}");
    source.rewind()?;
    source.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Calls a library, and turns its panic into an error.
fn without_panic<T>(format: &str, call: impl FnOnce() -> T) -> Result<T> {
    catch_unwind(AssertUnwindSafe(call)).map_err(|_| error!("the {format} library failed on this file"))
}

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

/// Which of TIFF, PDF, JBIG and JBIG2 a file is, if any, by its first [`START_BYTES`].
pub fn standard_format(start: &[u8]) -> Option<Format> {
    match start {
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Some(Format::Tiff),
        [b'%', b'P', b'D', b'F', ..] => Some(Format::Pdf),
        [0x97, b'J', b'B', b'2', ..] => Some(Format::Jbig2),
        _ if jbig::recognises(start) => Some(Format::Jbig),
        _ if cups::recognises(start) => None,
        // Another format's data may hold the same letters by chance.
        [0x89, ..] | [b'B', b'M', ..] | [0xff, 0xd8, ..] | [b'P', b'K', 3, 4, ..] => None,
        _ if !netpbm::recognises(start) && start.windows(5).any(|word| word == b"%PDF-") => Some(Format::Pdf),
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
pub fn read(source: impl BufRead + Seek, options: &ReadOptions, sink: &mut dyn Sink) -> Result<Vec<Repair>> {
    read_refusing(if options.strict { Refuses::Everything } else { Refuses::Nothing }, source, options, sink)
}

/// The same as [`read`], but refuses a file whose pixels would have to be guessed. With `strict`, any other
/// warning is an error too.
pub fn read_exactly(source: impl BufRead + Seek, strict: bool, sink: &mut dyn Sink) -> Result<Vec<Repair>> {
    let refuses = if strict { Refuses::Everything } else { Refuses::Guesses };
    read_refusing(refuses, source, &ReadOptions::default(), sink)
}

fn read_refusing(
    refuses: Refuses,
    mut source: impl BufRead + Seek,
    options: &ReadOptions,
    sink: &mut dyn Sink,
) -> Result<Vec<Repair>> {
    let mut repairs = Repairs { refuses, list: Vec::new() };
    if let Some((width, height)) = options.raster {
        return raster::read(source, width, height, options.stride, sink).map(|()| repairs.list);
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
        _ if standard == Some(Format::Pdf) => pdf::read(source, options, sink, &mut repairs),
        _ if standard == Some(Format::Jbig2) => jbig2::read(&mut source, sink, &mut repairs),
        _ if standard == Some(Format::Jbig) => jbig::read(&mut source, sink, &mut repairs),
        start if cups::recognises(start) => cups::read(&mut source, options, sink),
        start if start.starts_with(SKB) => {
            bail!("this is a compressed .skb file, not an image; see `skewbit decompress`")
        }
        [0xff, 0xd8, 0xff, ..] | [b'G', b'I', b'F', b'8', ..] => {
            bail!("JPEG and GIF are not read; convert the file to Netpbm, PNG, BMP or TIFF")
        }
        _ => Err(Cause::UnknownFormat.into()),
    }?;
    repairs.list.sort_by_key(|repair| repair.page);
    Ok(repairs.list)
}
