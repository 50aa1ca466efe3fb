//! From a table's inputs to the address of a weight. Each input that is 1 flips some fixed bits of the address.

use super::WeightTable;

/// The first tables, which may see the pixels just to the left in a core, and have inputs of their own for a flag.
pub const NEAR_TABLES: usize = 2;
/// The first tables, which alone take part in a failed run.
pub const FAILED_TABLES: usize = 4;
/// In a core, the other tables see none of so many pixels to the left.
pub const BLIND_PIXELS: i8 = 4;

/// The address, in a table of 2^18 weights, of a flag whose inputs are all 0. A smaller table takes the top bits.
const FLAG_BASE: u32 = 0x3_69c5;
/// The same for a pixel of a failed run.
const FAILED_BASE: u32 = 0x2_963a;

impl WeightTable {
    /// The bits that each input flips, from the first, without end.
    #[doc(hidden)]
    pub fn flips(&self) -> impl Iterator<Item = u32> + use<> {
        let (bits, mut dice) = (self.bits(), 0_u32);
        let three_bits = move || {
            let mut flips = 0_u32;
            while flips.count_ones() < 3 {
                dice = dice.wrapping_mul(0x9e37_79b1).wrapping_add(0x7f4a_7c15);
                flips |= 1 << (((dice >> 16) * bits) >> 16);
            }
            flips
        };
        (0..bits).map(|bit| 1 << bit).chain(std::iter::repeat_with(three_bits))
    }

    /// The address of a flag whose inputs are all 0.
    #[doc(hidden)]
    pub fn flag_base(&self) -> u32 {
        FLAG_BASE >> (18 - self.bits())
    }

    /// The address of a failed run's pixel whose inputs are all 0.
    #[doc(hidden)]
    pub fn failed_base(&self) -> u32 {
        FAILED_BASE >> (18 - self.bits())
    }
}
