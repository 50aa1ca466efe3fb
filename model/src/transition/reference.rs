//! Whole images, a word at a time, with each word gathered pixel by pixel.

use super::Config;
use super::pack::Packer;
use super::predict::Choice;
use super::unpack::Unpacker;
use crate::rows::Input;
use crate::trace::Step;
use crate::{Bitmap, Result};

pub fn encode(config: &Config, image: &Bitmap, observe: &mut dyn FnMut(Step)) -> Vec<u8> {
    let words = config.words();
    let word_at = |x: u32, y: i64| {
        (x..x + words.bits()).fold(0, |word, x| word << 1 | u64::from(image.get(x.into(), y)))
    };
    let mut packer = Packer::new(config);
    for y in 0..image.height() {
        for x in (0..image.width()).step_by(words.bits() as usize) {
            let choice = Choice::new(config, word_at(x, y.into()), word_at(x, i64::from(y) - 1));
            let (transitions, rank) = (words.transitions(choice.word), words.rank(choice.word));
            observe(Step::Word { x, y, raw: choice.raw, transitions, rank });
            packer.write(choice);
        }
    }
    packer.finish()
}

pub fn decode(config: &Config, payload: &[u8], width: u32, height: u32) -> Result<Bitmap> {
    let bits = config.words().bits();
    let across = width.div_ceil(bits) as usize;
    let (mut unpacker, mut input) = (Unpacker::new(config), Input::whole(payload));
    // The first `across` words are the white row above the image.
    let mut words = vec![0; across];
    for above in 0..across * height as usize {
        words.push(unpacker.read(&mut input)?.pixels(words[above]));
    }
    unpacker.finish()?;
    Bitmap::from_fn(width, height, |x, y| {
        words[(y as usize + 1) * across + (x / bits) as usize] >> (bits - 1 - x % bits) & 1 == 1
    })
}
