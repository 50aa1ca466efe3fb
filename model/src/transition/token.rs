//! Tokens: how S, the raw flag and runs of repeated words are written.
//!
//! A token's length follows from its first 14 bits by table look-ups alone, so a decoder core can parse
//! one every clock. The code lengths were fitted to fax pages, and are part of the bit format.

use std::sync::LazyLock;

/// The longest prefix.
pub const PREFIX_BITS: u32 = 6;
/// The largest S with a prefix of its own. After a larger one, the next word has no prefix.
pub const DIRECT: u32 = 8;
/// The longest run.
pub const MAX_RUN: u32 = 255;
/// The class of the longest runs, after which another run may follow.
pub const TOP_CLASS: u32 = MAX_RUN.ilog2();

/// What the token before this one was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum After {
    /// A word of few transitions, a run of the top class, or nothing.
    Word,
    /// A shorter run, so that this token is no run.
    Run,
    /// A word of many transitions. This token is a word, with no prefix.
    Dense,
}

impl After {
    pub(super) fn word(transitions: u32) -> Self {
        if transitions > DIRECT { Self::Dense } else { Self::Word }
    }

    pub(super) fn run(class: u32) -> Self {
        if class == TOP_CLASS { Self::Word } else { Self::Run }
    }
}

/// What a prefix stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    /// A word, whose rank follows.
    Word {
        /// Whether it is sent itself, and not as a difference.
        raw: bool,
        /// S.
        transitions: u32,
    },
    /// The raw flag and S follow in plain bits.
    Escape,
    /// From 2^class words that equal those above. `class` bits follow, to be added.
    Run {
        /// The place of the length's top bit.
        class: u32,
    },
}

/// A code word. Its first bit is bit 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prefix {
    /// Its meaning.
    pub symbol: Symbol,
    /// Its bits.
    pub code: u32,
    /// How many.
    pub bits: u32,
}

/// Code lengths: the escape, differences with S from 1, raw words with S from 0, and runs from class 0.
const AFTER_WORD: &[u32] = &[6, 6, 3, 6, 4, 6, 5, 6, 6, 5, 5, 4, 5, 4, 5, 5, 6, 6, 3, 4, 4, 5, 5, 5, 6, 6];
const AFTER_RUN: &[u32] = &[6, 6, 1, 6, 4, 6, 6, 6, 6, 5, 4, 3, 6, 5, 6, 6, 6, 6];

impl Symbol {
    fn index(self) -> usize {
        (match self {
            Self::Escape => 0,
            Self::Word { raw, transitions } => u32::from(raw) * (DIRECT + 1) + transitions,
            Self::Run { class } => 2 * (DIRECT + 1) + class,
        }) as usize
    }

    fn all() -> impl Iterator<Item = Self> {
        let words =
            |raw: bool| (u32::from(!raw)..=DIRECT).map(move |transitions| Self::Word { raw, transitions });
        let runs = (0..=TOP_CLASS).map(|class| Self::Run { class });
        [Self::Escape].into_iter().chain(words(false)).chain(words(true)).chain(runs)
    }
}

/// A complete canonical prefix code.
pub struct Code {
    by_symbol: Vec<Prefix>,
    by_bits: Vec<Prefix>,
}

impl Code {
    fn new(lengths: &[u32]) -> Self {
        let mut by_symbol: Vec<_> =
            Symbol::all().zip(lengths).map(|(symbol, &bits)| Prefix { symbol, code: 0, bits }).collect();
        let mut by_bits = vec![by_symbol[0]; 1 << PREFIX_BITS];
        let mut next = 0_u32;
        for bits in 1..=PREFIX_BITS {
            next *= 2;
            for prefix in by_symbol.iter_mut().filter(|prefix| prefix.bits == bits) {
                prefix.code = next.reverse_bits() >> (32 - bits);
                by_bits
                    .iter_mut()
                    .skip(prefix.code as usize)
                    .step_by(1 << bits)
                    .for_each(|slot| *slot = *prefix);
                next += 1;
            }
        }
        assert_eq!(next, 1 << PREFIX_BITS, "the lengths fill the code space");
        Self { by_symbol, by_bits }
    }

    /// The codes after a word and after a run.
    pub fn both() -> &'static [Self; 2] {
        static CODES: LazyLock<[Code; 2]> = LazyLock::new(|| [Code::new(AFTER_WORD), Code::new(AFTER_RUN)]);
        &CODES
    }

    /// The prefix of a symbol that this code has. A difference with S = 0 gives the escape.
    #[inline]
    pub fn write(&self, symbol: Symbol) -> Prefix {
        self.by_symbol[symbol.index()]
    }

    /// The prefix that these bits start with.
    #[inline]
    pub fn read(&self, bits: u64) -> Prefix {
        self.by_bits[bits as usize % (1 << PREFIX_BITS)]
    }
}
