//! The walk along a row, a word at a time.
//!
//! Where all the neighbours have one colour, the context stays as it is while the pixels have that colour too,
//! and `Decide::repeat` takes many of them at once.

use std::mem::take;

use super::above::{Above, MARGIN, Survey, WORD};
use crate::jbig2::Config;

/// What a walk drives: an encoder or a decoder.
pub(super) trait Decide {
    /// Whether the answers come from the payload. Then the row is not known beforehand.
    const DECODES: bool;

    /// Codes one pixel, 0 or 1, and returns it. `known` is its value, and means nothing to a decoder.
    fn decide(&mut self, context: u16, known: u8) -> u8;

    /// Codes up to `most` pixels of one colour in one context, while each is an MPS that leaves the interval
    /// normalised, and returns how many. For an encoder, that many are known to have the colour.
    fn repeat(&mut self, context: u16, colour: u8, most: u32) -> u32;
}

/// The neighbours in the pixel's own row, as masks of the pixels before it, with the nearest in bit 0.
struct Left {
    /// Those next to the pixel, with no gap. They are the low bits of the context.
    near: u32,
    /// Each adaptive pixel beyond those, and its bit of the context.
    far: Vec<(u128, u32)>,
    /// Every pixel as far as the last neighbour.
    reach: u128,
}

impl Left {
    /// `FAR` says whether there is any far neighbour.
    #[inline(always)]
    fn context<const FAR: bool>(&self, above: u32, history: u128) -> u16 {
        let mut context = above | history as u32 & self.near;
        if FAR {
            for &(pixel, bit) in &self.far {
                context |= if history & pixel == 0 { 0 } else { bit };
            }
        }
        context as u16
    }

    #[inline(always)]
    fn is_white<const FAR: bool>(&self, history: u128) -> bool {
        if FAR { history & self.reach == 0 } else { history as u32 & self.near == 0 }
    }
}

/// Only a far neighbour can need more than a word of the pixels before, which takes a second register.
#[inline(always)]
fn kept<const FAR: bool>(history: u128) -> u128 {
    if FAR { history } else { (history as u64).into() }
}

/// The pixels that lie in a run of at least eight ones. A shorter stretch is not worth leaving a loop for.
#[inline(always)]
fn long_runs(pixels: u64) -> u64 {
    let starts = [1, 2, 4].iter().fold(pixels, |pixels, shift| pixels & pixels << shift);
    [1, 2, 4].iter().fold(starts, |pixels, shift| pixels | pixels >> shift)
}

pub(super) struct Walk {
    width: u32,
    left: Left,
    above: Above,
    survey: Survey,
}

impl Walk {
    pub fn new(config: &Config, width: u32) -> Self {
        // An adaptive pixel that lies on another neighbour tells no contexts apart, so it is left out.
        let mut taps = config.taps();
        taps.sort_unstable_by_key(|&(dx, dy)| (dy, dx));
        taps.dedup();
        let (above, left) = taps.split_at(taps.partition_point(|tap| tap.1 < 0));
        let distances = left.iter().rev().map(|tap| u32::from(tap.0.unsigned_abs()));
        let near = distances.clone().zip(1..).take_while(|(distance, place)| distance == place).count();
        let far = distances.zip(0..).skip(near).map(|(distance, bit)| (1 << (distance - 1), 1 << bit));
        let reach = u128::MAX >> (128 - left[0].0.unsigned_abs());
        let words = width.div_ceil(WORD) as usize;
        Self {
            width,
            left: Left { near: (1 << near) - 1, far: far.collect(), reach },
            above: Above::new(above, left.len() as u32, words),
            survey: Survey { any: vec![0; words], all: vec![0; words] },
        }
    }

    /// The words of the last row that was walked, until they are overwritten by those of the next.
    #[inline(always)]
    pub fn row(&mut self) -> &mut [u64] {
        &mut self.above.rows[0][MARGIN..][..self.survey.any.len()]
    }

    /// Moves down by a row.
    #[inline(always)]
    pub fn next_row(&mut self) {
        self.above.rows.rotate_right(1);
    }

    /// Codes the row, which an encoder has filled and a decoder fills. Its padding becomes white.
    #[inline(always)]
    pub fn code_row(&mut self, coder: &mut impl Decide) {
        self.above.survey(&mut self.survey);
        let mut row = take(&mut self.above.rows[0]);
        if self.left.far.is_empty() {
            self.code_words::<false, _>(&mut row[MARGIN..], coder);
        } else {
            self.code_words::<true, _>(&mut row[MARGIN..], coder);
        }
        self.above.rows[0] = row;
    }

    #[inline(always)]
    fn code_words<const FAR: bool, D: Decide>(&self, row: &mut [u64], coder: &mut D) {
        let mut history = 0;
        for (index, (word, (&any, &all))) in
            row.iter_mut().zip(self.survey.any.iter().zip(&self.survey.all)).enumerate()
        {
            let (known, end) = (*word, WORD.min(self.width - index as u32 * WORD));
            if any == 0 {
                history = self.code_stretch::<FAR, D>(end, 0, history, known, coder);
            } else {
                // White and black stretches never touch, since the neighbours of two pixels overlap.
                let (blank, shares, mut done) = (long_runs(!any | all), self.above.shares(index), 0);
                while done < end {
                    let (mut known, ahead) = (known << done, blank << done);
                    if ahead >> 63 != 0 {
                        let length = ahead.leading_ones().min(end - done);
                        history =
                            self.code_stretch::<FAR, D>(length, shares[done as usize], history, known, coder);
                        done += length;
                        continue;
                    }
                    let length = ahead.leading_zeros().min(end - done);
                    for &above in &shares[done as usize..][..length as usize] {
                        let pixel =
                            coder.decide(self.left.context::<FAR>(above, history), (known >> 63) as u8);
                        (history, known) = (kept::<FAR>(history << 1 | u128::from(pixel)), known << 1);
                    }
                    done += length;
                }
            }
            *word = if D::DECODES { (history as u64) << (WORD - end) } else { known & !0 << (WORD - end) };
        }
    }

    /// Codes `length` pixels that all have the share `above`, and returns `history` with them shifted in.
    #[inline(always)]
    fn code_stretch<const FAR: bool, D: Decide>(
        &self,
        length: u32,
        above: u32,
        mut history: u128,
        known: u64,
        coder: &mut D,
    ) -> u128 {
        let mut done = 0;
        while done < length {
            let (context, colour) = (self.left.context::<FAR>(above, history), history & 1);
            let same = colour.wrapping_neg();
            if self.left.is_white::<FAR>(history ^ same) {
                let alike = if D::DECODES { WORD } else { ((known ^ same as u64) << done).leading_zeros() };
                let repeats = coder.repeat(context, colour as u8, alike.min(length - done));
                (history, done) = (kept::<FAR>((history ^ same) << repeats ^ same), done + repeats);
                if done == length {
                    break;
                }
            }
            let pixel = coder.decide(context, (known << done >> 63) as u8);
            (history, done) = (kept::<FAR>(history << 1 | u128::from(pixel)), done + 1);
        }
        history
    }
}
