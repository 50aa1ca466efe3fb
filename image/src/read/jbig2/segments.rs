//! The headers of JBIG2 segments, and the page information.

use std::io::SeekFrom;
use std::ops::Range;

use skewbit_model::container::{Resolution, Unit};

use crate::jbig2_segments::*;
use crate::read::payloads::{Source, go_to};
use crate::read::{CUT_SHORT, Result, read_exact, stated_resolution};

/// The length of a generic region that ends with a marker, and the height of a page that ends with a stripe.
pub const UNKNOWN: u32 = u32::MAX;

/// The bytes of a stream or of a segment that are not yet read.
pub struct Fields<'a> {
    pub source: &'a mut dyn Source,
    pub left: Range<u64>,
}

pub struct SegmentHeader {
    pub kind: u8,
    pub refers_to_others: bool,
    pub page: u32,
    pub length: u32,
}

pub struct FileHeader {
    pub is_sequential: bool,
    pub page_count: Option<u32>,
}

impl FileHeader {
    /// jbig2enc writes pixels an inch into the field for pixels a metre. No scan has fewer than 1,000 pixels
    /// a metre, so such values are taken as pixels an inch. jbig2enc always states the number of pages and we
    /// never do, so a very coarse page of ours keeps its resolution.
    pub fn resolution(&self, x: u32, y: u32) -> Option<Resolution> {
        let unit = if self.page_count.is_some() && x.max(y) < 1000 { Unit::Inch } else { Unit::Metre };
        stated_resolution((x, 1), (y, 1), unit)
    }
}

impl<'a> Fields<'a> {
    /// Reads a file's header, and returns it with the segments that follow.
    pub fn of_file(source: &'a mut dyn Source) -> Result<(FileHeader, Self)> {
        let mut stream = Self { left: 0..source.seek(SeekFrom::End(0))?, source };
        for &byte in MAGIC {
            ensure!(stream.byte()? == byte, "damaged JBIG2: its first bytes are wrong");
        }
        let flags = stream.byte()?;
        let page_count = if flags & PAGES_UNKNOWN == 0 { Some(stream.number(4)?) } else { None };
        Ok((FileHeader { is_sequential: flags & SEQUENTIAL != 0, page_count }, stream))
    }

    /// A big-endian number of up to four bytes.
    pub fn number(&mut self, count: usize) -> Result<u32> {
        let (place, mut bytes) = (self.split_off(count as u64)?, [0; 4]);
        go_to(self.source, place.start)?;
        read_exact(self.source, &mut bytes[4 - count..])?;
        Ok(u32::from_be_bytes(bytes))
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.number(1)? as u8)
    }

    pub fn words(&mut self) -> Result<[u32; 4]> {
        Ok([self.number(4)?, self.number(4)?, self.number(4)?, self.number(4)?])
    }

    pub fn split_off(&mut self, count: u64) -> Result<Range<u64>> {
        ensure!(count <= self.left.end - self.left.start, CUT_SHORT);
        self.left.start += count;
        Ok(self.left.start - count..self.left.start)
    }

    pub fn header(&mut self) -> Result<SegmentHeader> {
        let (number, flags, first) = (self.number(4)?, self.byte()?, self.byte()?);
        let mut references = u64::from(first >> 5);
        // The value 7 starts the long form: a count of 29 bits, and then a flag for each segment.
        if references == 7 {
            references = u64::from(first & 0x1f) << 24 | u64::from(self.number(3)?);
            self.split_off((references + 1).div_ceil(8))?;
        }
        let reference_bytes = match number {
            0..=256 => 1,
            257..=65_536 => 2,
            _ => 4,
        };
        self.split_off(references * reference_bytes)?;
        let page = self.number(if flags & LONG_PAGE_NUMBER == 0 { 1 } else { 4 })?;
        Ok(SegmentHeader {
            kind: flags & 0x3f,
            refers_to_others: references > 0,
            page,
            length: self.number(4)?,
        })
    }

    /// The width of the widest region in the segments that follow, up to the first that is damaged.
    pub fn widest_region(&mut self) -> u32 {
        let next = || {
            let header = self.header().ok()?;
            self.data(&header).ok().map(|mut data| data.region_width(&header))
        };
        std::iter::from_fn(next).max().unwrap_or(0)
    }

    /// The width of the region whose data this is, or 0 for any other segment.
    fn region_width(&mut self, header: &SegmentHeader) -> u32 {
        if REGIONS.contains(&header.kind) { self.number(4).unwrap_or(0) } else { 0 }
    }

    /// Passes a segment's data, and returns it.
    pub fn data(&mut self, header: &SegmentHeader) -> Result<Fields<'_>> {
        let start = self.left.start;
        if header.length == UNKNOWN {
            // The region's place and size take 17 bytes. Its data ends with a marker and a count of rows.
            self.split_off(17)?;
            let marker = if self.byte()? & 1 == 0 { [0xff, 0xac] } else { [0, 0] };
            let mut pair = [self.byte()?, self.byte()?];
            while pair != marker {
                pair = [pair[1], self.byte()?];
            }
            self.split_off(4)?;
        } else {
            self.split_off(header.length.into())?;
        }
        Ok(Fields { source: self.source, left: start..self.left.start })
    }
}

/// The facts of a page that the library does not report.
pub struct Surveyed {
    pub resolution: Option<Resolution>,
    pub bytes: u64,
    pub widest_region: u32,
}

/// Lists the pages of a file in either organisation, and refuses one that is cut short or has colour.
pub fn survey(source: &mut dyn Source) -> Result<Vec<Surveyed>> {
    let (file, mut stream) = Fields::of_file(source)?;
    let mut headers = Vec::new();
    while !file.is_sequential && headers.last().is_none_or(|last: &SegmentHeader| last.kind != END_OF_FILE) {
        headers.push(stream.header()?);
    }
    let (mut headers, mut pages, mut ended) = (headers.into_iter(), Vec::<Surveyed>::new(), 0);
    loop {
        let is_next_here = file.is_sequential && !stream.left.is_empty();
        let header = if is_next_here { Some(stream.header()?) } else { headers.next() };
        let Some(header) = header.filter(|header| header.kind != END_OF_FILE) else { break };
        let mut data = stream.data(&header)?;
        match (header.kind, pages.last_mut()) {
            (PAGE_INFORMATION, _) => {
                let [_, _, x, y] = data.words()?;
                ensure!(data.byte()? & 0x80 == 0, "this JBIG2 uses colour, which skewbit does not read");
                pages.push(Surveyed { resolution: file.resolution(x, y), bytes: 0, widest_region: 0 });
            }
            (END_OF_PAGE, _) => ended += 1,
            (_, Some(page)) => {
                page.bytes += data.left.end - data.left.start;
                page.widest_region = page.widest_region.max(data.region_width(&header));
            }
            _ => {}
        }
    }
    ensure!(ended >= pages.len().max(file.page_count.unwrap_or(1) as usize), CUT_SHORT);
    Ok(pages)
}
