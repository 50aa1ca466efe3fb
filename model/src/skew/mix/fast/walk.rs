//! The walk of `context`, a word at a time.

use std::sync::Arc;

use super::shares::{Lane, Shares, xor};
use super::weights::{Clock, Weights};
use crate::skew::Skew;
use crate::skew::fast::{barred, next_row, nonzero_bytes, word_at};
use crate::skew::mix::Config;
use crate::skew::mix::address::FAILED_TABLES;
use crate::stride;

/// The interval and the code register, at an encoder or a decoder.
pub trait Settle {
    /// Whether the answers come from the payload. Then the row is not known beforehand.
    const DECODES: bool;

    /// Codes a decision with this Q, and says whether it is an LPS. An encoder is told so.
    fn settle(&mut self, skew: Skew, known_lps: bool) -> bool;
}

/// The tables are in `L` lanes, of which at most `K` are used: just `K`, if that is less than `L`.
pub struct Walk<T, const L: usize, const K: usize> {
    width: u32,
    skip_rows: usize,
    tables: usize,
    shares: Arc<Shares<T, L>>,
    weights: Weights<T, L>,
    clock: Clock,
    /// Index 0 is the current row. Each has a white byte before it, and two white words after it.
    rows: Vec<Vec<u8>>,
    y: usize,
}

/// What changes along a row.
struct Along<'a, S> {
    coder: &'a mut S,
    clock: Clock,
    /// The flags since one failed, up to 3.
    since: usize,
    /// The pixels so far, the last in bit 0.
    history: u64,
    /// For an encoder, the word's pixels to come, from the top bit.
    known: u64,
}

impl<T: Lane, const L: usize, const K: usize> Walk<T, L, K> {
    pub fn new(config: &Config, width: u32) -> Self {
        Self {
            width,
            skip_rows: config.skip_rows() as usize,
            tables: config.tables().len(),
            shares: config.shares.get(config),
            weights: Weights::new(config),
            clock: Clock::default(),
            rows: vec![vec![0; stride(width) + 17]; 1 + config.line_buffers() as usize],
            y: 0,
        }
    }

    #[inline(always)]
    fn tables(&self) -> usize {
        if K < L { K } else { self.tables }
    }

    /// As `Contexts::walk`.
    #[inline(always)]
    pub fn walk<S: Settle>(&mut self, row: Option<&[u8]>, coder: &mut S) -> &[u8] {
        let (bytes, mut current) = (stride(self.width), next_row(&mut self.rows, row, self.width));
        let mut along = Along { coder, clock: self.clock, since: 3, history: 0, known: 0 };
        for first in (0..bytes).step_by(8) {
            along.known = if S::DECODES { 0 } else { word_at(&current, first + 1) };
            let pixels = 64.min(self.width as usize - 8 * first);
            self.code_word(first, pixels, &mut along);
            if S::DECODES {
                current[first + 1..first + 9]
                    .copy_from_slice(&(along.history << (64 - pixels)).to_be_bytes());
            }
        }
        self.weights.rest::<K>(&mut along.clock);
        (self.rows[0], self.clock, self.y) = (current, along.clock, self.y + 1);
        &self.rows[0][1..=bytes]
    }

    #[inline(always)]
    fn code_word(&mut self, first: usize, pixels: usize, along: &mut Along<impl Settle>) {
        let (above, barred) = if self.skip_rows > 0 {
            barred(&self.rows[1..=self.skip_rows], self.width, first)
        } else {
            (0, !0)
        };
        let (barred, mut done) = (nonzero_bytes(barred), 0);
        while done < pixels {
            let (index, run) =
                (first + done / 8, ((barred << done).leading_zeros() as usize).min(pixels - done));
            if run > 0 {
                self.code_run(index, run, above << done >> 63 != 0, along);
                done += run;
                continue;
            }
            let block = self.shares.block(&self.rows, index);
            for above in &block.0[..8.min(pixels - done)] {
                self.code_pixel(
                    xor(*above, self.shares.left[usize::from(along.history as u8)]),
                    self.tables(),
                    along,
                );
            }
            done += 8;
        }
    }

    #[inline(always)]
    fn code_pixel(&mut self, addresses: [T; L], tables: usize, along: &mut Along<impl Settle>) {
        let bit = self.decide(addresses, tables, along.known >> 63 != 0, along);
        (along.history, along.known) = (along.history << 1 | u64::from(bit), along.known << 1);
    }

    #[inline(always)]
    fn decide<S: Settle>(
        &mut self,
        addresses: [T; L],
        tables: usize,
        known: bool,
        along: &mut Along<S>,
    ) -> bool {
        let bit = self.weights.code::<K>(
            &mut along.clock,
            (addresses, tables),
            #[inline(always)]
            |mps, skew| along.coder.settle(skew, known != mps),
        );
        if S::DECODES { bit } else { known }
    }

    /// Codes a run of `length` pixels under `colour`, from the block at `index`.
    #[inline(always)]
    fn code_run(&mut self, index: usize, length: usize, colour: bool, along: &mut Along<impl Settle>) {
        let (uniform, history) = (u64::from(colour).wrapping_neg(), along.history as u8);
        let differs = (along.known ^ uniform) >> (64 - length) != 0;
        let inputs =
            usize::from(history & 1) | usize::from(colour) << 1 | (length / 8 - 1) << 2 | along.since << 5;
        let is_blank = self.rows[1..].iter().fold(0, |black, row| black | word_at(row, index)) >> 40 == 0;
        let addresses =
            xor(self.shares.flag(&self.rows, index, history, is_blank), self.shares.flags[inputs & 127]);
        if self.decide(addresses, self.tables(), colour != differs, along) == colour {
            along.history = (along.history ^ uniform).unbounded_shl(length as u32) ^ uniform;
            (along.known, along.since) = (along.known.unbounded_shl(length as u32), 3.min(along.since + 1));
            return;
        }
        self.weights.rest::<K>(&mut along.clock);
        let (colour, mut has_differed) = (usize::from(colour), false);
        for done in 0..length {
            let (history, blocks_after) = (usize::from(along.history as u8), (length - 1 - done) / 8);
            let inputs = [
                history & 7 | colour << 3 | if has_differed { 8 } else { blocks_after } << 4,
                history | colour << 8,
                done & 7 | colour << 3 | blocks_after << 4,
                done & 7 | colour << 3 | (self.y & 7) << 4,
            ];
            let address = |lane: usize| {
                inputs.get(lane).map_or(T::default(), |own| self.shares.failed[lane][own & 511])
            };
            has_differed |= done > 0 && history & 1 != colour;
            self.code_pixel(std::array::from_fn(address), FAILED_TABLES.min(self.tables()), along);
        }
        along.since = 0;
    }
}
