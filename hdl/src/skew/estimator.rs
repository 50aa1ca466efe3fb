//! The adaptive estimator. A state is the MPS in bit 12, the confidence in bits 8 to 11, and the level.

use skewbit_model::skew::estimator::*;
use skewbit_model::skew::{Config, Model};

use crate::kit::*;

/// The threshold that a level must not exceed to rise. A new one is ready a clock after each `step`.
#[derive(LogicBlock, Circuit, Default)]
struct Dither {
    clock: Input<Clock>,
    idle: Input,
    step: Input,
    threshold: Output<U<8>>,
    increment: Fixed<U<16>>,
    first_threshold: Fixed<U<8>>,
    /// One decision ahead of the threshold.
    counter: Reg<U<16>>,
    current: Reg<U<8>>,
    zeros: Wire<U<8>>,
}

impl Logic for Dither {
    #[logic]
    fn update(&mut self) {
        self.threshold.next = self.current.q.val();
        self.zeros.next = 15.into();
        for place in 1..16 {
            if self.counter.q.val().get_bit(place) {
                self.zeros.next = (15 - place).into();
            }
        }
        if self.idle.val() {
            self.counter.d.next = self.increment.val() << 1;
            self.current.d.next = self.first_threshold.val();
        } else if self.step.val() {
            self.counter.d.next = self.counter.q.val() + self.increment.val();
            self.current.d.next = (self.zeros.val() << 4) | (self.counter.q.val().get_bits::<8>(0) & 15);
        }
    }
}

/// Gives a context's prediction, and its next state for either outcome. No latency.
#[derive(LogicBlock, Circuit, Default)]
pub struct Estimator {
    pub clock: Input<Clock>,
    pub idle: Input,
    /// A decision is made.
    pub step: Input,
    pub own: Input<U<13>>,
    /// Ignored unless contexts inherit.
    pub parent: Input<U<13>>,
    pub mps: Output,
    /// Q less one.
    pub skew_less_one: Output<U<4>>,
    /// The context's next state after an MPS and after an LPS, then likewise the parent's.
    pub afters: [Output<U<13>>; 4],

    inheriting: Fixed,
    inherited: Fixed<U<13>>,
    top_level: Fixed<U<9>>,
    inherits: Wire,
    state: Wire<U<13>>,
    level: Wire<U<9>>,
    moved: Wire<U<9>>,
    after: [Wire<U<13>>; 2],
    /// By confidence: the next confidence above the step.
    rises: Lookup<4, 12>,
    falls: Lookup<4, 12>,
    dither: Dither,
}

impl Estimator {
    pub fn new(config: &Config) -> Self {
        let table = |next: [u8; 16], step: [u8; 16]| {
            Lookup::new(|at| u128::from(next[at]) << 8 | u128::from(step[at]))
        };
        Self {
            inheriting: Fixed::new(matches!(config.model(), Model::Inheriting(_))),
            inherited: Fixed::new(usize::from(INHERITED_CONFIDENCE) << 8),
            top_level: Fixed::new(usize::from(TOP_LEVEL)),
            rises: table(AFTER_RISE, RISE),
            falls: table(AFTER_FALL, FALL),
            dither: Dither {
                increment: Fixed::new(usize::from(DITHER_STEP)),
                first_threshold: Fixed::new(usize::from(threshold(DITHER_STEP))),
                ..Dither::default()
            },
            ..Self::default()
        }
    }
}

impl Logic for Estimator {
    #[logic]
    fn update(&mut self) {
        self.dither.idle.next = self.idle.val();
        self.dither.step.next = self.step.val();

        self.inherits.next = self.inheriting.val() && !self.own.val().get_bits::<4>(8).any();
        self.state.next = self.own.val();
        if self.inherits.val() {
            self.state.next = self.parent.val();
        }
        self.mps.next = self.state.val().get_bit(12);
        self.skew_less_one.next = self.state.val().get_bits::<4>(4);
        self.level.next = self.state.val().get_bits::<8>(0).get_bits::<9>(0);
        self.rises.address.next = self.state.val().get_bits::<4>(8);
        self.falls.address.next = self.state.val().get_bits::<4>(8);

        // A level that would pass the top stops there.
        self.moved.next = self.level.val() + self.rises.value.val().get_bits::<8>(0).get_bits::<9>(0);
        if self.moved.val().get_bits::<4>(4).all() || self.moved.val().get_bit(8) {
            self.moved.next = self.top_level.val();
        }
        self.after[0].next = self.state.val();
        if self.dither.threshold.val() >= self.state.val().get_bits::<8>(0) {
            self.after[0].next = ((self.rises.value.val().get_bits::<13>(0) & 0xf00)
                | self.moved.val().get_bits::<13>(0))
            .replace_bit(12, self.mps.val());
        }

        // A level that falls below zero comes up again, halved, for the other symbol.
        self.moved.next = self.level.val() - self.falls.value.val().get_bits::<8>(0).get_bits::<9>(0);
        self.after[1].next = self.moved.val().get_bits::<13>(0);
        if self.moved.val().get_bit(8) {
            self.after[1].next = (!self.moved.val()).get_bits::<5>(1).get_bits::<13>(0);
        }
        self.after[1].next = ((self.after[1].val() & 0xff)
            | (self.falls.value.val().get_bits::<13>(0) & 0xf00))
            .replace_bit(12, self.mps.val() != self.moved.val().get_bit(8));

        for outcome in 0..2 {
            self.afters[outcome].next = self.after[outcome].val();
            self.afters[outcome + 2].next = self.parent.val();
            if self.inherits.val() {
                self.afters[outcome].next = (self.after[outcome].val() & 0x10ff) | self.inherited.val();
                self.afters[outcome + 2].next = self.after[outcome].val();
            }
        }
    }
}
