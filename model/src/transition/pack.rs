//! Tokens to bytes and back. Fields are packed from the lowest bit of each byte, their own lowest bit
//! first, so a wide beat of a core is one little-endian number.

use super::Config;
use super::predict::Choice;
use super::token::{After, Code, DIRECT, MAX_RUN, Symbol};
use crate::rows::Input;
use crate::{Error, Result};

fn first_context(config: &Config) -> After {
    if config.is_plain() { After::Dense } else { After::Word }
}

/// Writes words, and gathers those that repeat the word above into runs.
pub(super) struct Packer {
    config: Config,
    codes: &'static [Code; 2],
    after: After,
    run: u32,
    pending: u128,
    pending_bits: u32,
    pub bytes: Vec<u8>,
}

impl Packer {
    pub fn new(config: &Config) -> Self {
        let (codes, after) = (Code::both(), first_context(config));
        Self { config: *config, codes, after, run: 0, pending: 0, pending_bits: 0, bytes: Vec::new() }
    }

    #[inline]
    fn put(&mut self, value: u64, bits: u32) {
        self.pending |= u128::from(value) << self.pending_bits;
        self.pending_bits += bits;
        if self.pending_bits >= 64 {
            self.bytes.extend_from_slice(&(self.pending as u64).to_le_bytes());
            self.pending >>= 64;
            self.pending_bits -= 64;
        }
    }

    #[inline]
    fn put_prefix(&mut self, symbol: Symbol) {
        let prefix = self.codes[usize::from(self.after == After::Run)].write(symbol);
        self.put(prefix.code.into(), prefix.bits);
    }

    #[inline]
    fn end_run(&mut self) {
        if let Some(class) = self.run.checked_ilog2() {
            self.put_prefix(Symbol::Run { class });
            self.put((self.run - (1 << class)).into(), class);
            (self.run, self.after) = (0, After::run(class));
        }
    }

    /// Whether a word that equals the one above would now join a run.
    #[inline]
    pub fn takes_runs(&self) -> bool {
        self.after != After::Dense
    }

    /// Adds words to the run.
    #[inline]
    pub fn repeat(&mut self, mut words: u32) {
        while self.run + words >= MAX_RUN {
            words -= MAX_RUN - self.run;
            self.run = MAX_RUN;
            self.end_run();
        }
        self.run += words;
    }

    #[inline]
    pub fn write(&mut self, Choice { raw, word }: Choice) {
        if !raw && word == 0 && self.takes_runs() {
            return self.repeat(1);
        }
        self.end_run();
        let words = self.config.words();
        let transitions = words.transitions(word);
        if self.after != After::Dense && transitions <= DIRECT {
            self.put_prefix(Symbol::Word { raw, transitions });
        } else {
            if self.after != After::Dense {
                self.put_prefix(Symbol::Escape);
            }
            if !self.config.is_plain() {
                self.put(raw.into(), 1);
            }
            self.put(transitions.into(), words.count_bits());
        }
        self.put(words.rank(word), words.rank_bits(transitions));
        if !self.config.is_plain() {
            self.after = After::word(transitions);
        }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.end_run();
        self.bytes.extend_from_slice(&self.pending.to_le_bytes()[..self.pending_bits.div_ceil(8) as usize]);
        self.bytes
    }
}

/// Reads words.
pub(super) struct Unpacker {
    config: Config,
    codes: &'static [Code; 2],
    after: After,
    /// Words left in the current run.
    pub run: u32,
    /// Bits used of the byte at the input's position.
    offset: u32,
}

impl Unpacker {
    pub fn new(config: &Config) -> Self {
        Self { config: *config, codes: Code::both(), after: first_context(config), run: 0, offset: 0 }
    }

    /// At least the next 120 bits, with zeros after the payload.
    #[inline]
    fn peek(&self, input: &Input) -> u128 {
        let rest = input.bytes.get(input.position..).unwrap_or_default();
        let bytes = rest.first_chunk().copied().unwrap_or_else(|| {
            let mut bytes = [0; 16];
            bytes[..rest.len()].copy_from_slice(rest);
            bytes
        });
        u128::from_le_bytes(bytes) >> self.offset
    }

    /// The next word. It may be the first of a run, of which `run` are then left.
    #[inline(always)]
    pub fn read(&mut self, input: &mut Input) -> Result<Choice> {
        if self.run > 0 {
            self.run -= 1;
            return Ok(Choice { raw: false, word: 0 });
        }
        let (window, mut used) = (self.peek(input), 0);
        let mut field = |bits: u32| {
            used += bits;
            (window >> (used - bits)) as u64 & ((1 << bits) - 1)
        };
        let (words, plain) = (self.config.words(), self.config.is_plain());
        let mut symbol = Symbol::Escape;
        if self.after != After::Dense {
            let prefix = self.codes[usize::from(self.after == After::Run)].read(window as u64);
            field(prefix.bits);
            symbol = prefix.symbol;
        }
        let (raw, transitions) = match symbol {
            Symbol::Word { raw, transitions } => (raw, transitions),
            Symbol::Escape => (plain || field(1) == 1, field(words.count_bits()) as u32),
            Symbol::Run { class } => {
                self.run = (1 << class) + field(class) as u32 - 1;
                (false, 0)
            }
        };
        let rank = field(words.rank_bits(transitions));
        self.after = match symbol {
            _ if plain => After::Dense,
            Symbol::Run { class } => After::run(class),
            _ => After::word(transitions),
        };
        input.position += ((self.offset + used) / 8) as usize;
        self.offset = (self.offset + used) % 8;
        if input.position + usize::from(self.offset > 0) > input.bytes.len() {
            return Err(Error::CutShort);
        }
        match words.unrank(transitions, rank) {
            Some(word) => Ok(Choice { raw, word }),
            None => Err(Error::Damaged("no word has this rank and number of transitions")),
        }
    }

    pub fn finish(self) -> Result<()> {
        if self.run == 0 { Ok(()) } else { Err(Error::Damaged("a run passes the end of the image")) }
    }
}
