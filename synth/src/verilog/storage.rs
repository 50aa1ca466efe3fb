//! The insides of memories and tables, which are the only modules with Verilog of their own.

use std::ops::Range;

use super::design::{Design, Storage};
use super::text::{Text, range};

/// The most bits in one literal of a ROM's contents.
const ROW_BITS: usize = 360;

/// A literal of any width, from its lowest bit.
fn hexadecimal(bits: &[bool]) -> String {
    let digit =
        |bits: &[bool]| char::from_digit(bits.iter().rfold(0, |sum, &bit| sum << 1 | u32::from(bit)), 16);
    format!("{}'h{}", bits.len(), bits.chunks(4).rev().filter_map(digit).collect::<String>())
}

fn fill(template: &str, bits: &Range<usize>, words: usize) -> String {
    let word = format!("reg {}", range(bits));
    template.replace("@WORD@", word.trim_end()).replace("@LAST@", &(words - 1).to_string())
}

fn rom(words: &[u128], bits: &Range<usize>) -> String {
    let (mut contents, row_words) = (Text::default(), words.len().min(1 << (ROW_BITS / bits.len()).ilog2()));
    for (row, words) in words.chunks(row_words).enumerate() {
        let all: Vec<_> =
            words.iter().flat_map(|word| bits.clone().map(move |bit| word >> bit & 1 == 1)).collect();
        contents.code(2, &format!("fill({}, {});", row * row_words, hexadecimal(&all)));
    }
    fill(include_str!("../../templates/rom.v"), bits, words.len())
        .replace("@ROW_WORDS@", &row_words.to_string())
        .replace("@ROW_TOP@", &(row_words * bits.len() - 1).to_string())
        .replace("@BITS@", &bits.len().to_string())
        .replace("@CONTENTS@", &contents.0)
}

/// One truth table for each bit. Tools take a `case` for a ROM, and then move registers across it.
fn lookup(words: &[u128], bits: &Range<usize>) -> String {
    let (mut text, listed) =
        (Text::default(), words.iter().rposition(|&word| word > 0).map_or(0, |last| last + 1));
    let values: Vec<_> = words[..listed].iter().map(u128::to_string).collect();
    let rest = if listed < words.len() { ", then 0" } else { "" };
    text.comment(1, &format!("From address 0 up, the values are {}{rest}.", values.join(", ")));
    text.comment(1, "Bit a of BITn is bit n of the value at address a.");
    for bit in bits.clone() {
        let column: Vec<_> = words.iter().map(|word| word >> bit & 1 == 1).collect();
        let parts: Vec<_> = column.chunks(256).rev().map(hexadecimal).collect();
        let value = if let [only] = &parts[..] { only.clone() } else { format!("{{{}}}", parts.join(", ")) };
        text.code(1, &format!("localparam [{}:0] BIT{bit} = {value};", words.len() - 1));
    }
    let parts: Vec<_> = bits.clone().rev().map(|bit| format!("BIT{bit}[address]")).collect();
    text.blank();
    text.code(1, &format!("assign value = {{{}}};", parts.join(", ")));
    text.0
}

/// The bits of a word that a memory or a table keeps.
pub fn word_bits(design: &Design, block: usize) -> Range<usize> {
    design.blocks[block].nets.last().map_or(0..0, |&output| design.nets[output].bits.clone())
}

pub fn body(design: &Design, block: usize, storage: &Storage) -> String {
    let bits = &word_bits(design, block);
    match storage {
        Storage::Ram(words) => fill(include_str!("../../templates/ram.v"), bits, *words),
        Storage::Rom(words) => rom(words, bits),
        Storage::Lookup(words) => lookup(words, bits),
    }
}
