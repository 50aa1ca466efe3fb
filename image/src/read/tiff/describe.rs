//! What a directory says of its image. Where it is silent, the answer is libtiff's.

use skewbit_model::container::{Resolution, Unit};

use super::directory::Directory;
use crate::read::{canvas::Layout, stated_resolution};
use crate::{Result, tiff_tags as tag};

impl Directory<'_, '_> {
    /// Whether the image is marked as a smaller copy of another, such as a thumbnail.
    pub fn is_reduced(&mut self) -> bool {
        self.number(tag::NEW_SUBFILE_TYPE, 0_u64).is_ok_and(|flags| flags & 1 == 1)
            || self.number(tag::SUBFILE_TYPE, 1_u64).is_ok_and(|kind| kind == 2)
    }

    /// An unreadable resolution counts as none, since the pixels do not depend on it.
    pub fn resolution(&mut self) -> Option<Resolution> {
        let (x, y) = (self.fraction(tag::X_RESOLUTION), self.fraction(tag::Y_RESOLUTION));
        let unit = match self.number(tag::RESOLUTION_UNIT, 2_u64) {
            Ok(1) => Unit::Relative,
            Ok(3) => Unit::Centimetre,
            _ => Unit::Inch,
        };
        stated_resolution(x.or(y)?, y.or(x)?, unit)
    }

    pub fn layout(&mut self, is_fax: bool) -> Result<Layout> {
        let channels = usize::from(self.number(tag::SAMPLES_PER_PIXEL, 1_u16)?);
        let sizes = self.list(tag::BITS_PER_SAMPLE, channels)?;
        let bits = sizes.first().copied().unwrap_or(1);
        ensure!((1..=16).contains(&bits), "samples of {bits} bits are not read; the most is 16");
        ensure!(sizes.iter().all(|&size| size == bits), "samples of different sizes are not read");
        ensure!(
            matches!(self.number(tag::SAMPLE_FORMAT, 1)?, 1 | 4),
            "signed and floating-point samples are not read"
        );
        let mut layout = Layout { bits, channels, maxval: u16::MAX >> (16 - bits), ..Layout::default() };
        let extras = self.list::<u16>(tag::EXTRA_SAMPLES, channels)?;
        let guess = if channels - extras.len() >= 3 { 2 } else { u16::from(!is_fax) };
        match self.number(tag::PHOTOMETRIC, guess)? {
            0 => layout.inverted = true,
            1 | 4 => {}
            2 => layout.colour = true,
            3 if bits >= 8 && !self.has(tag::COLOUR_MAP) => layout.colour = guess == 2,
            3 => {
                let (map, entries) = (self.list::<u16>(tag::COLOUR_MAP, usize::MAX)?, 1 << bits);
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
        ensure!(channels >= colours, "{channels} samples a pixel are too few for this colour space");
        // The extra samples are a pixel's last. Kinds 1 and 2 are alpha, and old programs write 999 for 2.
        let extras = &extras[..extras.len().min(channels - colours)];
        let alpha = extras.iter().position(|kind| matches!(kind, 1 | 2 | 999));
        let unmarked = (layout.colour && channels == 4 && extras.is_empty()).then_some(3);
        layout.alpha = alpha.map(|at| channels - extras.len() + at).or(unmarked);
        layout.premultiplied =
            alpha.is_some_and(|at| extras[at] == 1) && !layout.inverted && layout.palette.is_empty();
        Ok(layout)
    }
}
