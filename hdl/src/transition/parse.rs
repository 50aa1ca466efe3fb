//! From the payload's bits to ranked words: the loop that sets a decoder's clock rate.

use skewbit_model::transition::Config;
use skewbit_model::transition::token::{Code, DIRECT, Symbol, TOP_CLASS};

use super::Ranked;
use crate::kit::*;

/// Reads a token's head. No latency.
///
/// The three forms (a prefix alone, an escape, no prefix) are looked up side by side, each from six or
/// seven bits at a fixed place, and one is chosen at the end.
#[derive(LogicBlock, Circuit, Default)]
struct Head {
    bits: Input<U<14>>,
    after_run: Input,
    after_dense: Input,
    /// Of the whole token.
    length: Output<U<8>>,
    /// Of what comes before the rank or the run's bits.
    head_bits: Output<U<4>>,
    raw: Output,
    /// 0 for a run.
    transitions: Output<U<7>>,
    dense: Output,
    is_run: Output,
    class: Output<U<3>>,

    plain: Fixed,
    direct: Fixed<U<7>>,
    count_mask: Fixed<U<7>>,
    field_bits: Fixed<U<4>>,
    escape_bits: Fixed<U<4>>,
    field: Wire<U<8>>,
    escaped: Wire,
    /// By the context and six bits: from bit 0, the token's length (7 bits), the prefix's (3), S or the
    /// class (4), and flags for raw, run and escape.
    prefixes: Lookup<7, 17>,
    /// Token lengths by S, with no prefix and with the escape.
    lengths: [Lookup<7, 8>; 2],
}

impl Head {
    fn new(config: &Config) -> Self {
        let (codes, words) = (Code::both(), config.words());
        let escape_bits = codes[0].write(Symbol::Escape).bits;
        assert_eq!(codes[1].write(Symbol::Escape).bits, escape_bits, "an escaped S has one place");
        let field_bits = words.count_bits() + u32::from(!config.is_plain());
        let prefix = |address: usize| {
            let prefix = codes[address >> 6].read(address as u64);
            let (body_bits, number, flags) = match prefix.symbol {
                Symbol::Word { raw, transitions } => {
                    (words.rank_bits(transitions), transitions, u32::from(raw))
                }
                Symbol::Run { class } => (class, class, 2),
                Symbol::Escape => (0, 0, 4),
            };
            (flags << 14 | number << 10 | prefix.bits << 7 | (prefix.bits + body_bits)).into()
        };
        let length = |head: u32| {
            // S = N wraps round to 0, which has the same length. Above N any length will do.
            Lookup::partial(address_bits(words.bits() as usize), |count| {
                (head + words.rank_bits(count as u32)).into()
            })
        };
        Self {
            plain: Fixed::new(config.is_plain()),
            direct: Fixed::new(DIRECT as usize),
            count_mask: Fixed::new(U::ones(words.count_bits() as usize)),
            field_bits: Fixed::new(field_bits as usize),
            escape_bits: Fixed::new(escape_bits as usize),
            prefixes: Lookup::new(prefix),
            lengths: [length(field_bits), length(escape_bits + field_bits)],
            ..Self::default()
        }
    }
}

impl Logic for Head {
    #[logic]
    fn update(&mut self) {
        self.prefixes.address.next = self.bits.val().get_bits::<7>(0).replace_bit(6, self.after_run.val());
        self.lengths[0].address.next = self.bits.val().get_bits::<7>(1);
        self.lengths[1].address.next = self.bits.val().get_bits::<7>(self.escape_bits.val().index() + 1);
        self.escaped.next = self.prefixes.value.val().get_bit(16);

        self.field.next = self.bits.val().get_bits::<8>(self.escape_bits.val().index());
        self.length.next = self.lengths[1].value.val();
        self.head_bits.next = self.escape_bits.val() + self.field_bits.val();
        if self.plain.val() || self.after_dense.val() {
            self.field.next = self.bits.val().get_bits::<8>(0);
            self.length.next = self.lengths[0].value.val();
            self.head_bits.next = self.field_bits.val();
        }
        if self.plain.val() {
            self.lengths[0].address.next = self.bits.val().get_bits::<7>(0);
            self.field.next = (self.field.val() << 1) | true;
        }
        self.raw.next = self.field.val().get_bit(0);
        self.transitions.next = self.field.val().get_bits::<7>(1) & self.count_mask.val();
        self.dense.next = self.transitions.val() > self.direct.val();
        self.is_run.next = false;
        self.class.next = self.prefixes.value.val().get_bits::<3>(10);

        if !(self.plain.val() || self.after_dense.val() || self.escaped.val()) {
            self.length.next = self.prefixes.value.val().get_bits::<7>(0).get_bits::<8>(0);
            self.head_bits.next = self.prefixes.value.val().get_bits::<3>(7).get_bits::<4>(0);
            self.raw.next = self.prefixes.value.val().get_bit(14);
            self.is_run.next = self.prefixes.value.val().get_bit(15);
            self.dense.next = false;
            self.transitions.next = 0.into();
            if !self.is_run.val() {
                self.transitions.next = self.prefixes.value.val().get_bits::<4>(10).get_bits::<7>(0);
            }
        }
    }
}

record! {
    /// A word's token, with its head read.
    struct Token<const W: usize> {
        pub valid: bool,
        pub last: bool,
        pub bits: U<W>,
        pub body_start: U<5>,
        pub raw: bool,
        pub transitions: U<7>,
        pub class: U<3>,
    }
}

/// Gives a word in each clock with `wanted` high and a window to read or a run to go on with. Latency 2.
///
/// A token's head is cut from the window a clock early, along with the token before it. So the window's long
/// shift runs beside the tables and not before them, and the window must hold 7 bits, a token and a head.
#[derive(LogicBlock, Circuit, Default)]
pub struct Parse<const N: usize, const W: usize> {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub window_valid: Input,
    pub window: Input<U<W>>,
    /// Where in the window's first byte the token starts.
    pub offset: Input<U<3>>,
    pub consume: Output,
    pub length: Output<U<8>>,
    pub wanted: Input,
    pub wanted_last: Input,
    pub step: Output,
    pub ranked: Output<Ranked<N>>,
    /// A run has words left.
    pub in_run: Output,

    top_class: Fixed<U<3>>,
    run_ones: Fixed<U<8>>,
    /// The steps of the shift to the next head, the longest first.
    distances: Vec<Fixed<U<8>>>,
    primed: Reg,
    head_bits: Reg<U<14>>,
    after_run: Reg,
    after_dense: Reg,
    /// A run of class 1 or more has a second word, so its length is not needed until a clock later.
    running: Reg,
    /// The number in its run of the word that the next step gives.
    run_place: Reg<U<8>>,
    token: Reg<Token<W>>,
    result: Reg<Ranked<N>>,
    distance: Wire<U<8>>,
    beyond: Wire<U<W>>,
    ready: Wire,
    body: Wire<U<N>>,
    run_top: Wire<U<8>>,
    head: Head,
    rank_masks: Lookup<7, N>,
}

impl<const N: usize, const W: usize> Parse<N, W> {
    pub const LATENCY: usize = 2;

    pub fn new(config: &Config) -> Self {
        let mask = |count| (1 << config.words().rank_bits(count as u32)) - 1;
        Self {
            top_class: Fixed::new(TOP_CLASS as usize),
            distances: (0..=(config.max_word_bits() + 7).ilog2())
                .rev()
                .map(|step| Fixed::new(1_usize << step))
                .collect(),
            run_ones: Fixed::new(U::ones(8)),
            head: Head::new(config),
            // An S of N or more wraps round: for N that gives the right mask, and above it any will do.
            rank_masks: Lookup::partial(address_bits(N), mask),
            ..Self::default()
        }
    }
}

impl<const N: usize, const W: usize> Logic for Parse<N, W> {
    #[logic]
    fn update(&mut self) {
        self.ranked.next = self.result.q.val();
        self.in_run.next = self.running.q.val();
        self.head.bits.next = self.head_bits.q.val();
        self.head.after_run.next = self.after_run.q.val();
        self.head.after_dense.next = self.after_dense.q.val();
        self.length.next = self.head.length.val();
        self.ready.next = self.window_valid.val() && self.primed.q.val();
        self.consume.next = self.wanted.val() && self.ready.val() && !self.running.q.val();
        self.step.next = self.wanted.val() && (self.ready.val() || self.running.q.val());

        self.distance.next = self.offset.val().get_bits::<8>(0) + self.length.val();
        self.beyond.next = self.window.val();
        for i in 0..self.distances.len() {
            if (self.distance.val() & self.distances[i].val()).any() && self.primed.q.val() {
                self.beyond.next = self.beyond.val() >> self.distances[i].val();
            }
        }
        if self.consume.val() || !self.primed.q.val() {
            self.head_bits.d.next = self.beyond.val().get_bits::<14>(0);
            self.primed.d.next = self.window_valid.val();
        }

        self.body.next = self.token.q.val().bits.get_bits::<N>(self.token.q.val().body_start.index());
        self.run_top.next = 1.into();
        self.run_top.next = self.run_top.val() << self.token.q.val().class;
        self.token.d.next.valid = self.step.val();
        self.token.d.next.last = self.wanted_last.val();
        if self.consume.val() {
            self.token.d.next.bits = self.window.val();
            self.token.d.next.body_start =
                self.head.head_bits.val().get_bits::<5>(0) + self.offset.val().get_bits::<5>(0);
            self.token.d.next.raw = self.head.raw.val();
            self.token.d.next.transitions = self.head.transitions.val();
            self.token.d.next.class = self.head.class.val();
            self.after_dense.d.next = self.head.dense.val();
            self.after_run.d.next = self.head.is_run.val() && self.head.class.val() != self.top_class.val();
            self.running.d.next = self.head.is_run.val() && self.head.class.val().any();
            self.run_place.d.next = 2.into();
        } else if self.step.val() {
            self.running.d.next = self.run_place.q.val()
                != (self.run_top.val()
                    | (self.body.val().get_bits::<8>(0)
                        & !(self.run_ones.val() << self.token.q.val().class)));
            self.run_place.d.next = self.run_place.q.val() + 1;
        }

        self.rank_masks.address.next = self.token.q.val().transitions;
        self.result.d.next.valid = self.token.q.val().valid;
        self.result.d.next.last = self.token.q.val().last;
        self.result.d.next.raw = self.token.q.val().raw;
        self.result.d.next.transitions = self.token.q.val().transitions;
        self.result.d.next.rank = self.body.val() & self.rank_masks.value.val();

        if self.idle.val() {
            self.primed.d.next = false;
            self.after_run.d.next = false;
            self.after_dense.d.next = false;
            self.running.d.next = false;
            self.token.d.next.valid = false;
            self.result.d.next.valid = false;
        }
    }
}
