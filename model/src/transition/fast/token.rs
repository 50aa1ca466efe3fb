//! Words to tokens to bytes, in one pass.

use super::predict::Choice;
use crate::transition::Config;
use crate::transition::token::{After, Code, DIRECT, MAX_RUN, Symbol, TOP_CLASS};

impl After {
    pub(super) fn word(transitions: u32) -> Self {
        if transitions > DIRECT { Self::Dense } else { Self::Word }
    }

    pub(super) fn run(class: u32) -> Self {
        if class == TOP_CLASS { Self::Word } else { Self::Run }
    }
}

pub(super) fn first_context(config: &Config) -> After {
    if config.is_plain() { After::Dense } else { After::Word }
}

/// Writes words, and gathers those that repeat the word above into runs.
pub(super) struct Tokens {
    config: Config,
    codes: &'static [Code; 2],
    after: After,
    run: u32,
    pending: u128,
    pending_bits: u32,
    pub bytes: Vec<u8>,
}

impl Tokens {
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
