//! The generic region procedure of T.88, section 6.2, a pixel at a time.

use bitvec::prelude::*;

use super::Config;
use super::mq::{Decoder, Encoder, Estimate};
use crate::step::Step;
use crate::{Bitmap, Result};

/// The context of the pixel in column `x` of row `y`.
pub fn context(taps: &[(i8, i8)], x: u32, y: u32, black: impl Fn(i64, i64) -> bool) -> usize {
    let tap = |&(dx, dy): &(i8, i8)| black(i64::from(x) + i64::from(dx), i64::from(y) + i64::from(dy));
    taps.iter().rev().map(tap).fold(0, |context, bit| 2 * context + usize::from(bit))
}

pub fn encode(config: &Config, image: &Bitmap, observe: &mut dyn FnMut(Step)) -> Vec<u8> {
    let taps = config.taps();
    let all_black = (1 << taps.len()) - 1;
    let (mut encoder, mut estimates) = (Encoder::new(), vec![Estimate::default(); 1 << taps.len()]);
    let is_blank = |&(context, bit): &(usize, bool)| context == if bit { all_black } else { 0 };
    for y in 0..image.height() {
        let pixel = |x| (context(&taps, x, y, |x, y| image.get(x, y)), image.get(x.into(), y.into()));
        let row: Vec<_> = (0..image.width()).map(pixel).collect();
        for (x, pixel @ &(context, bit)) in (0..).zip(&row) {
            if !(is_blank(pixel) && row.get(x as usize + 1).is_some_and(is_blank)) {
                let (Estimate { state, mps }, interval) = (estimates[context], encoder.a);
                observe(Step::Pixel {
                    x,
                    y,
                    context: context as u32,
                    state: state.into(),
                    mps,
                    interval,
                    bit,
                });
            }
            encoder.encode(&mut estimates[context], bit);
        }
    }
    encoder.finish()
}

pub fn decode(config: &Config, mut payload: &[u8], width: u32, height: u32) -> Result<Bitmap> {
    let taps = config.taps();
    let (mut decoder, mut estimates) =
        (Decoder::new(&mut payload)?, vec![Estimate::default(); 1 << taps.len()]);
    let (mut pixels, columns) = (bitvec![], i64::from(width));
    let get =
        |pixels: &BitVec, x, y| (0..columns).contains(&x) && y >= 0 && pixels[(y * columns + x) as usize];
    for y in 0..height {
        for x in 0..width {
            let context = context(&taps, x, y, |x, y| get(&pixels, x, y));
            pixels.push(decoder.decode(&mut estimates[context], &mut payload)?);
        }
    }
    Bitmap::from_fn(width, height, |x, y| get(&pixels, x.into(), y.into()))
}
