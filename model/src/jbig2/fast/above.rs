//! The rows above a pixel, and their share of its context.
//!
//! All contexts start alike, so their numbering does not reach the payload. Here it puts the neighbours in one
//! row side by side, where one shift fetches them all.

/// Pixels in a word. The first is the top bit.
pub(super) const WORD: u32 = 64;
/// White words on each side of a row, as far as an adaptive pixel reaches and one more.
pub(super) const MARGIN: usize = 3;

/// Neighbours that lie side by side in the row `up` above.
struct Group {
    up: usize,
    /// The place of the leftmost in that row with its margin, for the pixel in column 0.
    start: usize,
    length: usize,
}

/// For each word of a row, the pixels with any black neighbour above, and those with only black ones.
pub(super) struct Survey {
    pub any: Vec<u64>,
    pub all: Vec<u64>,
}

pub(super) struct Above {
    /// The row being coded, and then those above it from the nearest.
    pub rows: Vec<Vec<u64>>,
    groups: Vec<Group>,
    /// The bits of a context below that share.
    low_bits: u32,
}

/// The word that starts `shift` pixels into the first of two.
#[inline(always)]
fn across(first: u64, second: u64, shift: usize) -> u64 {
    first << shift | second >> 1 >> (63 - shift)
}

impl Above {
    /// `taps` are distinct, and sorted by row and then by column.
    pub fn new(taps: &[(i8, i8)], low_bits: u32, words: usize) -> Self {
        let group = |taps: &[(i8, i8)]| Group {
            up: taps[0].1.unsigned_abs().into(),
            start: (MARGIN * WORD as usize).wrapping_add_signed(taps[0].0.into()),
            length: taps.len(),
        };
        let groups: Vec<_> = taps.chunk_by(|a, b| a.1 == b.1 && a.0 + 1 == b.0).map(group).collect();
        let rows = vec![vec![0; words + 2 * MARGIN]; groups[0].up + 1];
        Self { rows, groups, low_bits }
    }

    #[inline(always)]
    pub fn survey(&self, Survey { any, all }: &mut Survey) {
        any.fill(0);
        all.fill(!0);
        for &Group { up, start, length } in &self.groups {
            for place in start..start + length {
                let row = &self.rows[up][place / 64..];
                for ((any, all), (&first, &second)) in
                    any.iter_mut().zip(&mut *all).zip(row.iter().zip(&row[1..]))
                {
                    let neighbours = across(first, second, place % 64);
                    (*any, *all) = (*any | neighbours, *all & neighbours);
                }
            }
        }
    }

    /// The share of each pixel of a word. The loops are shaped so that they compile to vector instructions.
    #[inline(always)]
    pub fn shares(&self, word: usize) -> [u32; WORD as usize] {
        let mut shares = [0; _];
        for &Group { up, start, length } in &self.groups {
            let row = &self.rows[up][word + start / 64..][..3];
            let (near, far) = (across(row[0], row[1], start % 64), across(row[1], row[2], start % 64));
            let windows = [near >> 32, near >> 16, near, near << 16 | far >> 48];
            for (shares, window) in shares.as_chunks_mut::<16>().0.iter_mut().zip(windows) {
                for (lane, share) in shares.iter_mut().enumerate() {
                    *share = *share << length | (window as u32) << lane >> (32 - length);
                }
            }
        }
        for share in &mut shares {
            *share <<= self.low_bits;
        }
        shares
    }
}
