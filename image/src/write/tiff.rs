//! TIFF: black-and-white pages in Group 4, and grey ones in Deflate.

use std::io::Write;

use fax::{Color, VecWriter};
use skewbit_model::container::{Page, Unit};

use super::{Result, grow, lowest_terms};
use crate::tiff_tags as tag;

/// The types of a directory's entries.
const SHORT: u16 = 3;
const LONG: u16 = 4;
const RATIONAL: u16 = 5;

/// More than a page's directory and resolution take.
const DIRECTORY_ROOM: usize = 256;

/// A little-endian file. Each page is one strip, then its resolution, then its directory.
pub struct Pages {
    file: Vec<u8>,
    /// Where the next directory's offset belongs.
    link: usize,
}

impl Default for Pages {
    fn default() -> Self {
        Self { file: b"II*\0\0\0\0\0".to_vec(), link: 4 }
    }
}

/// TIFF's number for the unit, and the pixels in it across and down.
fn resolution(page: Page) -> (u32, [(u32, u32); 2]) {
    // TIFF requires a resolution, and 1 by 1 with no unit says that none is known.
    let Some(own) = page.resolution() else { return (1, [(1, 1); 2]) };
    let both = [own.x(), own.y()];
    match own.unit() {
        Unit::Inch => (2, both),
        Unit::Centimetre => (3, both),
        Unit::Metre => {
            (3, both.map(|(pixels, metres)| lowest_terms(pixels.into(), 100 * u64::from(metres), u32::MAX)))
        }
        _ => (1, both),
    }
}

impl Pages {
    /// With one bit a sample, `rows` has 1 for black. Samples of 16 bits are big-endian.
    pub fn add(&mut self, page: Page, bits: usize, mut rows: Vec<u8>) -> Result<()> {
        let strip = if bits == 1 {
            let mut encoder = fax::encoder::Encoder::new(VecWriter::new());
            for row in rows.chunks(page.row_bytes()) {
                let colour =
                    |x: usize| if row[x / 8] << (x % 8) >= 0x80 { Color::Black } else { Color::White };
                let Ok(()) = encoder.encode_line((0..page.width() as usize).map(colour), page.width());
            }
            let Ok(bits) = encoder.finish();
            bits.finish()
        } else {
            if bits == 16 {
                rows.chunks_mut(2).for_each(<[u8]>::reverse);
            }
            let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
            encoder.write_all(&rows)?;
            encoder.finish()?
        };
        self.append(page, bits as u32, &strip)
    }

    fn append(&mut self, page: Page, bits: u32, strip: &[u8]) -> Result<()> {
        let fits = u32::try_from(self.file.len() + strip.len() + DIRECTORY_ROOM).is_ok();
        ensure!(fits, "a TIFF file holds at most 4 GB; write PBM or PGM");
        let strip_offset = self.file.len() as u32;
        grow(&mut self.file, strip)?;
        // TIFF 6.0 wants directories and their values at even offsets.
        self.file.resize(self.file.len().next_multiple_of(2), 0);
        let ((unit, [x, y]), fractions) = (resolution(page), self.file.len() as u32);
        self.file.extend([x.0, x.1, y.0, y.1].into_iter().flat_map(u32::to_le_bytes));

        let (compression, photometric) = if bits == 1 { (4, 0) } else { (8, 1) };
        let entries = [
            (tag::IMAGE_WIDTH, LONG, page.width()),
            (tag::IMAGE_LENGTH, LONG, page.height()),
            (tag::BITS_PER_SAMPLE, SHORT, bits),
            (tag::COMPRESSION, SHORT, compression),
            (tag::PHOTOMETRIC, SHORT, photometric),
            (tag::STRIP_OFFSETS, LONG, strip_offset),
            (tag::SAMPLES_PER_PIXEL, SHORT, 1),
            (tag::ROWS_PER_STRIP, LONG, page.height()),
            (tag::STRIP_BYTE_COUNTS, LONG, strip.len() as u32),
            (tag::X_RESOLUTION, RATIONAL, fractions),
            (tag::Y_RESOLUTION, RATIONAL, fractions + 8),
            (tag::RESOLUTION_UNIT, SHORT, unit),
        ];
        let offset = self.file.len() as u32;
        self.file[self.link..][..4].copy_from_slice(&offset.to_le_bytes());
        self.file.extend((entries.len() as u16).to_le_bytes());
        for (tag, kind, value) in entries {
            self.file.extend([tag, kind].into_iter().flat_map(u16::to_le_bytes));
            self.file.extend([1, value].into_iter().flat_map(u32::to_le_bytes));
        }
        self.link = self.file.len();
        self.file.extend([0; 4]);
        Ok(())
    }

    pub fn into_file(self) -> Vec<u8> {
        self.file
    }
}
