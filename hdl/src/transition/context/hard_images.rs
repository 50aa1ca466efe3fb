//! Images that read the ROMs of the prefix codes evenly. Other images use a few of their rows nearly all the time.

use skewbit_model::Bitmap;
use skewbit_model::patterns::Random;
use skewbit_model::skew::{Prediction, Table};
use skewbit_model::transition::context::Config;
use skewbit_model::transition::context::head::{FULL_CODE, RUN_CODE, codes};
use skewbit_model::transition::context::table::CONTEXTS;

use crate::family::HardImages;
use crate::wrappers::Wrappers;

/// The bit of a context that is the pixel straight above.
const ABOVE: usize = 1 << 2;
/// The entries for a sure pixel and for a doubtful one, which both predict white.
const ENTRIES: [u8; 2] = [6, 22];

/// A word with so many of the ones in `among`, or with all of them if it has fewer.
fn some_of(among: u32, count: u32, random: &mut Random) -> u32 {
    let mut word = 0_u32;
    while word.count_ones() < count.min(among.count_ones()) {
        word |= among & 1 << random.below(32);
    }
    word
}

/// Under their table, a pixel is doubtful just if the one above is black, and an error just if it is black itself. So
/// each even row chooses the prefix codes of the next, in which each head is as likely as its code word.
impl HardImages for Config {
    fn name(&self) -> &'static str {
        "heads"
    }

    fn choose_size(&self, random: &mut Random, max_width: u32, wrappers: &Wrappers) -> Option<(u32, u32)> {
        (wrappers.is_bare() && random.one_in(4)).then(|| (max_width.min(1728), 2 + random.below(60)))
    }

    fn draw(&self, width: u32, height: u32, seed: u64) -> Option<Bitmap> {
        let (mut random, mut words) = (Random(seed), vec![0_u32; width.div_ceil(32) as usize]);
        let pixel = |x: u32, y: u32| {
            let word = &mut words[x as usize / 32];
            if x.is_multiple_of(32) && y.is_multiple_of(2) {
                *word = some_of(u32::MAX, random.below(33), &mut random);
            } else if x.is_multiple_of(32) {
                let code = if *word == 0 { RUN_CODE } else { FULL_CODE.min(word.count_ones() as usize) };
                let head = random.pick(&codes()[code].by_bits);
                *word = some_of(*word, head.doubtful, &mut random) | some_of(!*word, head.sure, &mut random);
            }
            *word >> (x % 32) & 1 == 1
        };
        Bitmap::from_fn(width, height, pixel).ok()
    }

    fn table(&self) -> Option<Table> {
        let mut entries = Self::built_in().built_in_table()?.entries().to_vec();
        for (context, entry) in entries[..CONTEXTS].iter_mut().enumerate() {
            *entry = Prediction::from_bits(ENTRIES[usize::from(context & ABOVE != 0)]).ok()?;
        }
        Table::new(entries).ok()
    }
}
