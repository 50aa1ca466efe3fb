//! The stages joined as in docs/format.md, a word at a time.

use super::Config;
use super::parse::{LONG_RUN, NO_WORD, Parse};
use super::predict::Predict;
use super::rank::Rank;
use super::token::Tokens;
use crate::step::Step;
use crate::{Bitmap, Result};

pub fn encode(config: &Config, image: &Bitmap, observe: &mut dyn FnMut(Step)) -> Vec<u8> {
    let bits = config.words().bits();
    let (mut tokens, mut above) = (Tokens::new(config), vec![0; image.width().div_ceil(bits) as usize]);
    for y in 0..image.height() {
        for (x, above) in (0..).step_by(bits as usize).zip(&mut above) {
            let pixels = (x..x + bits).fold(0, |word, x| 2 * word + u64::from(image.get(x.into(), y.into())));
            let Predict { raw, word } = Predict::new(config, pixels, *above);
            let rank = Rank::of(bits, word);
            observe(Step::Word { x, y, raw, transitions: rank.transitions, rank: rank.rank });
            tokens.write(raw, rank);
            *above = pixels;
        }
    }
    tokens.finish()
}

pub fn decode(config: &Config, payload: &[u8], width: u32, height: u32) -> Result<Bitmap> {
    let bits = config.words().bits();
    let (mut parse, across) = (Parse::new(config, payload), width.div_ceil(bits) as usize);
    // The first `across` words are the white row above the image.
    let mut words = vec![0; across];
    for above in 0..across * height as usize {
        let (raw, rank) = parse.read()?;
        words.push(Predict { raw, word: rank.unrank(bits).ok_or(NO_WORD)? }.pixels(words[above]));
    }
    if parse.run > 0 {
        return Err(LONG_RUN);
    }
    Bitmap::from_fn(width, height, |x, y| {
        words[(y as usize + 1) * across + (x / bits) as usize] >> (bits - 1 - x % bits) & 1 == 1
    })
}
