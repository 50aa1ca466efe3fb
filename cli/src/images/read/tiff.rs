//! TIFF and BigTIFF: every page, in strips or tiles.

use std::io::{Read, Seek, SeekFrom};

use anyhow::{Context, Result, anyhow, bail, ensure};
use tiff::TiffError;
use tiff::decoder::Decoder;
use tiff::tags::{ByteOrder, Tag};

use super::canvas::{Canvas, Layout};
use super::tiff_chunk::Packing;
use super::{CUT_SHORT, Reading, Sink};

const T4_OPTIONS: Tag = Tag::Unknown(292);

fn explain(error: TiffError) -> anyhow::Error {
    match error {
        TiffError::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => anyhow!(CUT_SHORT),
        error => anyhow!("unreadable TIFF: {error}"),
    }
}

struct Directory<'a, R: Read + Seek>(&'a mut Decoder<R>);

impl<R: Read + Seek> Directory<'_, R> {
    fn list<T: TryFrom<u64>>(&mut self, tag: Tag) -> Result<Vec<T>> {
        Ok(self.0.find_tag_unsigned_vec(tag).map_err(explain)?.unwrap_or_default())
    }

    fn number<T: TryFrom<u64>>(&mut self, tag: Tag, default: T) -> Result<T> {
        Ok(self.list(tag)?.into_iter().next().unwrap_or(default))
    }

    fn layout(&mut self) -> Result<Layout> {
        let (bits, channels) = (self.number(Tag::BitsPerSample, 1)?, self.number(Tag::SamplesPerPixel, 1)?);
        ensure!((1..=16).contains(&bits), "samples of {bits} bits are not read; the most is 16");
        ensure!(
            matches!(self.number(Tag::SampleFormat, 1)?, 1 | 4),
            "signed and floating-point samples are not read"
        );
        let mut layout = Layout { bits, channels, maxval: u16::MAX >> (16 - bits), ..Layout::default() };
        match self.number(Tag::PhotometricInterpretation, 0)? {
            0 => layout.inverted = true,
            1 | 4 => {}
            2 => layout.colour = true,
            3 => {
                let (map, entries) = (self.list::<u16>(Tag::ColorMap)?, 1 << bits);
                ensure!(map.len() == 3 * entries, "unreadable TIFF: its palette has the wrong length");
                // An 8-bit palette is stored scaled by 257 or 256, and by old programs not at all.
                let divides = |scale: &u16| map.iter().all(|value| value % scale == 0 && value / scale < 256);
                let scale = [257, 256, 1].into_iter().find(divides);
                layout.maxval = if scale.is_some() { 255 } else { u16::MAX };
                let part = |index: usize| map[index] / scale.unwrap_or(1);
                layout.palette = (0..entries)
                    .map(|at| [part(at), part(entries + at), part(2 * entries + at), layout.maxval])
                    .collect();
            }
            other => bail!(
                "the colour space {other} (such as CMYK or YCbCr) is not read; convert the file to grey or RGB"
            ),
        }
        let colours = if layout.colour { 3 } else { 1 };
        layout.alpha = channels == colours + 1 && layout.palette.is_empty();
        ensure!(
            channels == colours || layout.alpha,
            "{channels} samples a pixel are not read in this colour space"
        );
        Ok(layout)
    }

    fn bytes(&mut self, offset: u64, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.0.inner().seek(SeekFrom::Start(offset)).map_err(|_| anyhow!(CUT_SHORT))?;
        self.0.inner().take(count).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 == count, CUT_SHORT);
        Ok(bytes)
    }

    fn page(&mut self, reading: &Reading, sink: &mut dyn Sink) -> Result<()> {
        let (width, height) = self.0.dimensions().map_err(explain)?;
        let mut canvas = Canvas::new(width.into(), height.into(), self.layout()?, false, reading)?;
        let channels = canvas.layout().channels;
        let tiled = !self.list::<u64>(Tag::TileOffsets)?.is_empty();
        let (columns, rows, offsets, counts) = match tiled {
            true => (
                self.number(Tag::TileWidth, 0)?,
                self.number(Tag::TileLength, 0)?,
                Tag::TileOffsets,
                Tag::TileByteCounts,
            ),
            false => {
                (width, self.number(Tag::RowsPerStrip, height)?, Tag::StripOffsets, Tag::StripByteCounts)
            }
        };
        ensure!(
            (1..=skewbit_model::MAX_SIDE).contains(&columns) && rows > 0,
            "unreadable TIFF: a strip or tile has no sensible size"
        );
        let places: Vec<(u64, u64)> = self.list(offsets)?.into_iter().zip(self.list(counts)?).collect();
        // With planar storage, each channel has chunks of its own.
        let planes = if self.number(Tag::PlanarConfiguration, 1)? == 2 { channels } else { 1 };
        let stored = Layout { channels: channels / planes, ..canvas.layout().clone() };
        let packing = Packing {
            compression: self.number(Tag::Compression, 1)?,
            reversed: self.number(Tag::FillOrder, 1)? == 2,
            two_dimensional: self.number(T4_OPTIONS, 0_u32)? & 1 == 1,
            columns,
            row_bytes: stored.row_bytes(columns),
        };
        let predicted = self.number(Tag::Predictor, 1)? == 2 && matches!(packing.compression, 5 | 8 | 32946);
        let swapped = stored.bits == 16 && self.0.byte_order() == ByteOrder::LittleEndian;
        let (across, down) = (width.div_ceil(columns) as usize, height.div_ceil(rows) as usize);
        ensure!(places.len() >= planes * across * down, "unreadable TIFF: strips or tiles are missing");

        for band in 0..down {
            let rows = rows.min(height - band as u32 * rows);
            let mut chunks = Vec::new();
            for index in 0..planes * across {
                let (offset, count) = places[(index / across * down + band) * across + index % across];
                chunks.push(packing.unpack(self.bytes(offset, count)?, rows)?);
            }
            for y in 0..rows as usize {
                let parts = chunks.iter().map(|chunk| &chunk[y * packing.row_bytes..][..packing.row_bytes]);
                if planes == 1 && !predicted && !swapped && (across == 1 || columns.is_multiple_of(8)) {
                    canvas.add_packed(&parts.collect::<Vec<_>>().concat())?;
                    continue;
                }
                let mut samples = vec![0; across * columns as usize * channels];
                for (index, part) in parts.enumerate() {
                    let start = index % across * columns as usize * channels + index / across;
                    let values = restore(&stored, stored.unpack(part, columns), swapped, predicted);
                    samples[start..]
                        .iter_mut()
                        .step_by(planes)
                        .zip(values)
                        .for_each(|(sample, value)| *sample = value);
                }
                canvas.add(&samples[..width as usize * channels])?;
            }
        }
        canvas.orient(self.number(Tag::Orientation, 1)?)?;
        canvas.finish(sink)
    }
}

/// Undoes the file's byte order and its horizontal predictor.
fn restore(layout: &Layout, mut values: Vec<u16>, swapped: bool, predicted: bool) -> Vec<u16> {
    for at in 0..values.len() {
        let left = at.checked_sub(layout.channels).filter(|_| predicted).map_or(0, |left| values[left]);
        let value = if swapped { values[at].swap_bytes() } else { values[at] };
        values[at] = value.wrapping_add(left) & u16::MAX >> (16 - layout.bits);
    }
    values
}

pub fn read(source: impl Read + Seek, reading: &Reading, sink: &mut dyn Sink) -> Result<()> {
    let mut decoder = Decoder::new(source).map_err(explain)?;
    Directory(&mut decoder).page(reading, sink)?;
    for number in 2.. {
        if !decoder.more_images() {
            break;
        }
        let page =
            decoder.next_image().map_err(explain).and_then(|()| Directory(&mut decoder).page(reading, sink));
        page.with_context(|| format!("page {number}"))?;
    }
    Ok(())
}
