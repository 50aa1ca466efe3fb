//! Writing images.

pub mod pending;
mod png;
mod tiff;

use std::io::Write;
use std::path::Path;

use skewbit_model::container::Page;
use skewbit_model::planes::Depth;

use crate::Result;
use crate::stream::{Sink, grow};

/// A format to write. One that cannot hold the pages exactly refuses them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// `.skb` holds any pages, with their resolutions.
    Skb,
    /// `.pbm` holds black-and-white pages.
    Pbm,
    /// `.pgm` holds any pages.
    Pgm,
    /// `.pnm` is PBM, or PGM for a page that has a maxval.
    Pnm,
    /// `.png` holds one page, with its resolution. Grey must have a maxval of 3, 15, 255 or 65535.
    Png,
    /// `.tif` or `.tiff` holds any number of the pages that PNG holds, in Group 4 or Deflate.
    Tiff,
    /// `.raw` or `.bin` is the raster of a PBM or PGM file, with no header.
    Raw,
}

impl Format {
    /// The format that a name's extension stands for, in either case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        Some(match path.as_ref().extension()?.to_ascii_lowercase().to_str()? {
            "skb" => Self::Skb,
            "pbm" => Self::Pbm,
            "pgm" => Self::Pgm,
            "pnm" => Self::Pnm,
            "png" => Self::Png,
            "tif" | "tiff" => Self::Tiff,
            "raw" | "bin" => Self::Raw,
            _ => return None,
        })
    }
}

/// A row's samples, packed from the top bit in `bits` each: 2, 4, 8 or 16.
fn pack(page: Page, depth: Depth, row: &[u8], bits: usize) -> Result<Vec<u8>> {
    let samples = depth.join(row, page.width())?;
    if bits == 16 {
        return Ok(samples.into_iter().flat_map(u16::to_be_bytes).collect());
    }
    let byte =
        |some: &[u16]| (1..).zip(some).map(|(place, &sample)| (sample as u8) << (8 - place * bits)).sum();
    Ok(samples.chunks(8 / bits).map(byte).collect())
}

/// A fraction in its lowest terms. If they are still above `most`, it is a close one whose terms are not.
fn lowest_terms(numerator: u64, denominator: u64, most: u32) -> (u32, u32) {
    let (mut divisor, mut rest) = (numerator, denominator);
    while rest != 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    let divisor = divisor * (numerator.max(denominator) / divisor).div_ceil(most.into());
    ((numerator / divisor).max(1) as u32, (denominator / divisor).max(1) as u32)
}

/// The bits of a sample in PNG or TIFF, which have no maxval: white is always all ones.
fn sample_bits(page: Page) -> Result<usize> {
    match page.depth() {
        Depth::Grey { maxval: 3 | 15 | 255 | 65535, .. } => Ok(page.depth().planes()),
        Depth::Grey { maxval, .. } => bail!("PNG and TIFF cannot keep the maxval {maxval}; write PGM"),
        _ => Ok(1),
    }
}

/// Writes an image file. Netpbm and raw pages stream, while PNG and TIFF pages are gathered first.
pub struct ImageWriter<W> {
    sink: W,
    format: Format,
    /// The page at hand, and how its planes are read if it is written as samples.
    page: Option<(Page, Option<Depth>)>,
    gathered: Vec<u8>,
    tiff: tiff::Pages,
}

impl<W: Write> ImageWriter<W> {
    /// Writes nothing before the first page.
    pub fn new(sink: W, format: Format) -> Self {
        Self { sink, format, page: None, gathered: Vec::new(), tiff: tiff::Pages::default() }
    }

    fn end_page(&mut self) -> Result<()> {
        let rows = std::mem::take(&mut self.gathered);
        match (self.page, self.format) {
            (Some((page, _)), Format::Png) => png::write(&mut self.sink, page, sample_bits(page)?, rows),
            (Some((page, _)), Format::Tiff) => self.tiff.add(page, sample_bits(page)?, rows),
            _ => Ok(()),
        }
    }

    /// Ends the file, and returns the sink.
    pub fn finish(mut self) -> Result<W> {
        self.end_page()?;
        if self.format == Format::Tiff {
            self.sink.write_all(&self.tiff.into_file())?;
        }
        Ok(self.sink)
    }
}

impl<W: Write> Sink for ImageWriter<W> {
    fn page(&mut self, page: Page) -> Result<()> {
        ensure!(
            self.page.is_none() || self.format != Format::Png,
            "it has several pages, but PNG holds one; write PBM or TIFF"
        );
        self.end_page()?;
        let samples = match (self.format, page.depth()) {
            (Format::Pbm, Depth::Grey { .. }) => {
                bail!("it has a grey page, which PBM cannot hold; write PGM, PNG or TIFF")
            }
            (Format::Pgm, Depth::Bilevel) => Some(Depth::BlackAndWhite { maxval: 255 }),
            (Format::Pgm | Format::Pnm, depth @ Depth::BlackAndWhite { .. })
            | (_, depth @ Depth::Grey { .. }) => Some(depth),
            _ => None,
        };
        let (width, height) = (page.width(), page.height());
        match (self.format, samples) {
            (Format::Png | Format::Tiff, _) => _ = sample_bits(page)?,
            (Format::Raw, _) => {}
            (Format::Skb, _) => bail!("a .skb file is not an image"),
            (_, Some(depth)) => write!(self.sink, "P5\n{width} {height}\n{}\n", depth.maxval())?,
            (_, None) => write!(self.sink, "P4\n{width} {height}\n")?,
        }
        self.page = Some((page, samples));
        Ok(())
    }

    fn row(&mut self, row: &[u8]) -> Result<()> {
        let gathers = matches!(self.format, Format::Png | Format::Tiff);
        let packed = match self.page {
            Some((page, Some(depth))) if gathers => Some(pack(page, depth, row, sample_bits(page)?)?),
            Some((page, Some(depth))) => {
                Some(pack(page, depth, row, if depth.maxval() > 255 { 16 } else { 8 })?)
            }
            _ => None,
        };
        let row = packed.as_deref().unwrap_or(row);
        if gathers { grow(&mut self.gathered, row) } else { Ok(self.sink.write_all(row)?) }
    }
}
