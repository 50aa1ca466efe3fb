//! From a word to S and NUM, a bit to a stage.
//!
//! The paper's sum has terms of both signs. The same rank is the count of smaller words in the group: for
//! each 1 bit, the C(place, to_come) words that have a 0 there, where `to_come` is the transitions that would
//! then be left for the bits after it. `to_come` changes only at a rising edge, by two.

use skewbit_model::transition::Words;

use super::{Choice, Ranked};
use crate::kit::*;

/// C(place, to_come), with just the entries and bits that this place can need.
#[derive(LogicBlock, Circuit, Default)]
pub struct Binomial<const N: usize> {
    /// -1 is all ones.
    pub to_come: Input<U<7>>,
    /// Whether `to_come` is in the table. If not, the coefficient is 0 and `value` means nothing.
    pub inside: Output,
    pub value: Output<U<N>>,
    address_bits: Fixed<U<3>>,
    mask: Fixed<U<N>>,
    table: Lookup<7, N>,
}

/// The bits of the largest C(places, k).
pub fn widest<const N: usize>(places: usize) -> U<N> {
    U::ones(Words::binomial(places as u32, places as u32 / 2).ilog2() as usize + 1)
}

impl<const N: usize> Binomial<N> {
    pub fn new(place: usize) -> Self {
        let bits = address_bits(place + 1);
        Self {
            address_bits: Fixed::new(bits),
            mask: Fixed::new(widest(place)),
            table: Lookup::partial(bits, |to_come| Words::binomial(place as u32, to_come as u32).into()),
            ..Self::default()
        }
    }
}

impl<const N: usize> Logic for Binomial<N> {
    #[logic]
    fn update(&mut self) {
        self.table.address.next = self.to_come.val();
        self.inside.next = !(self.to_come.val() >> self.address_bits.val()).any();
        self.value.next = self.table.value.val() & self.mask.val();
    }
}

record! {
    /// A word on its way. Each stage counts the edge of one place, looks up the term of the place before,
    /// and adds the term of the place before that.
    struct Summing<const N: usize> {
        pub valid: bool,
        pub last: bool,
        pub raw: bool,
        pub word: U<N>,
        pub to_come: U<7>,
        pub term: U<N>,
        pub sum: U<N>,
    }
}

#[derive(LogicBlock, Circuit, Default)]
struct Stage<const N: usize> {
    clock: Input<Clock>,
    idle: Input,
    before: Input<Summing<N>>,
    after: Output<Summing<N>>,
    place: Fixed<U<7>>,
    sum_mask: Fixed<U<N>>,
    state: Reg<Summing<N>>,
    binomial: Binomial<N>,
}

impl<const N: usize> Logic for Stage<N> {
    #[logic]
    fn update(&mut self) {
        self.after.next = self.state.q.val();
        self.state.d.next = self.before.val();
        self.state.d.next.valid = self.before.val().valid && !self.idle.val();
        if self.before.val().word.get_bits::<2>(self.place.val().index() + 1) == 1 {
            self.state.d.next.to_come = self.before.val().to_come + 2;
        }
        self.binomial.to_come.next = self.before.val().to_come;
        self.state.d.next.term = 0.into();
        if self.binomial.inside.val() && self.before.val().word.get_bit(self.place.val().index()) {
            self.state.d.next.term = self.binomial.value.val();
        }
        self.state.d.next.sum = (self.before.val().sum + self.before.val().term) & self.sum_mask.val();
    }
}

/// Latency `N` + 1. Takes a word every clock.
#[derive(LogicBlock, Circuit, Default)]
pub struct Rank<const N: usize> {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub choice: Input<Choice<N>>,
    pub ranked: Output<Ranked<N>>,
    rank_mask: Fixed<U<N>>,
    result: Reg<Ranked<N>>,
    passing: Wire<Summing<N>>,
    /// From the word's last bit to its first.
    stages: Vec<Stage<N>>,
}

impl<const N: usize> Rank<N> {
    pub const LATENCY: usize = N + 1;

    pub fn new() -> Self {
        let stage = |place| Stage {
            place: Fixed::new(place),
            sum_mask: Fixed::new(widest(place)),
            binomial: Binomial::new(place),
            ..Stage::default()
        };
        Self { rank_mask: Fixed::new(widest(N)), stages: (0..N).map(stage).collect(), ..Self::default() }
    }
}

impl<const N: usize> Logic for Rank<N> {
    #[logic]
    fn update(&mut self) {
        self.ranked.next = self.result.q.val();
        self.passing.next.valid = self.choice.val().valid;
        self.passing.next.last = self.choice.val().last;
        self.passing.next.raw = self.choice.val().raw;
        self.passing.next.word = self.choice.val().word;
        self.passing.next.term = 0.into();
        self.passing.next.sum = 0.into();
        self.passing.next.to_come = 0.into();
        if self.choice.val().word.get_bits::<2>(0) == 1 {
            self.passing.next.to_come = 1.into();
        } else if self.choice.val().word.get_bit(0) {
            self.passing.next.to_come = 127.into();
        }
        for i in 0..N {
            self.stages[i].idle.next = self.idle.val();
            self.stages[i].before.next = self.passing.val();
            self.passing.next = self.stages[i].after.val();
        }
        self.result.d.next.valid = self.passing.val().valid && !self.idle.val();
        self.result.d.next.last = self.passing.val().last;
        self.result.d.next.raw = self.passing.val().raw;
        self.result.d.next.transitions = self.passing.val().to_come;
        self.result.d.next.rank = (self.passing.val().sum + self.passing.val().term) & self.rank_mask.val();
    }
}
