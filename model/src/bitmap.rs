//! A black-and-white image in memory, and the limits on its size.

use std::ops::Range;

use bitvec::prelude::*;

use crate::{Error, Result};

/// The longest side of an image, in pixels.
pub const MAX_SIDE: u32 = 1 << 20;
/// The most pixels in one file, over all its pages.
pub const MAX_PIXELS: u64 = 1 << 34;

/// Checks a size against [`MAX_SIDE`] and [`MAX_PIXELS`], and returns it.
pub fn check_size(width: u64, height: u64) -> Result<(u32, u32)> {
    let sides = 1..=u64::from(MAX_SIDE);
    if !sides.contains(&width) || !sides.contains(&height) {
        return Err(Error::Size { width, height });
    }
    if width * height > MAX_PIXELS {
        return Err(Error::TooManyPixels);
    }
    Ok((width as u32, height as u32))
}

/// Bytes in a row of `width` pixels.
pub fn stride(width: u32) -> usize {
    width.div_ceil(8) as usize
}

/// Zeroes the bits after the last pixel of a row.
pub(crate) fn clear_padding(row: &mut [u8], width: u32) {
    if let Some(last) = row.last_mut() {
        *last &= 0xff << (width.wrapping_neg() % 8);
    }
}

/// A black-and-white image. 1 is black.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bitmap {
    width: u32,
    height: u32,
    /// A PBM raster: each row starts on a byte, and its padding bits are zero.
    bits: BitVec<u8, Msb0>,
}

impl Bitmap {
    /// Takes over a PBM raster. Padding bits are ignored.
    pub fn from_raster(width: u32, height: u32, mut raster: Vec<u8>) -> Result<Self> {
        check_size(width.into(), height.into())?;
        let needed = stride(width) * height as usize;
        if raster.len() != needed {
            let found = raster.len();
            return Err(Error::Argument(format!(
                "{width} x {height} pixels take {needed} bytes, not {found}"
            )));
        }
        raster.chunks_mut(stride(width)).for_each(|row| clear_padding(row, width));
        Ok(Self { width, height, bits: BitVec::from_vec(raster) })
    }

    /// Builds an image from `black(x, y)`, called in raster order.
    pub fn from_fn(width: u32, height: u32, mut black: impl FnMut(u32, u32) -> bool) -> Result<Self> {
        check_size(width.into(), height.into())?;
        let padded = width.next_multiple_of(8);
        let places = (0..height).flat_map(|y| (0..padded).map(move |x| (x, y)));
        Ok(Self { width, height, bits: places.map(|(x, y)| x < width && black(x, y)).collect() })
    }

    /// Pixels in a row.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// Rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Width times height.
    pub fn pixels(&self) -> u64 {
        u64::from(self.width) * u64::from(self.height)
    }

    /// Whether a pixel is black. Everything outside the image is white.
    pub fn get(&self, x: i64, y: i64) -> bool {
        (0..self.width.into()).contains(&x)
            && (0..self.height.into()).contains(&y)
            && self.bits[y as usize * stride(self.width) * 8 + x as usize]
    }

    /// Every pixel, in raster order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = bool> {
        self.bits.chunks(8 * stride(self.width)).flat_map(|row| row[..self.width as usize].iter().by_vals())
    }

    /// All rows, one after another.
    pub fn raster(&self) -> &[u8] {
        self.bits.as_raw_slice()
    }

    /// The rows from the top.
    pub fn rows(&self) -> std::slice::Chunks<'_, u8> {
        self.raster().chunks(stride(self.width))
    }

    /// A copy of some columns of some rows.
    pub fn crop(&self, columns: Range<u32>, rows: Range<u32>) -> Result<Self> {
        Self::from_fn(columns.len() as u32, rows.len() as u32, |x, y| {
            self.get((columns.start + x).into(), (rows.start + y).into())
        })
    }
}
