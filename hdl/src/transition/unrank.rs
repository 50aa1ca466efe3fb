//! From S and NUM to a word, a bit to a stage: the sum in `rank`, taken apart from its largest term.

use skewbit_model::transition::Words;

use super::rank::{Binomial, widest};
use super::{Choice, Ranked};
use crate::kit::*;

record! {
    /// A word on its way.
    struct Spending<const N: usize> {
        pub valid: bool,
        pub last: bool,
        pub raw: bool,
        /// The bits found so far, the latest in bit 0.
        pub word: U<N>,
        pub to_come: U<7>,
        pub rank: U<N>,
    }
}

/// Looks its term up in one clock, and subtracts it in the next.
#[derive(LogicBlock, Circuit, Default)]
struct Stage<const N: usize> {
    clock: Input<Clock>,
    idle: Input,
    before: Input<Spending<N>>,
    after: Output<Spending<N>>,
    /// The bit above any rank here, which a subtraction sets if it borrows.
    borrow: Fixed<U<N>>,
    rank_mask: Fixed<U<N>>,
    looked_up: Reg<Spending<N>>,
    term: Reg<U<N>>,
    inside: Reg,
    state: Reg<Spending<N>>,
    rest: Wire<U<N>>,
    spends: Wire,
    one: Wire,
    binomial: Binomial<N>,
}

impl<const N: usize> Logic for Stage<N> {
    #[logic]
    fn update(&mut self) {
        self.after.next = self.state.q.val();
        self.binomial.to_come.next = self.before.val().to_come;
        self.looked_up.d.next = self.before.val();
        self.term.d.next = self.binomial.value.val();
        self.inside.d.next = self.binomial.inside.val();

        self.rest.next = self.looked_up.q.val().rank - self.term.q.val();
        self.spends.next = self.inside.q.val() && !(self.rest.val() & self.borrow.val()).any();
        self.one.next = self.spends.val() || !self.inside.q.val();
        self.state.d.next = self.looked_up.q.val();
        self.state.d.next.valid = self.looked_up.q.val().valid && !self.idle.val();
        self.state.d.next.word = (self.looked_up.q.val().word << 1) | self.one.val();
        self.state.d.next.rank = self.looked_up.q.val().rank & self.rank_mask.val();
        if self.spends.val() {
            self.state.d.next.rank = self.rest.val() & self.rank_mask.val();
        }
        if self.one.val() && !self.looked_up.q.val().word.get_bit(0) {
            self.state.d.next.to_come = self.looked_up.q.val().to_come - 2;
        }
    }
}

/// Latency 2 `N`. Takes a word every clock. A pair that no word has gives some word, and raises `bad`.
#[derive(LogicBlock, Circuit, Default)]
pub struct Unrank<const N: usize> {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub ranked: Input<Ranked<N>>,
    pub choice: Output<Choice<N>>,
    /// High from two clocks later until `idle`.
    pub bad: Output,
    rank_mask: Fixed<U<N>>,
    group_size: Reg<U<N>>,
    checked: Reg<Ranked<N>>,
    invalid: Reg,
    passing: Wire<Spending<N>>,
    group_sizes: Lookup<7, N>,
    /// From the word's first bit to its last.
    stages: Vec<Stage<N>>,
}

impl<const N: usize> Unrank<N> {
    pub const LATENCY: usize = 2 * N;

    pub fn new() -> Self {
        let stage = |place| Stage {
            borrow: Fixed::new(widest::<N>(place + 1) + 1),
            rank_mask: Fixed::new(widest(place)),
            binomial: Binomial::new(place),
            ..Stage::default()
        };
        Self {
            rank_mask: Fixed::new(widest(N)),
            group_sizes: Lookup::partial(address_bits(N + 1), |count| {
                Words::binomial(N as u32, count as u32).into()
            }),
            stages: (0..N).rev().map(stage).collect(),
            ..Self::default()
        }
    }
}

impl<const N: usize> Logic for Unrank<N> {
    #[logic]
    fn update(&mut self) {
        self.bad.next = self.invalid.q.val();
        self.group_sizes.address.next = self.ranked.val().transitions;
        self.group_size.d.next = self.group_sizes.value.val();
        self.checked.d.next = self.ranked.val();
        if self.idle.val() {
            self.invalid.d.next = false;
        } else if self.checked.q.val().valid && self.checked.q.val().rank >= self.group_size.q.val() {
            self.invalid.d.next = true;
        }

        self.passing.next.valid = self.ranked.val().valid;
        self.passing.next.last = self.ranked.val().last;
        self.passing.next.raw = self.ranked.val().raw;
        self.passing.next.word = 0.into();
        self.passing.next.to_come = self.ranked.val().transitions;
        self.passing.next.rank = self.ranked.val().rank & self.rank_mask.val();
        for i in 0..N {
            self.stages[i].idle.next = self.idle.val();
            self.stages[i].before.next = self.passing.val();
            self.passing.next = self.stages[i].after.val();
        }
        self.choice.next.valid = self.passing.val().valid;
        self.choice.next.last = self.passing.val().last;
        self.choice.next.raw = self.passing.val().raw;
        self.choice.next.word = self.passing.val().word;
    }
}
