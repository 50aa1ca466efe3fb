//! The walk of `context`, a byte at a time, for templates that the hardware could take.
//!
//! A context is an OR of pixels, so the share of each nearby byte can come from a table. One entry
//! holds that share for all eight pixels of a block, in the 16-bit lanes of a `u128`.

use super::Config;
use super::context::{Decide, Question};
use super::skip::{self, BLOCK, WORD_BLOCKS};
use crate::bitmap::clear_padding;
use crate::stride;

/// The share of the byte `up` rows above and `column - 1` bytes to the right.
struct Share {
    up: usize,
    column: usize,
    lanes: Box<[u128; 256]>,
}

/// Fills a table that is linear over OR, given the entry for each single bit.
fn linear_table<T: Copy + Default + std::ops::BitOr<Output = T>>(single: [T; 8]) -> Box<[T; 256]> {
    let mut table = Box::new([T::default(); 256]);
    for byte in 1..256_usize {
        table[byte] = table[byte & (byte - 1)] | single[byte.trailing_zeros() as usize];
    }
    table
}

/// A word of blocks, the first in the top byte.
fn word_at(row: &[u8], index: usize) -> u64 {
    row[index..].first_chunk().map_or(0, |&bytes| u64::from_be_bytes(bytes))
}

pub(super) struct FastWindow {
    width: u32,
    skip_rows: usize,
    mask: u32,
    shares: Vec<Share>,
    /// The share of the 8 pixels to the left.
    history_share: Box<[u16; 256]>,
    /// Index 0 is the current row. Each has a white byte before it, and white to beyond a whole word.
    rows: Vec<Vec<u8>>,
}

impl FastWindow {
    pub fn new(config: &Config, width: u32) -> Option<Self> {
        let template = config.template();
        if template.taps().len() > 16 || template.columns() > BLOCK {
            return None;
        }
        let mut history = [0; 8];
        let mut singles = std::collections::BTreeMap::new();
        for (tap, &(dx, dy)) in template.taps().iter().enumerate() {
            if dy == 0 {
                history[usize::from(dx.unsigned_abs()) - 1] = 1 << tap;
                continue;
            }
            for lane in 0..8 {
                let place = (8 + lane + dx) as usize;
                let single = singles.entry((dy.unsigned_abs().into(), place / 8)).or_insert([0_u128; 8]);
                single[7 - place % 8] |= 1 << (16 * lane as usize + tap);
            }
        }
        let share = |((up, column), single)| Share { up, column, lanes: linear_table(single) };
        Some(Self {
            width,
            skip_rows: config.skip_rows() as usize,
            mask: template.contexts() as u32 - 1,
            shares: singles.into_iter().map(share).collect(),
            history_share: linear_table(history),
            rows: vec![vec![0; stride(width) + 10]; 1 + config.line_buffers() as usize],
        })
    }

    /// As `Window::walk`.
    pub fn walk<D: Decide>(&mut self, row: Option<&[u8]>, coder: &mut D) -> &[u8] {
        let bytes = stride(self.width);
        self.rows.rotate_right(1);
        let mut current = std::mem::take(&mut self.rows[0]);
        if let Some(row) = row {
            current[1..=bytes].copy_from_slice(row);
            clear_padding(&mut current[1..=bytes], self.width);
        }
        for first in (0..bytes).step_by(WORD_BLOCKS as usize) {
            let (end, mut barred) = (bytes.min(first + WORD_BLOCKS as usize), self.barred(first));
            let mut block = first;
            while block < end {
                let blocks = barred.leading_zeros() / 8;
                if blocks == 0 {
                    let lanes = self.shares.iter().fold(0, |lanes, share| {
                        lanes | share.lanes[usize::from(self.rows[share.up][block + share.column])]
                    });
                    let lanes: [u16; 8] = std::array::from_fn(|lane| (lanes >> (16 * lane)) as u16);
                    self.code_block(&mut current, block, coder, |lane, history| {
                        (lanes[lane] | self.history_share[usize::from(history)]).into()
                    });
                } else {
                    self.code_run(&mut current, block, blocks, coder);
                }
                block += blocks.max(1) as usize;
                barred = !(!barred).unbounded_shl(8 * blocks.max(1));
            }
        }
        self.rows[0] = current;
        &self.rows[0][1..=bytes]
    }

    /// A word with a non-zero byte for each block from `first` that may not be skipped.
    #[inline(always)]
    fn barred(&self, first: usize) -> u64 {
        if self.skip_rows == 0 {
            return u64::MAX;
        }
        let row = &self.rows[1];
        let above = word_at(row, first + 1);
        let from_left = above >> 1 | u64::from(row[first]) << 63;
        let from_right = above << 1 | u64::from(row[first + 9] >> 7);
        let whole_blocks = self.width / BLOCK - first as u32;
        let edges = (above ^ from_left) | (above ^ from_right) | u64::MAX.unbounded_shr(8 * whole_blocks);
        self.rows[2..=self.skip_rows]
            .iter()
            .fold(edges, |barred, row| barred | (above ^ word_at(row, first + 1)))
    }

    #[inline(always)]
    fn code_block<D: Decide>(
        &self,
        current: &mut [u8],
        block: usize,
        coder: &mut D,
        context: impl Fn(usize, u8) -> u32,
    ) {
        let x = block as u32 * BLOCK;
        let pixels = BLOCK.min(self.width - x);
        let (mut history, known) = (current[block], current[block + 1]);
        for lane in 0..pixels {
            let question = Question { x: x + lane, blocks: 0, context: context(lane as usize % 8, history) };
            history = history << 1 | u8::from(coder.decide(question, known << lane & 0x80 != 0));
        }
        if D::DECODES {
            current[block + 1] = history << (BLOCK - pixels);
        }
    }

    #[inline(always)]
    fn code_run<D: Decide>(&self, current: &mut [u8], first: usize, blocks: u32, coder: &mut D) {
        let above = word_at(&self.rows[1], first + 1);
        let colour = above >> 63 != 0;
        let differs = (word_at(current, first + 1) ^ above) >> (64 - BLOCK * blocks) != 0;
        let context = skip::flag_context(colour, blocks, current[first] & 1 != 0) & self.mask;
        if coder.decide(Question { x: first as u32 * BLOCK, blocks, context }, colour != differs) != colour {
            for block in first..first + blocks as usize {
                self.code_block(current, block, coder, |_, history| {
                    skip::failed_context(colour, history) & self.mask
                });
            }
        } else if D::DECODES {
            // Bytes after the run are decoded later, or are white in both rows.
            current[first + 1..first + 9].copy_from_slice(&above.to_be_bytes());
        }
    }
}
