//! One page, put together from its chunks: its strips or tiles.

use std::collections::BTreeMap;

use super::Log;
use super::chunk::{Compression, Packing};
use super::directory::{Directory, File};
use crate::read::canvas::{Canvas, Layout};
use crate::read::{CUT_SHORT, ReadOptions};
use crate::{Result, tiff_tags as tag};

/// The faults of a band's rows, by their places in the band. Tiles side by side may share a bad row.
type Faults = BTreeMap<u32, &'static str>;

/// Where a page's chunks lie.
struct Places {
    offsets: Vec<u64>,
    /// The byte counts, which may be absent, zero or wrong.
    counts: Vec<u64>,
    /// The offsets in rising order.
    sorted: Vec<u64>,
}

impl Places {
    /// Some writers put tiles in the strips' tags, so either pair of tags serves.
    fn of(directory: &mut Directory, chunks: usize) -> Result<Self> {
        let mut either =
            |tiles, strips| directory.list(if directory.has(tiles) { tiles } else { strips }, chunks);
        let offsets: Vec<u64> = either(tag::TILE_OFFSETS, tag::STRIP_OFFSETS)?;
        let counts = either(tag::TILE_BYTE_COUNTS, tag::STRIP_BYTE_COUNTS)?;
        ensure!(
            offsets.len() == chunks && !offsets.contains(&0),
            "unreadable TIFF: strips or tiles are missing"
        );
        let mut sorted = offsets.clone();
        sorted.sort_unstable();
        Ok(Self { offsets, counts, sorted })
    }

    /// The first `rows` rows of a chunk.
    fn read(
        &self,
        file: &mut File,
        index: usize,
        (packing, rows): (&Packing, u32),
        (faults, log): (&mut Faults, &mut Log),
    ) -> Result<Vec<u8>> {
        let (offset, stated) = (self.offsets[index], self.counts.get(index).copied().unwrap_or(0));
        let (row_bytes, left) = (packing.row_bytes as u64, file.length.saturating_sub(offset));
        let raw = row_bytes * u64::from(rows);
        ensure!(left > 0, CUT_SHORT);
        let count = match (packing.compression, stated) {
            (Compression::None, _) => raw,
            // The chunk ends by the next one's start. No code, with a fax's fill, takes more than this limit.
            (_, 0) => {
                let next = self.sorted.get(self.sorted.partition_point(|&other| other <= offset));
                next.map_or(left, |next| left.min(next - offset)).min(16 * raw + 1024 * u64::from(rows))
            }
            _ => stated.min(left),
        };
        let data = file.bytes(offset, count)?;
        if packing.compression == Compression::None && (1..raw).contains(&stated) {
            faults
                .extend(((stated / row_bytes) as u32..rows).map(|y| (y, "lies past its strip's stated end")));
        }
        // A count that passes the file's end does no harm, unless the rows need what is not there.
        let (is_cut, mut lacks_rows) = (stated > left, false);
        let unpacked = packing.unpack(data, rows, &mut |y, fault| {
            faults.entry(y).or_insert(fault.describe());
            lacks_rows |= y + 1 == rows;
            log.spend(packing.row_bytes)
        });
        ensure!(!is_cut || (unpacked.is_ok() && !lacks_rows), CUT_SHORT);
        unpacked
    }
}

pub fn read(directory: &mut Directory, options: &ReadOptions, log: &mut Log) -> Result<Canvas> {
    let compression = Compression::of(directory)?;
    let is_fax = matches!(compression, Compression::Fax { .. });
    let (width, height) = (directory.number(tag::IMAGE_WIDTH, 0)?, directory.number(tag::IMAGE_LENGTH, 0)?);
    let mut canvas = Canvas::new(width, height, directory.layout(is_fax)?, false, options)?;
    canvas.resolution = directory.resolution();
    let (width, height, channels) = (width as u32, height as u32, canvas.layout().channels);
    let strip_rows =
        Some(directory.number(tag::ROWS_PER_STRIP, 0)?).filter(|&rows| rows > 0).unwrap_or(height);
    let (columns, rows) =
        (directory.number(tag::TILE_WIDTH, width)?, directory.number(tag::TILE_LENGTH, strip_rows)?);
    ensure!(
        (1..=skewbit_model::MAX_SIDE).contains(&columns) && rows > 0,
        "unreadable TIFF: a strip or tile has no sensible size"
    );
    // With planar storage, each channel has chunks of its own.
    let planes = if directory.number(tag::PLANAR_CONFIGURATION, 1)? == 2 { channels } else { 1 };
    let stored = Layout { channels: channels / planes, ..canvas.layout().clone() };
    ensure!(!is_fax || (stored.bits, stored.channels) == (1, 1), "fax compression needs one bit a pixel");
    let reversed = directory.number(tag::FILL_ORDER, 1)? == 2;
    let packing = Packing { compression, reversed, columns, row_bytes: stored.row_bytes(columns) };
    let predicted = matches!(compression, Compression::Lzw | Compression::Deflate)
        && directory.number(tag::PREDICTOR, 1)? == 2;
    let swapped = stored.bits == 16 && directory.file.little_endian;
    let (across, down) = (width.div_ceil(columns) as usize, height.div_ceil(rows) as usize);
    let places = Places::of(directory, planes.saturating_mul(across).saturating_mul(down))?;

    for band in 0..down {
        let top = band as u32 * rows;
        let (rows, mut chunks, mut faults) = (rows.min(height - top), Vec::new(), Faults::new());
        for index in 0..planes * across {
            let index = (index / across * down + band) * across + index % across;
            chunks.push(places.read(directory.file, index, (&packing, rows), (&mut faults, log))?);
        }
        faults.into_iter().for_each(|(y, fault)| log.note_row(top + y + 1, fault));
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
    canvas.orient(directory.number(tag::ORIENTATION, 1).unwrap_or(1))?;
    Ok(canvas)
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
