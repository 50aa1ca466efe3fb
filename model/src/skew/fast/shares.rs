//! Template contexts from tables.
//!
//! A context is an OR of pixels, so the share of a window of nearby pixels can be looked up. One entry
//! holds that share for all eight pixels of a block.

use std::collections::BTreeMap;
use std::ops::BitOr;
use std::sync::{Arc, OnceLock};

use crate::skew::Template;
use crate::skew::skip::{BLOCK, WORD_BLOCKS};

/// Pixels in a word.
pub(super) const WORD: u32 = BLOCK * WORD_BLOCKS;

/// Eight bytes of a row, the first on top.
#[inline(always)]
pub(in crate::skew) fn word_at(row: &[u8], index: usize) -> u64 {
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

/// The most pixels that one look-up takes. Each row of the `skew` template needs only one.
const WINDOW: usize = 13;

/// The share of a window of the row `up` above. It ends `end` pixels after the start of the block to the left.
struct Share {
    up: usize,
    end: usize,
    /// A one for each pixel of the window.
    mask: usize,
    lanes: Box<[Lanes; 1 << WINDOW]>,
}

impl Share {
    /// `singles` has the share of each pixel alone, from the left.
    fn new(up: usize, start: usize, mut singles: Vec<Lanes>) -> Self {
        singles.reverse();
        let (end, mask) = (start + singles.len(), (1 << singles.len()) - 1);
        Self { up, end, mask, lanes: linear_table(&singles, either) }
    }

    /// Adds the share to four blocks, from `row` as [`Shares::above_blocks`] has it. Returns the pixels up to the
    /// last that it looked at.
    #[inline(always)]
    fn add_to(&self, blocks: &mut [Lanes; 4], row: u64) -> u64 {
        let (pixels, mask) = (row >> (40 - self.end), self.mask % self.lanes.len());
        for (block, shift) in blocks.iter_mut().zip([24, 16, 8, 0]) {
            *block = either(*block, self.lanes[(pixels >> shift) as usize & mask]);
        }
        pixels
    }
}

/// A table that is linear over `or`, given the entry for each single bit. It is filled as far as those reach.
fn linear_table<T: Copy + Default, const N: usize>(singles: &[T], or: impl Fn(T, T) -> T) -> Box<[T; N]> {
    let mut table = vec![T::default(); N];
    for index in 1..1_usize << singles.len() {
        table[index] = or(table[index & (index - 1)], singles[index.trailing_zeros() as usize]);
    }
    table.try_into().ok().expect("N entries")
}

/// A configuration's tables, filled on first use and shared with its clones. Every stripe and plane needs them,
/// and they take longer to fill than a short stripe takes to code.
#[derive(Clone, Default)]
pub(in crate::skew) struct LazyShares(Arc<OnceLock<Option<Arc<Shares>>>>);

impl LazyShares {
    pub fn get(&self, template: &Template) -> Option<Arc<Shares>> {
        self.0.get_or_init(|| Shares::new(template).map(Arc::new)).clone()
    }
}

/// The tables follow from the template, so they never tell two configurations apart.
impl PartialEq for LazyShares {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for LazyShares {}

impl std::fmt::Debug for LazyShares {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("..")
    }
}

pub(in crate::skew) struct Shares {
    above: Vec<Share>,
    left: Box<[u16; 256]>,
}

impl Shares {
    /// None for a template of more than 16 pixels, or that reaches more than a block to a side.
    fn new(template: &Template) -> Option<Self> {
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
                let key = (dy.unsigned_abs().into(), (8 + leftmost) as usize + place / WINDOW * WINDOW);
                let window: &mut Vec<Lanes> = singles.entry(key).or_default();
                window.resize(window.len().max(place % WINDOW + 1), [0; _]);
                window[place % WINDOW][lane] |= 1 << tap;
            }
        }
        let above = singles.into_iter().map(|((up, start), single)| Share::new(up, start, single)).collect();
        Some(Self { above, left: linear_table(&left, u16::bitor) })
    }

    /// The share of the 8 pixels before, in the same row.
    #[inline(always)]
    pub fn left(&self) -> &[u16; 256] {
        &self.left
    }

    /// The share of the rows above, for four blocks. `row` gives six blocks of a row above, from the one before, at
    /// the top of a number.
    #[inline(always)]
    pub fn above_blocks(&self, row: impl Fn(usize) -> u64) -> [Lanes; 4] {
        let mut blocks = [[0; _]; _];
        for share in &self.above {
            share.add_to(&mut blocks, row(share.up));
        }
        blocks
    }

    /// The share of the rows above, for the word at block `first`. Each row has a byte before its first.
    /// Returns whether any pixel near those looked at was black.
    #[inline(always)]
    pub(super) fn above(&self, rows: &[Vec<u8>], first: usize, contexts: &mut WordContexts) -> bool {
        let (mut word, mut seen) = (WordContexts::filled(0), 0);
        for share in &self.above {
            let bytes = &rows[share.up][first..first + 12];
            // Half a word at a time, so that its four windows fit in one register.
            for (half, blocks) in word.0.as_chunks_mut::<4>().0.iter_mut().enumerate() {
                seen |= share.add_to(blocks, word_at(bytes, 4 * half));
            }
        }
        *contexts = word;
        seen != 0
    }
}
