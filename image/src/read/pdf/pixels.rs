//! From an image's data to rows of black, white and transparent pixels.

use std::borrow::Cow;
use std::io::Cursor;

use skewbit_model::stride;
use skewbit_model::threshold::{Adaptive, Settings, grey_byte};

use super::colour::{is_black, luma};
use super::filter::{self, sample};
use super::image::{Coding, Fax, Image, Meaning};
use super::log::{Log, damage};
use crate::ccitt::{self, Framing, Scheme};
use crate::read::jbig2::{self, Library};
use crate::read::payloads::{CodedPage, TakeRow, clear_padding};
use crate::read::{MOST_HELD_BYTES, MOST_REPAIRED_BYTES};
use crate::{Cause, ReadOptions, Result};

/// Takes a row as two bits for each pixel: whether it is painted black, and whether it is painted at all.
pub type TakeTones<'a> = dyn FnMut(&[u8], &[u8]) -> Result<()> + 'a;

/// Whether a pixel is painted black, and whether it is painted at all.
type Tone = [bool; 2];

/// Decodes the images of one file.
pub struct Decoder {
    threshold: Option<f64>,
    adaptive: Option<Settings>,
    library: Library,
}

fn row_bytes(image: &Image) -> usize {
    (image.size[0] as usize * image.components() * image.bits).div_ceil(8)
}

/// An image's data after its general filters.
pub fn unfiltered<'a>(image: &'a Image, log: &mut Log) -> Result<Cow<'a, [u8]>> {
    // Samples may come with a predictor's byte for each row and as hexadecimal text. Fax codes take less than
    // three bytes for a pixel.
    let (width, rows) = (image.size[0] as usize, image.size[1] as usize);
    let row = if matches!(image.coding, Coding::Samples) { row_bytes(image) } else { width };
    let most = (3 * row + 8).saturating_mul(rows).saturating_add(1 << 14);
    match filter::decode(&image.data, &image.filters, most.min(MOST_HELD_BYTES), log)? {
        Some(data) => Ok(data),
        None if most > MOST_HELD_BYTES => bail!("this PDF has an image of over {} MB", MOST_HELD_BYTES >> 20),
        None => bail!("this PDF has an image whose data expands to far more than its pixels need"),
    }
}

/// The regions of a JBIG2 image, if they are our coder's payloads.
pub fn plain_regions(image: &Image, data: &[u8]) -> Option<CodedPage> {
    let is_jbig2 = matches!(image.coding, Coding::Jbig2(_));
    let coded = is_jbig2.then(|| jbig2::embedded(&mut Cursor::new(data), 0..data.len() as u64))??;
    ([coded.page.width(), coded.page.height()] == image.size && coded.tile_width().is_none()).then_some(coded)
}

fn fax_rows(
    fax: &Fax,
    data: &[u8],
    [width, height]: [u32; 2],
    log: &mut Log,
    take: &mut TakeRow,
) -> Result<()> {
    let scheme = match fax.k {
        ..0 => Scheme::TwoDimensional,
        0 => Scheme::OneDimensional,
        1.. => Scheme::Mixed,
    };
    // The entry EndOfLine says only that line ends are required. Data may have them without it.
    let framing = match data {
        [0, 0..32, ..] => Framing::EolBefore,
        _ if fax.has_line_ends || (fax.k >= 0 && !fax.is_aligned) => {
            Framing::detect(data, fax.columns, height, scheme)
        }
        _ => Framing::Aligned(if fax.is_aligned { 8 } else { 1 }),
    };
    if stride(fax.columns) != stride(width) || fax.columns < width {
        ensure!(
            stride(fax.columns) <= 2 * stride(width) + 8,
            "damaged PDF: an image and its fax data differ in width"
        );
        log.note_guess(
            "an image and its fax data differ in width, and the rows were cut or filled with white",
        );
    }
    let mut decoder = ccitt::Decoder::new(data, fax.columns, height, scheme, framing);
    let (mut row, mut repaired_bytes) = (vec![0; stride(width.max(fax.columns))], 0);
    for number in 1..=height {
        if let Some(fault) = decoder.read_row(&mut row) {
            ensure!(
                fault != ccitt::Fault::Extension,
                "this PDF's fax data uses uncompressed mode, or is damaged"
            );
            log.note_row(number, fault.describe());
            repaired_bytes += row.len();
            ensure!(
                repaired_bytes <= MOST_REPAIRED_BYTES,
                "damaged fax data: too much of the page is missing"
            );
        }
        take(&row[..stride(width)])?;
    }
    Ok(())
}

impl Decoder {
    pub fn new(options: &ReadOptions) -> Self {
        Self { threshold: options.fixed_threshold(), adaptive: options.adaptive, library: Library::new(0) }
    }

    /// What a pixel's samples stand for in its colour space.
    fn values(image: &Image, samples: &[u16]) -> [f64; 4] {
        let (greatest, mut values) = (f64::from((1 << image.bits) - 1), [0.0; 4]);
        for ((value, &sample), range) in values.iter_mut().zip(samples).zip(image.ranges.chunks(2)) {
            *value = range[0] + f64::from(sample) * (range[1] - range[0]) / greatest;
        }
        values
    }

    fn tone(threshold: Option<f64>, image: &Image, samples: &[u16]) -> Result<Tone> {
        let is_in = |(&sample, range): (&u16, &[f64])| (range[0]..=range[1]).contains(&sample.into());
        if image.key.as_ref().is_some_and(|key| samples.iter().zip(key.chunks(2)).all(is_in)) {
            return Ok([false; 2]);
        }
        let values = Self::values(image, samples);
        Ok(match &image.meaning {
            Meaning::Colours(space) => [is_black(space.rgb(&values), threshold)?, true],
            Meaning::Stencil(colour) if values[0] < 0.5 => [is_black(*colour, threshold)?, true],
            Meaning::Stencil(_) => [false; 2],
            Meaning::Opacity if threshold.is_none() && 0.0 < values[0] && values[0] < 1.0 => {
                return Err(Cause::NeedsThreshold("transparency").into());
            }
            Meaning::Opacity => [values[0] >= 0.5; 2],
        })
    }

    /// Passes on each row of samples. Fax and JBIG2 rows come as their coders give them, with 1 for black.
    fn sample_rows(&mut self, image: &Image, data: &[u8], log: &mut Log, take: &mut TakeRow) -> Result<()> {
        let [width, height] = image.size;
        match &image.coding {
            Coding::Fax(fax) => fax_rows(fax, data, image.size, log, take),
            Coding::Jbig2(globals) => {
                if let Some(coded) = plain_regions(image, data) {
                    let source = &mut Cursor::new(data);
                    return coded
                        .strips
                        .iter()
                        .try_for_each(|strip| Ok(strip.decode(source, strip.rows, &mut *take)??));
                }
                let decoded = self.library.embedded(data, globals, image.pixels())?;
                if decoded.size() != (width, height) {
                    return Err(damage("an image and its JBIG2 page differ in size"));
                }
                decoded.fault.iter().for_each(|fault| log.note_guess(fault));
                decoded.rows(take)
            }
            Coding::Samples if data.len() / row_bytes(image) < height as usize => {
                Err(damage("an image's data is cut short"))
            }
            Coding::Samples => data.chunks(row_bytes(image)).take(height as usize).try_for_each(take),
        }
    }

    /// Passes on each row of an image, from its [`unfiltered`] data. Its mask is not applied.
    pub fn rows(&mut self, image: &Image, data: &[u8], log: &mut Log, take: &mut TakeTones) -> Result<()> {
        let (threshold, width, components) = (self.threshold, image.size[0], image.components());
        let flip =
            u16::from(matches!(image.coding, Coding::Jbig2(_) | Coding::Fax(Fax { black_is_1: false, .. })));
        let of_bit = |bit: u16| Self::tone(threshold, image, &[bit ^ flip]).ok();
        let one_bit = if image.bits * components == 1 { of_bit(0).zip(of_bit(1)) } else { None };
        let mut planes = [vec![0; stride(width)], vec![0; stride(width)]];
        // The last pixel's samples and tone, since most pixels equal the one before.
        let mut last: Option<([u16; 4], Tone)> = None;
        let mut adaptive = self.adaptive.map(Adaptive::new);
        self.sample_rows(image, data, log, &mut |row| {
            if let Some((zero, one)) = one_bit {
                for (index, plane) in planes.iter_mut().enumerate() {
                    let [zeros, ones] = [zero[index], one[index]].map(|is_set| if is_set { 0xff } else { 0 });
                    plane.iter_mut().zip(row).for_each(|(own, byte)| *own = !byte & zeros | byte & ones);
                    clear_padding(plane, width);
                }
                return take(&planes[0], &planes[1]);
            }
            planes.iter_mut().for_each(|plane| plane.fill(0));
            let samples_at = |x: usize| {
                let mut samples = [0; 4];
                (0..components)
                    .for_each(|at| samples[at] = sample(row, x * components + at, image.bits) ^ flip);
                samples
            };
            let mut adapted = Vec::new();
            if let (Some(adaptive), Meaning::Colours(space)) = (&mut adaptive, &image.meaning) {
                let grey = |x| grey_byte(luma(space.rgb(&Self::values(image, &samples_at(x)[..components]))));
                adapted = adaptive.line(&(0..width as usize).map(grey).collect::<Vec<_>>());
            }
            for x in 0..width as usize {
                let samples = samples_at(x);
                let mut tone = match last {
                    Some((known, tone)) if known == samples => tone,
                    _ => last.insert((samples, Self::tone(threshold, image, &samples[..components])?)).1,
                };
                tone[0] = adapted.get(x).map_or(tone[0], |&black| black && tone[1]);
                planes
                    .iter_mut()
                    .zip(tone)
                    .for_each(|(plane, bit)| plane[x / 8] |= u8::from(bit) << (7 - x % 8));
            }
            take(&planes[0], &planes[1])
        })
    }
}
