//! The interval: the loop that every decision passes through.
//!
//! The register holds the mantissa less one. In units of half the mantissa's last bit, and with `top` the
//! interval's last point, the paper's rounding then needs no sticky bit:
//!
//! ```text
//! MPS's last point = top - 1 - (top >> Q | normal)
//! ```
//!
//! where `normal` says that the MPS's part needs no shift, and so loses its last bit. `normal` is a comparison
//! with a constant for each Q, which runs beside the shift and not after the subtraction.

use crate::kit::*;

/// By Q less one: the largest register value for which an MPS shifts.
fn limits() -> Lookup<4, 16> {
    let shifts = |skew: usize, size: u128| (2 * size + 1) - (size >> skew) < 1 << 16;
    Lookup::new(|skew| (0x7fff..=0xffff).take_while(|&size| shifts(skew, size)).last().unwrap_or(0))
}

/// Divides the interval. No latency.
#[derive(LogicBlock, Circuit, Default)]
struct Divide {
    /// The mantissa less one.
    mantissa_less_one: Input<U<16>>,
    /// Q less one, and its entry of `limits`.
    skew_less_one: Input<U<4>>,
    limit: Input<U<16>>,
    normal: Output,
    top: Output<U<17>>,
    /// The points above the MPS's part, less one.
    above: Output<U<17>>,
    mps_top: Output<U<17>>,
    /// `size` after an MPS.
    next_mantissa_less_one: Output<U<16>>,
}

impl Logic for Divide {
    #[logic]
    fn update(&mut self) {
        self.normal.next = self.mantissa_less_one.val() > self.limit.val();
        self.top.next = (self.mantissa_less_one.val().get_bits::<17>(0) << 1) | true;
        self.above.next =
            (self.mantissa_less_one.val() >> self.skew_less_one.val()).get_bits::<17>(0) | self.normal.val();
        self.mps_top.next = self.top.val() + !self.above.val();
        self.next_mantissa_less_one.next = self.mps_top.val().get_bits::<16>(0);
        if self.normal.val() {
            self.next_mantissa_less_one.next = self.mps_top.val().get_bits::<16>(1);
        }
    }
}

record! {
    /// What a decision does to the code register: add, then shift.
    pub struct Move {
        pub adds: bool,
        /// One less than what is added, or 0 if nothing is.
        pub add_less_one: U<17>,
        pub shift: U<4>,
        /// It is no decision but the end: it adds just under A, to see whether C + A passes 1.
        pub flush: bool,
    }
}

/// Latency 2. Takes a decision every clock. The code register is outside its loop.
#[derive(LogicBlock, Circuit, Default)]
pub struct EncodingInterval {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub valid: Input,
    /// Q less one: 0 to 14.
    pub skew_less_one: Input<U<4>>,
    pub lps: Input,
    pub last: Input,
    /// All zero in a clock without a decision.
    pub step: Output<Move>,
    /// A decision is in the loop, and the mantissa before it.
    pub dividing: Output,
    pub mantissa: Output<U<16>>,

    takes_mps: Reg,
    takes_lps: Reg,
    ending: Reg,
    flushing: Reg,
    held_skew_less_one: Reg<U<4>>,
    limit: Reg<U<16>>,
    mantissa_less_one: Reg<U<16>>,
    result: Reg<Move>,
    limits: Lookup<4, 16>,
    divide: Divide,
}

impl EncodingInterval {
    pub const LATENCY: usize = 2;

    pub fn new() -> Self {
        Self { limits: limits(), ..Self::default() }
    }
}

impl Logic for EncodingInterval {
    #[logic]
    fn update(&mut self) {
        self.step.next = self.result.q.val();
        self.dividing.next = self.takes_mps.q.val() || self.takes_lps.q.val();
        self.mantissa.next = self.mantissa_less_one.q.val() + 1;
        self.takes_mps.d.next = self.valid.val() && !self.lps.val();
        self.takes_lps.d.next = self.valid.val() && self.lps.val();
        self.ending.d.next = self.valid.val() && self.last.val();
        self.flushing.d.next = self.ending.q.val();
        self.held_skew_less_one.d.next = self.skew_less_one.val();
        if self.ending.q.val() {
            self.held_skew_less_one.d.next = 15.into();
        }

        // The flush may round either way, so any limit will do for it.
        self.limits.address.next = self.skew_less_one.val();
        self.limit.d.next = self.limits.value.val();

        self.divide.mantissa_less_one.next = self.mantissa_less_one.q.val();
        self.divide.limit.next = self.limit.q.val();
        self.divide.skew_less_one.next = self.held_skew_less_one.q.val();
        self.result.d.next.adds = self.takes_lps.q.val() || self.flushing.q.val();
        self.result.d.next.flush = self.flushing.q.val();
        self.result.d.next.add_less_one = 0.into();
        self.result.d.next.shift = 0.into();
        if self.takes_lps.q.val() || self.flushing.q.val() {
            self.result.d.next.add_less_one = self.divide.mps_top.val();
        }
        if self.takes_lps.q.val() {
            self.result.d.next.shift = self.held_skew_less_one.q.val() + 1;
        } else if self.takes_mps.q.val() {
            self.result.d.next.shift = (!self.divide.normal.val()).into();
        }
        if self.takes_mps.q.val() {
            self.mantissa_less_one.d.next = self.divide.next_mantissa_less_one.val();
        }

        if self.idle.val() {
            self.takes_mps.d.next = false;
            self.takes_lps.d.next = false;
            self.ending.d.next = false;
            self.mantissa_less_one.d.next = 0xfffe.into();
        }
    }
}

/// The interval with the decoder's code register. Decides within the clock.
///
/// It shifts by at most 7 with a decision. The rest of a longer shift, like the 17 bits that first fill the
/// register, is owed, and paid 7 bits a clock while decisions wait.
#[derive(LogicBlock, Circuit, Default)]
pub struct DecodingInterval {
    pub clock: Input<Clock>,
    pub idle: Input,
    /// Q less one: 0 to 14.
    pub skew_less_one: Input<U<4>>,
    pub lps: Output,
    /// Makes the decision. Only while nothing is `owed` and `bits` are there.
    pub decide: Input,
    pub owed: Output,
    /// The next payload bits, the first on top.
    pub bits: Input<U<7>>,
    pub bits_valid: Input,
    /// These pair with `Unguard`'s.
    pub carry_first: Input,
    pub carry_within: Input,
    /// The bits that an LPS or a payment takes, and whether one is made.
    pub length: Output<U<3>>,
    pub takes_length: Output,
    /// An MPS takes a bit.
    pub takes_one: Output,
    pub mantissa: Output<U<16>>,
    /// The code lies outside the interval.
    pub outside: Output,

    mantissa_less_one: Reg<U<16>>,
    /// The code register before its last shift, which is made at the start of the next clock, off the loop.
    unshifted: Reg<U<18>>,
    entering: Reg<U<7>>,
    shift: Reg<U<3>>,
    /// The bits owed, less one.
    debt: Reg<U<5>>,
    in_debt: Reg,
    /// C less the interval's last point, which is ready as early as A * 2^-Q, so that C - A_mps is one addition away.
    gap: Wire<U<19>>,
    /// C - A_mps, for the decision and for the register. Each has a place below its last bit for a carry.
    beyond: Wire<U<20>>,
    excess: Wire<U<19>>,
    /// The bits that an LPS or the debt asks for.
    wanted: Wire<U<5>>,
    too_many: Wire,
    pays: Wire,
    carries: Wire,
    code: Wire<U<18>>,
    limits: Lookup<4, 16>,
    divide: Divide,
}

impl DecodingInterval {
    pub fn new() -> Self {
        Self { limits: limits(), ..Self::default() }
    }
}

impl Logic for DecodingInterval {
    #[logic]
    fn update(&mut self) {
        self.mantissa.next = self.mantissa_less_one.q.val() + 1;
        self.owed.next = self.in_debt.q.val();
        self.limits.address.next = self.skew_less_one.val();
        self.divide.mantissa_less_one.next = self.mantissa_less_one.q.val();
        self.divide.skew_less_one.next = self.skew_less_one.val();
        self.divide.limit.next = self.limits.value.val();
        self.code.next = (((self.unshifted.q.val().get_bits::<25>(0) << 7)
            | self.entering.q.val().get_bits::<25>(0))
            << self.shift.q.val())
        .get_bits::<18>(7);
        self.gap.next = self.code.val().get_bits::<19>(0) - self.divide.top.val().get_bits::<19>(0);
        self.outside.next = !self.gap.val().get_bit(18) && self.gap.val().get_bits::<18>(0).any();
        // The decision does not wait for `normal`. Where the MPS's part loses its last bit, it reaches 2^16,
        // so a code that high is rounded up to an odd number instead.
        self.beyond.next = ((self.gap.val().get_bits::<20>(0) << 1) | true)
            + (((self.mantissa_less_one.q.val() >> self.skew_less_one.val()).get_bits::<20>(0) << 1)
                | (self.code.val().get_bit(16) && !self.code.val().get_bit(0)));
        self.lps.next = !self.beyond.val().get_bit(19);

        self.wanted.next = self.skew_less_one.val().get_bits::<5>(0);
        if self.in_debt.q.val() {
            self.wanted.next = self.debt.q.val();
        }
        self.wanted.next = self.wanted.val() + 1;
        self.too_many.next = self.wanted.val().get_bits::<2>(3).any();
        self.length.next = self.wanted.val().get_bits::<3>(0);
        if self.too_many.val() {
            self.length.next = 7.into();
        }
        self.pays.next = self.in_debt.q.val() && self.bits_valid.val();
        self.takes_length.next = self.pays.val() || (self.decide.val() && self.lps.val());
        self.takes_one.next = self.decide.val() && !self.divide.normal.val();
        self.carries.next = self.carry_first.val() || self.carry_within.val();

        self.excess.next = ((self.gap.val() << 1) | true)
            + ((self.divide.above.val().get_bits::<19>(0) << 1) | self.carries.val());
        self.unshifted.d.next = self.code.val()
            + ((self.pays.val() && self.carries.val()) || (self.takes_one.val() && self.carry_first.val()));
        if self.decide.val() && self.lps.val() {
            self.unshifted.d.next = self.excess.val().get_bits::<18>(1);
        } else if self.decide.val() {
            self.mantissa_less_one.d.next = self.divide.next_mantissa_less_one.val();
        }
        if self.pays.val() || !self.in_debt.q.val() {
            // Seven bits are paid and one is taken off, from at most 17.
            self.debt.d.next = (self.wanted.val() & 7).replace_bit(3, self.wanted.val().get_bit(4));
        }
        if self.takes_length.val() {
            self.entering.d.next = self.bits.val();
            self.shift.d.next = self.length.val();
            self.in_debt.d.next = self.too_many.val();
        } else {
            // A single bit stops short of the carry that has cleared it.
            self.entering.d.next =
                self.bits.val().replace_bit(6, self.bits.val().get_bit(6) || self.carry_within.val());
            self.shift.d.next = self.takes_one.val().into();
        }

        if self.idle.val() {
            self.mantissa_less_one.d.next = 0xfffe.into();
            self.unshifted.d.next = 0.into();
            self.shift.d.next = 0.into();
            self.debt.d.next = 16.into();
            self.in_debt.d.next = true;
        }
    }
}
