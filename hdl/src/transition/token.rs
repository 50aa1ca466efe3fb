//! From ranked words to tokens.

use skewbit_model::transition::Config;
use skewbit_model::transition::token::{Code, DIRECT, MAX_RUN, Prefix, Symbol};

use super::Ranked;
use crate::kit::*;
use crate::stream::{Source, Token};

record! {
    /// What a token will say.
    struct Content<const N: usize> {
        pub valid: bool,
        pub last: bool,
        pub is_run: bool,
        pub after_run: bool,
        pub after_dense: bool,
        /// S is above the direct limit.
        pub dense: bool,
        pub raw: bool,
        pub transitions: U<7>,
        pub rank: U<N>,
        pub run: U<8>,
    }
}

record! {
    /// A token as a head (prefix, and any plain S) and a body (rank or run length).
    struct Parts<const N: usize> {
        pub valid: bool,
        pub last: bool,
        pub head: U<14>,
        pub head_bits: U<4>,
        pub body: U<N>,
        pub body_bits: U<6>,
    }
}

/// A prefix as a table entry: its length above its code.
fn entry(prefix: Prefix) -> u128 {
    (prefix.bits << 6 | prefix.code).into()
}

/// Gives at most one token a clock. A word waits for the next, since a run's token takes the slot of the
/// run's last word.
#[derive(LogicBlock, Circuit, Default)]
pub struct Tokens<const N: usize, const W: usize> {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub ranked: Input<Ranked<N>>,
    /// It never stalls, so `ready` is for the pipeline's input to heed.
    pub source: Source<Token<W>>,

    plain: Fixed,
    direct: Fixed<U<7>>,
    max_run: Fixed<U<8>>,
    /// The raw flag, if there is one, and S.
    field_bits: Fixed<U<4>>,
    /// The escapes after a word and after a run.
    escapes: [Fixed<U<9>>; 2],
    held: Reg<Content<N>>,
    content: Reg<Content<N>>,
    parts: Reg<Parts<N>>,
    token_valid: Reg,
    token: Reg<U<W>>,
    token_length: Reg<U<8>>,
    token_last: Reg,
    repeats: Wire,
    continues: Wire,
    field: Wire<U<14>>,
    prefix: Wire<U<9>>,
    /// By the context, the raw flag and S.
    word_prefixes: Lookup<6, 9>,
    run_prefixes: Lookup<3, 9>,
    class: Wire<U<3>>,
    rank_bits: Lookup<7, 6>,
}

impl<const N: usize, const W: usize> Tokens<N, W> {
    /// The most tokens that can follow a word out.
    pub const LATENCY: usize = 5;

    pub fn new(config: &Config) -> Self {
        let (codes, words) = (Code::both(), config.words());
        let word = |address: usize| Symbol::Word {
            raw: address & 16 != 0,
            transitions: DIRECT.min(address as u32 & 15),
        };
        Self {
            plain: Fixed::new(config.is_plain()),
            direct: Fixed::new(DIRECT as usize),
            max_run: Fixed::new(MAX_RUN as usize),
            field_bits: Fixed::new(words.count_bits() as usize + usize::from(!config.is_plain())),
            escapes: [0, 1].map(|after| Fixed::new(U::new(entry(codes[after].write(Symbol::Escape))))),
            word_prefixes: Lookup::new(|address| entry(codes[address >> 5].write(word(address)))),
            run_prefixes: Lookup::new(|class| entry(codes[0].write(Symbol::Run { class: class as u32 }))),
            rank_bits: Lookup::partial(address_bits(N), |count| words.rank_bits(count as u32).into()),
            ..Self::default()
        }
    }
}

impl<const N: usize, const W: usize> Logic for Tokens<N, W> {
    #[logic]
    fn update(&mut self) {
        self.source.valid.next = self.token_valid.q.val();
        self.source.data.next.bits = self.token.q.val();
        self.source.data.next.length = self.token_length.q.val();
        self.source.last.next = self.token_last.q.val();

        // Gather runs.
        self.repeats.next =
            !self.ranked.val().raw && self.ranked.val().transitions == 0 && !self.held.q.val().dense;
        self.continues.next =
            self.held.q.val().is_run && self.held.q.val().run != self.max_run.val() && self.repeats.val();
        self.content.d.next = self.held.q.val();
        self.content.d.next.valid = self.held.q.val().valid
            && (self.held.q.val().last || (self.ranked.val().valid && !self.continues.val()));
        if self.ranked.val().valid {
            self.held.d.next.valid = true;
            self.held.d.next.last = self.ranked.val().last;
            self.held.d.next.is_run = self.repeats.val() && !self.plain.val();
            self.held.d.next.after_run = self.held.q.val().is_run && !self.held.q.val().run.get_bit(7);
            self.held.d.next.after_dense = self.held.q.val().dense || self.plain.val();
            self.held.d.next.dense = self.ranked.val().transitions > self.direct.val();
            self.held.d.next.raw = self.ranked.val().raw;
            self.held.d.next.transitions = self.ranked.val().transitions;
            self.held.d.next.rank = self.ranked.val().rank;
            self.held.d.next.run = 1.into();
            if self.continues.val() {
                self.held.d.next.run = self.held.q.val().run + 1;
            }
        } else if self.held.q.val().last {
            self.held.d.next.valid = false;
        }

        // Look up the parts.
        self.class.next = 0.into();
        for place in 1..8 {
            if self.content.q.val().run.get_bit(place) {
                self.class.next = place.into();
            }
        }
        self.run_prefixes.address.next = self.class.val();
        self.word_prefixes.address.next = (self.content.q.val().transitions.get_bits::<6>(0) & 15)
            .replace_bit(4, self.content.q.val().raw)
            .replace_bit(5, self.content.q.val().after_run);
        // S = N wraps round to 0, and neither has a rank.
        self.rank_bits.address.next = self.content.q.val().transitions;
        self.field.next = self.content.q.val().transitions.get_bits::<14>(0);
        if !self.plain.val() {
            self.field.next = (self.field.val() << 1) | self.content.q.val().raw;
        }
        self.parts.d.next.valid = self.content.q.val().valid;
        self.parts.d.next.last = self.content.q.val().last;
        self.parts.d.next.body = self.content.q.val().rank;
        self.parts.d.next.body_bits = self.rank_bits.value.val();
        self.prefix.next = self.word_prefixes.value.val();
        if self.content.q.val().is_run {
            self.prefix.next = self.run_prefixes.value.val();
            self.parts.d.next.body =
                (self.content.q.val().run & !(self.max_run.val() << self.class.val())).get_bits::<N>(0);
            self.parts.d.next.body_bits = self.class.val().get_bits::<6>(0);
        }
        self.parts.d.next.head = self.prefix.val().get_bits::<6>(0).get_bits::<14>(0);
        self.parts.d.next.head_bits = self.prefix.val().get_bits::<4>(6);
        for after in 0..2 {
            if self.content.q.val().dense && self.content.q.val().after_run == (after == 1) {
                self.parts.d.next.head = (self.field.val() << self.escapes[after].val().get_bits::<3>(6))
                    | self.escapes[after].val().get_bits::<6>(0).get_bits::<14>(0);
                self.parts.d.next.head_bits =
                    self.field_bits.val() + self.escapes[after].val().get_bits::<4>(6);
            }
        }
        if self.plain.val() || self.content.q.val().after_dense {
            self.parts.d.next.head = self.field.val();
            self.parts.d.next.head_bits = self.field_bits.val();
        }

        // Join them.
        self.token_valid.d.next = self.parts.q.val().valid;
        self.token_last.d.next = self.parts.q.val().last;
        self.token.d.next = (self.parts.q.val().body.get_bits::<W>(0) << self.parts.q.val().head_bits)
            | self.parts.q.val().head.get_bits::<W>(0);
        self.token_length.d.next =
            self.parts.q.val().body_bits.get_bits::<8>(0) + self.parts.q.val().head_bits.get_bits::<8>(0);

        if self.idle.val() {
            self.held.d.next.valid = false;
            self.held.d.next.is_run = false;
            self.held.d.next.dense = false;
            self.content.d.next.valid = false;
            self.parts.d.next.valid = false;
            self.token_valid.d.next = false;
        }
    }
}
