//! The rows that contexts look at.

use bitvec::prelude::*;

/// The current row and those above it.
pub(super) struct Window {
    pub width: u32,
    /// Index 0 is the current row.
    pub rows: Vec<BitVec<u8, Msb0>>,
}

impl Window {
    /// The pixel in column `x`, `up` rows above the current one. Everything outside the image is white.
    #[inline]
    pub fn pixel(&self, x: i64, up: u32) -> bool {
        (0..self.width.into()).contains(&x) && self.rows[up as usize][x as usize]
    }
}
