//! The fast paths. A row is held as the sorted columns where its colour changes, so coding walks two lists.
//!
//! Each list has a 0 before it and ends in [`ENDS`] copies of the width, so that no walk needs to test for
//! either end.

mod decode;
mod encode;

pub(super) use decode::Decoder;
pub(super) use encode::Encoder;

/// Enough for b1 and b2 in either colour.
const ENDS: usize = 3;

/// The index of b1 after a vertical mode has led from the b1 at `index` to an `a1` inside the row.
#[inline(always)]
fn turn(above: &[u32], index: usize, a1: u32) -> usize {
    if above[index - 1] > a1 { index - 1 } else { catch_up(above, index + 1, a1) }
}

/// The index of the first change, from `index` on and of its colour, to the right of an `a0` inside the row.
#[inline(always)]
fn catch_up(above: &[u32], mut index: usize, a0: u32) -> usize {
    while above[index] <= a0 {
        index += 2;
    }
    index
}
