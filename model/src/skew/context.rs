//! From rows to decisions, a pixel at a time: which decisions a row takes, and in which contexts.

use bitvec::prelude::*;

use super::Config;
use super::skip::{self, BLOCK, WORD_BLOCKS};
use super::span::Span;
use crate::bitmap::clear_padding;
use crate::stride;

/// One decision to be made.
#[derive(Clone, Copy)]
pub(super) struct Question {
    pub x: u32,
    /// Blocks flagged, or 0 for a pixel.
    pub blocks: u32,
    pub context: u32,
}

/// What a walk along a row drives: an encoder, a decoder or a counter.
pub(super) trait Decide {
    /// Whether the answers come from the payload. Then the row is not known beforehand.
    const DECODES: bool;

    /// Codes one decision and returns it. `known` is its value, and means nothing to a decoder.
    fn decide(&mut self, question: Question, known: bool) -> bool;

    /// The same, with any short cuts. The reference does not take them.
    #[inline(always)]
    fn decide_quickly(&mut self, question: Question, known: bool) -> bool {
        self.decide(question, known)
    }

    /// Decodes a decision in one context for each item, while it is a 0 with a short cut. Returns how many.
    #[inline(always)]
    fn decode_zeros(&mut self, _context: u32, _wanted: impl Iterator) -> usize {
        0
    }

    /// Makes up to `most` decisions in one context at once, while they are `bit`, and returns how many. It may
    /// stop early. `most` is at most a word, and for an encoder that many are known to be `bit`.
    #[inline(always)]
    fn repeat(&mut self, _context: u32, _bit: bool, _most: u32) -> u32 {
        0
    }

    /// Codes a span as `Span::walk` does, or by a faster way.
    #[inline(always)]
    fn decide_span(&mut self, span: &Span) -> u64 {
        span.walk(self)
    }
}

/// The current row and those above it.
pub(super) struct Window {
    config: Config,
    width: u32,
    /// Index 0 is the current row. Rows above the image are white.
    rows: Vec<BitVec<u8, Msb0>>,
}

impl Window {
    pub fn new(config: &Config, width: u32) -> Self {
        let rows = vec![bitvec![u8, Msb0; 0; 8 * stride(width)]; 1 + config.line_buffers() as usize];
        Self { config: config.clone(), width, rows }
    }

    /// Makes the decisions of the next row, and returns the row. A decoder gives no `row`.
    pub fn walk(&mut self, row: Option<&[u8]>, coder: &mut impl Decide) -> &[u8] {
        self.rows.rotate_right(1);
        if let Some(row) = row {
            self.rows[0].as_raw_mut_slice().copy_from_slice(row);
            clear_padding(self.rows[0].as_raw_mut_slice(), self.width);
        }
        let mut x = 0;
        while x < self.width {
            x += match self.run_at(x) {
                0 => self.code_pixel(x, self.template_context(x), coder),
                blocks => self.code_run(x, blocks, coder),
            };
        }
        self.rows[0].as_raw_slice()
    }

    fn pixel(&self, x: i64, up: u32) -> bool {
        (0..self.width.into()).contains(&x) && self.rows[up as usize][x as usize]
    }

    fn template_context(&self, x: u32) -> u32 {
        let taps = self.config.template().taps().iter().rev();
        taps.fold(0, |context, &(dx, dy)| {
            context << 1 | u32::from(self.pixel(i64::from(x) + i64::from(dx), dy.unsigned_abs().into()))
        })
    }

    /// Whether the block at `x` is whole and lies under rows of one colour. The row just above must have
    /// that colour for one more pixel on each side, which also gives neighbours in a run the same colour.
    fn skippable(&self, x: u32) -> bool {
        let (start, end) = (i64::from(x), i64::from(x + BLOCK));
        let colour = self.pixel(start, 1);
        let uniform = |up, margin: i64| (start - margin..end + margin).all(|x| self.pixel(x, up) == colour);
        x + BLOCK <= self.width && uniform(1, 1) && (2..=self.config.skip_rows()).all(|up| uniform(up, 0))
    }

    /// The length in blocks of the run that starts at `x`, or 0.
    fn run_at(&self, x: u32) -> u32 {
        if self.config.skip_rows() == 0 || !x.is_multiple_of(BLOCK) {
            return 0;
        }
        let left_in_word = WORD_BLOCKS - x / BLOCK % WORD_BLOCKS;
        (0..left_in_word).take_while(|block| self.skippable(x + block * BLOCK)).count() as u32
    }

    fn code_pixel(&mut self, x: u32, context: u32, coder: &mut impl Decide) -> u32 {
        let bit = coder.decide(Question { x, blocks: 0, context }, self.pixel(x.into(), 0));
        self.rows[0].set(x as usize, bit);
        1
    }

    /// Codes the run's colour if every pixel has it, or else the other colour and then each pixel.
    fn code_run(&mut self, start: u32, blocks: u32, coder: &mut impl Decide) -> u32 {
        let mask = self.config.template().contexts() as u32 - 1;
        let (colour, end) = (self.pixel(start.into(), 1), start + blocks * BLOCK);
        let context = skip::flag_context(colour, blocks, self.pixel(i64::from(start) - 1, 0)) & mask;
        let uniform = (start..end).all(|x| self.pixel(x.into(), 0) == colour);
        if coder.decide(Question { x: start, blocks, context }, colour == uniform) == colour {
            self.rows[0][start as usize..end as usize].fill(colour);
            return end - start;
        }
        for x in start..end {
            let before = i64::from(x) - 8..x.into();
            let history = before.fold(0, |history, x| history << 1 | u8::from(self.pixel(x, 0)));
            self.code_pixel(x, skip::failed_context(colour, history) & mask, coder);
        }
        end - start
    }
}
