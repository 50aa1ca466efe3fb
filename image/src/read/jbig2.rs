//! JBIG2 (ITU-T T.88) whose pages are plain generic regions, one below another. All else is refused by name.

use std::io::SeekFrom;
use std::ops::Range;

use skewbit_model::container::{Page, Unit};
use skewbit_model::jbig2::Config;
use skewbit_model::planes::Depth;
use skewbit_model::{Coder, check_size};

use super::payloads::{CodedPage, Source, Strip, go_to};
use super::{CUT_SHORT, Result, read_exact, stated_resolution};
use crate::Error;
use crate::error::on_page;
use crate::jbig2_segments::*;

/// Segments that leave the pixels alone: a stripe's end, and a list of profiles.
const END_OF_STRIPE: u8 = 50;
const PROFILES: u8 = 52;
/// An extension, such as a comment. The top bit of its data says whether a decoder needs it.
const EXTENSION: u8 = 62;

pub fn refusal(feature: &str) -> Error {
    error!("this JBIG2 uses {feature}, which skewbit does not read; it reads plain generic regions")
}

fn damage(fault: &str) -> Error {
    error!("damaged JBIG2: {fault}")
}

/// The bytes of a stream or of a segment that are not yet read.
struct Fields<'a> {
    source: &'a mut dyn Source,
    left: Range<u64>,
}

impl Fields<'_> {
    /// A big-endian number of up to four bytes.
    fn number(&mut self, count: usize) -> Result<u32> {
        let (place, mut bytes) = (self.split_off(count as u64)?, [0; 4]);
        go_to(self.source, place.start)?;
        read_exact(self.source, &mut bytes[4 - count..])?;
        Ok(u32::from_be_bytes(bytes))
    }

    fn byte(&mut self) -> Result<u8> {
        Ok(self.number(1)? as u8)
    }

    fn words(&mut self) -> Result<[u32; 4]> {
        Ok([self.number(4)?, self.number(4)?, self.number(4)?, self.number(4)?])
    }

    fn split_off(&mut self, count: u64) -> Result<Range<u64>> {
        ensure!(count <= self.left.end - self.left.start, CUT_SHORT);
        self.left.start += count;
        Ok(self.left.start - count..self.left.start)
    }

    /// The next segment's type, its page's number and its data.
    fn segment(&mut self) -> Result<(u8, u32, Fields<'_>)> {
        let (_number, flags) = (self.number(4)?, self.byte()?);
        let kind = flags & 0x3f;
        match kind {
            0 | 4 | 6 | 7 | 53 => return Err(refusal("symbol dictionaries and text regions")),
            16 | 20 | 22 | 23 => return Err(refusal("pattern dictionaries and halftone regions")),
            36 | 40 | 42 | 43 => return Err(refusal("refinement regions")),
            54 => return Err(refusal("colour")),
            GENERIC_REGION | LOSSLESS_GENERIC_REGION | PAGE_INFORMATION..=PROFILES | EXTENSION => {}
            _ => return Err(damage("a segment is of no known type")),
        }
        if self.byte()? >> 5 != 0 {
            return Err(refusal("segments that refer to others"));
        }
        let page = self.number(if flags & LONG_PAGE_NUMBER == 0 { 1 } else { 4 })?;
        let left = match self.number(4)? {
            u32::MAX => return Err(refusal("a region of unknown length")),
            length => self.split_off(length.into())?,
        };
        Ok((kind, page, Fields { source: self.source, left }))
    }

    fn page(mut self) -> Result<Page> {
        let ([width, height, x, y], flags) = (self.words()?, self.byte()?);
        if height == u32::MAX {
            return Err(refusal("a page of unknown height"));
        } else if flags & 0x84 != 0 {
            return Err(refusal("a page that starts black, or has colour"));
        }
        let (width, height) = check_size(width.into(), height.into())?;
        let resolution = stated_resolution((x, 1), (y, 1), Unit::Metre);
        Ok(Page::new(width, height, Depth::Bilevel)?.with_resolution(resolution))
    }

    /// A generic region, which must span the page from the row `top`.
    fn region(mut self, page: Page, top: u32) -> Result<Strip> {
        let ([width, rows, x, y], operator, flags) = (self.words()?, self.byte()?, self.byte()?);
        let features = [
            (flags & 1 != 0, "MMR coding"),
            (flags & 8 != 0, "typical prediction"),
            (flags >> 4 != 0, "an extended template"),
            // On a white page, OR, XOR and REPLACE all give the region's own pixels.
            (!matches!(operator, 0 | 2 | 4), "a region that is combined by AND or XNOR"),
            (
                (width, x, y) != (page.width(), 0, top),
                "regions that are not bands of the whole width, in order",
            ),
        ];
        if let Some((_, feature)) = features.iter().find(|(is_used, _)| *is_used) {
            return Err(refusal(feature));
        } else if rows == 0 || rows > page.height() - top {
            return Err(damage("a region does not fit its page"));
        }
        let config = Config::new((flags >> 1).into())?;
        let mut pixels = config.adaptive_pixels().to_vec();
        for tap in &mut pixels {
            *tap = (self.byte()? as i8, self.byte()? as i8);
        }
        let config = config.with_adaptive_pixels(&pixels).map_err(|error| error!("JBIG2 region: {error}"))?;
        let (offset, bytes) = (self.left.start, self.left.end - self.left.start);
        self.split_off(bytes.saturating_sub(2))?;
        if self.number(2)? != 0xffac {
            return Err(damage("a region's data does not end with its marker"));
        }
        Ok(Strip { coder: Coder::Jbig2(config), offset, bytes, rows, inverted: false })
    }
}

/// The pages of a stream so far.
#[derive(Default)]
struct Pages {
    done: Vec<CodedPage>,
    /// The page at hand, with its number in the stream and the rows that it has.
    open: Option<(CodedPage, u32, u32)>,
    has_ended: bool,
}

impl Pages {
    fn close(&mut self) -> Result<()> {
        let Some((coded, _, rows)) = self.open.take() else { return Err(damage("no page has begun")) };
        ensure!(rows == coded.page.height(), "this JBIG2 has regions that do not fill their page");
        self.done.push(coded);
        Ok(())
    }

    fn add(&mut self, stream: &mut Fields) -> Result<()> {
        let (kind, number, mut data) = stream.segment()?;
        match (kind, &mut self.open) {
            (PAGE_INFORMATION, None) => {
                self.open = Some((CodedPage { page: data.page()?, strips: Vec::new() }, number, 0));
            }
            (GENERIC_REGION | LOSSLESS_GENERIC_REGION, Some((coded, own, rows))) if *own == number => {
                let strip = data.region(coded.page, *rows)?;
                *rows += strip.rows;
                coded.strips.push(strip);
            }
            (END_OF_PAGE, _) if data.left.is_empty() => self.close()?,
            (END_OF_FILE, None) => self.has_ended = true,
            (EXTENSION, _) if data.byte()? >= 0x80 => return Err(refusal("an extension")),
            (END_OF_STRIPE | PROFILES | EXTENSION, _) => {}
            _ => return Err(damage("a segment is out of place")),
        }
        Ok(())
    }

    fn of(mut stream: Fields) -> Result<Self> {
        let mut pages = Self::default();
        while !stream.left.is_empty() {
            ensure!(!pages.has_ended, "damaged JBIG2: bytes follow the file's end");
            on_page(pages.done.len() + 1, pages.add(&mut stream))?;
        }
        Ok(pages)
    }
}

/// Lists the pages of a file.
pub fn list(source: &mut dyn Source) -> Result<Vec<CodedPage>> {
    let mut stream = Fields { left: 0..source.seek(SeekFrom::End(0))?, source };
    for &byte in MAGIC {
        ensure!(stream.byte()? == byte, "damaged JBIG2: its first bytes are wrong");
    }
    let flags = stream.byte()?;
    if flags & SEQUENTIAL == 0 {
        return Err(refusal("the random-access organisation"));
    }
    let count = if flags & PAGES_UNKNOWN == 0 { Some(stream.number(4)? as usize) } else { None };
    let pages = Pages::of(stream)?;
    ensure!(
        pages.open.is_none() && count.map_or(pages.has_ended, |count| count <= pages.done.len()),
        CUT_SHORT
    );
    Ok(pages.done)
}

/// The one page of a stream in a PDF.
pub fn embedded(source: &mut dyn Source, place: Range<u64>) -> Result<CodedPage> {
    let mut pages = Pages::of(Fields { source, left: place })?;
    if pages.open.is_some() {
        pages.close()?;
    }
    pages.done.pop().filter(|_| pages.done.is_empty()).ok_or_else(|| damage("an image is not one page"))
}
