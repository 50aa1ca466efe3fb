//! An encoder that makes every legal choice at random, and writes no end-of-block code.

use skewbit_model::Bitmap;
use skewbit_model::g4::codes::{self, Code, HORIZONTAL, PASS};
use skewbit_model::patterns::Random;

fn run(words: &mut Vec<Code>, black: bool, mut length: u32, random: &mut Random) {
    while length >= 64 {
        let part = 64 * (1 + random.below((length / 64).min(40)));
        words.push(codes::run(black, part));
        length -= part;
    }
    words.push(codes::run(black, length));
}

pub fn encode(image: &Bitmap, horizontal_one_in: u32, random: &mut Random) -> Vec<u8> {
    let (mut words, width) = (Vec::new(), i64::from(image.width()));
    for y in 0..i64::from(image.height()) {
        // The first pixel of a colour, from a column on.
        let find = |y, from, black| (from..width).find(|&x| image.get(x, y) == black).unwrap_or(width);
        let (mut a0, mut black) = (-1, false);
        while a0 < width {
            let start = a0.max(0);
            let (a1, b1) = (find(y, start, !black), find(y - 1, find(y - 1, a0, black), !black));
            let b2 = find(y - 1, b1, black);
            let is_free = !random.one_in(horizontal_one_in);
            if is_free && b2 <= a1 && random.one_in(2) {
                words.push(PASS);
                a0 = b2;
            } else if is_free && (a1 - b1).abs() <= 3 && a1 > a0 {
                words.push(codes::vertical((a1 - b1) as i32));
                (a0, black) = (a1, !black);
            } else {
                // Either run may stop early, which leaves an empty run of the other colour.
                let mut cut = |least: i64, most: i64| {
                    let is_cut = least < most && random.one_in(4);
                    if is_cut { least + i64::from(random.below((most - least) as u32)) } else { most }
                };
                let middle = cut(a0 + 1, a1);
                let end = if middle < a1 { middle } else { cut(a1.max(a0 + 1), find(y, a1, black)) };
                words.push(HORIZONTAL);
                run(&mut words, black, (middle - start) as u32, random);
                run(&mut words, !black, (end - middle) as u32, random);
                a0 = end;
            }
        }
    }
    super::pack(
        &words.iter().map(|word| format!("{:01$b}", word.bits, word.length as usize)).collect::<String>(),
    )
}
