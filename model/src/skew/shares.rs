//! Template contexts from tables.
//!
//! A context is an OR of pixels, so the share of each nearby byte can be looked up. One entry holds that
//! share for all eight pixels of a block.

use std::collections::BTreeMap;
use std::ops::BitOr;

use super::Template;
use super::skip::{BLOCK, WORD_BLOCKS};

/// Pixels in a word.
pub(super) const WORD: u32 = BLOCK * WORD_BLOCKS;

/// Eight bytes of a row, the first on top.
#[inline(always)]
pub(super) fn word_at(row: &[u8], index: usize) -> u64 {
    u64::from_be_bytes(row[index..index + 8].try_into().expect("eight bytes"))
}

type Lanes = [u16; BLOCK as usize];

#[inline(always)]
fn either(a: Lanes, b: Lanes) -> Lanes {
    std::array::from_fn(|lane| a[lane] | b[lane])
}

/// Context bits for each pixel of a word.
pub(super) struct WordContexts([Lanes; WORD_BLOCKS as usize]);

impl WordContexts {
    pub fn filled(bits: u16) -> Self {
        Self([[bits; _]; _])
    }

    #[inline(always)]
    pub fn all(&self) -> &[u16] {
        self.0.as_flattened()
    }
}

/// The share of 8 pixels of the row `up` above. They begin `start` pixels into the block to the left.
#[repr(C, align(16))]
struct Share {
    lanes: [Lanes; 256],
    up: usize,
    start: usize,
}

/// Fills a table that is linear over `or`, given the entry for each single bit.
fn linear_table<T: Copy + Default>(single: [T; 8], or: fn(T, T) -> T) -> [T; 256] {
    let mut table = [T::default(); 256];
    for byte in 1..256_usize {
        table[byte] = or(table[byte & (byte - 1)], single[byte.trailing_zeros() as usize]);
    }
    table
}

pub(super) struct Shares {
    above: Vec<Share>,
    left: Box<[u16; 256]>,
}

impl Shares {
    /// None for a template of more than 16 pixels, or that reaches more than a block to a side.
    pub fn new(template: &Template) -> Option<Self> {
        let taps = template.taps();
        if taps.len() > 16 || template.columns() > BLOCK {
            return None;
        }
        let (mut left, mut singles) = ([0; 8], BTreeMap::new());
        for (tap, &(dx, dy)) in taps.iter().enumerate() {
            if dy == 0 {
                left[usize::from(dx.unsigned_abs()) - 1] = 1 << tap;
                continue;
            }
            let leftmost = taps.iter().filter(|other| other.1 == dy).fold(dx, |dx, other| dx.min(other.0));
            for lane in 0..8 {
                let place = (dx - leftmost) as usize + lane;
                let key = (dy.unsigned_abs().into(), (8 + leftmost) as usize + place / 8 * 8);
                singles.entry(key).or_insert([[0; 8]; 8])[7 - place % 8][lane] |= 1 << tap;
            }
        }
        let share = |((up, start), single)| Share { up, start, lanes: linear_table(single, either) };
        Some(Self {
            above: singles.into_iter().map(share).collect(),
            left: linear_table(left, u16::bitor).into(),
        })
    }

    /// The share of the 8 pixels before, in the same row.
    #[inline(always)]
    pub fn left(&self) -> &[u16; 256] {
        &self.left
    }

    /// The share of the rows above, for the word at block `first`. Each row has a byte before its first.
    /// Returns whether any pixel looked at was black.
    #[inline(never)]
    pub fn above(&self, rows: &[Vec<u8>], first: usize, contexts: &mut WordContexts) -> bool {
        let (mut word, mut seen) = (WordContexts::filled(0), 0);
        for Share { up, start, lanes } in &self.above {
            let bytes = &rows[*up][first + start / 8..][..9];
            let pixels = word_at(bytes, 0) << (start % 8) | u64::from(bytes[8]) >> (8 - start % 8);
            for (block, byte) in word.0.iter_mut().zip(pixels.to_be_bytes()) {
                *block = either(*block, lanes[usize::from(byte)]);
            }
            seen |= pixels;
        }
        *contexts = word;
        seen != 0
    }
}
