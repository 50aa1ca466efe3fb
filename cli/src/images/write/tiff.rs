//! TIFF: black-and-white pages in Group 4, and grey ones in Deflate.

use std::io::{Cursor, Write};

use anyhow::Result;
use fax::{Color, VecWriter};
use skewbit_model::container::Page;
use tiff::encoder::{Rational, TiffEncoder};
use tiff::tags::Tag;

/// Each page with its bits a sample and its one compressed strip.
#[derive(Default)]
pub struct Pages(Vec<(Page, u16, Vec<u8>)>);

impl Pages {
    /// With one bit a sample, `rows` has 1 for black. Samples of 16 bits are big-endian.
    pub fn add(&mut self, page: Page, bits: usize, mut rows: Vec<u8>) -> Result<()> {
        let strip = if bits == 1 {
            let mut encoder = fax::encoder::Encoder::new(VecWriter::new());
            for row in rows.chunks(page.row_bytes()) {
                let colour =
                    |x: usize| if row[x / 8] << (x % 8) >= 0x80 { Color::Black } else { Color::White };
                encoder.encode_line((0..page.width() as usize).map(colour), page.width())?;
            }
            encoder.finish()?.finish()
        } else {
            // The library writes the file in this machine's byte order.
            if bits == 16 && cfg!(target_endian = "little") {
                rows.chunks_mut(2).for_each(<[u8]>::reverse);
            }
            let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
            encoder.write_all(&rows)?;
            encoder.finish()?
        };
        self.0.push((page, bits as u16, strip));
        Ok(())
    }

    pub fn into_file(self) -> Result<Vec<u8>> {
        let mut file = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut file)?;
        for (page, bits, strip) in self.0 {
            let mut directory = encoder.image_directory()?;
            let offset = u32::try_from(directory.write_data(strip.as_slice())?)?;
            let (width, height, bytes) = (page.width(), page.height(), u32::try_from(strip.len())?);
            let sizes = [(Tag::ImageWidth, width), (Tag::ImageLength, height), (Tag::RowsPerStrip, height)];
            for (tag, value) in
                sizes.into_iter().chain([(Tag::StripOffsets, offset), (Tag::StripByteCounts, bytes)])
            {
                directory.write_tag(tag, value)?;
            }
            let (compression, photometric) = if bits == 1 { (4, 0) } else { (8, 1) };
            let kinds = [
                (Tag::BitsPerSample, bits),
                (Tag::Compression, compression),
                (Tag::PhotometricInterpretation, photometric),
            ];
            // A page's resolution is not kept, and "no unit" says so.
            for (tag, value) in kinds.into_iter().chain([(Tag::SamplesPerPixel, 1), (Tag::ResolutionUnit, 1)])
            {
                directory.write_tag(tag, value)?;
            }
            directory.write_tag(Tag::XResolution, Rational { n: 1, d: 1 })?;
            directory.write_tag(Tag::YResolution, Rational { n: 1, d: 1 })?;
            directory.finish()?;
        }
        Ok(file.into_inner())
    }
}
