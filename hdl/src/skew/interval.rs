//! The interval: the loop that every decision passes through.

use crate::kit::*;

/// Divides the interval. No latency. Values are in units of half the mantissa's last bit.
#[derive(LogicBlock, Default)]
struct Divide {
    mantissa: Input<U<16>>,
    /// Q less one.
    skew: Input<U<4>>,
    /// A * 2^-Q rounded down, and whether that dropped anything.
    lps_size: Output<U<17>>,
    inexact: Output,
    /// The MPS's part needs no shift.
    normal: Output,
    mps_size: Output<U<17>>,
    mps_mantissa: Output<U<16>>,
    ones: Wire<U<16>>,
    rest: Wire<U<17>>,
}

impl Logic for Divide {
    #[hdl_gen]
    fn update(&mut self) {
        self.lps_size.next = (self.mantissa.val() >> self.skew.val()).get_bits::<17>(0);
        self.ones.next = 0xffff.into();
        self.inexact.next = (self.mantissa.val() & !(self.ones.val() << self.skew.val())).any();
        // The borrow rides in a bit below the sum, so that there is one carry chain.
        self.rest.next = ((self.mantissa.val().get_bits::<18>(0) << 2)
            - ((self.lps_size.val().get_bits::<18>(0) << 1) | self.inexact.val()))
        .get_bits::<17>(1);
        self.normal.next = self.rest.val().get_bit(16);
        self.mps_size.next = self.rest.val().replace_bit(0, self.rest.val().get_bit(0) && !self.normal.val());
        self.mps_mantissa.next = self.rest.val().get_bits::<16>(0);
        if self.normal.val() {
            self.mps_mantissa.next = self.rest.val().get_bits::<16>(1);
        }
    }
}

record! {
    /// What a decision does to the code register: add, then shift.
    pub struct Move {
        pub add: U<17>,
        pub shift: U<4>,
        /// It is no decision but the end: it adds just under A, to see whether C + A passes 1.
        pub flush: bool,
    }
}

/// Latency 2. Takes a decision every clock. The code register is outside its loop.
#[derive(LogicBlock, Default)]
pub struct EncodingInterval {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub valid: Input,
    /// Q less one: 0 to 14.
    pub skew: Input<U<4>>,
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
    held_skew: Reg<U<4>>,
    size: Reg<U<16>>,
    result: Reg<Move>,
    divide: Divide,
}

impl Logic for EncodingInterval {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, takes_mps, takes_lps, ending, flushing, held_skew, size, result);
        self.step.next = self.result.q.val();
        self.dividing.next = self.takes_mps.q.val() || self.takes_lps.q.val();
        self.mantissa.next = self.size.q.val();
        self.takes_mps.d.next = self.valid.val() && !self.lps.val();
        self.takes_lps.d.next = self.valid.val() && self.lps.val();
        self.ending.d.next = self.valid.val() && self.last.val();
        self.flushing.d.next = self.ending.q.val();
        self.held_skew.d.next = self.skew.val();
        if self.ending.q.val() {
            self.held_skew.d.next = 15.into();
        }

        self.divide.mantissa.next = self.size.q.val();
        self.divide.skew.next = self.held_skew.q.val();
        self.result.d.next.flush = self.flushing.q.val();
        self.result.d.next.add = 0.into();
        self.result.d.next.shift = 0.into();
        if self.takes_lps.q.val() || self.flushing.q.val() {
            self.result.d.next.add = self.divide.mps_size.val();
        }
        if self.takes_lps.q.val() {
            self.result.d.next.shift = self.held_skew.q.val() + 1;
        } else if self.takes_mps.q.val() {
            self.result.d.next.shift = (!self.divide.normal.val()).into();
        }
        if self.takes_mps.q.val() {
            self.size.d.next = self.divide.mps_mantissa.val();
        }

        if self.idle.val() {
            self.takes_mps.d.next = false;
            self.takes_lps.d.next = false;
            self.ending.d.next = false;
            self.size.d.next = 0xffff.into();
        }
    }
}

/// The interval with the decoder's code register. Decides within the clock.
///
/// It shifts by at most 7 with a decision. The rest of a longer shift, like the 17 bits that first fill the
/// register, is owed, and paid a bit a clock while decisions wait.
#[derive(LogicBlock, Default)]
pub struct DecodingInterval {
    pub clock: Input<Clock>,
    pub idle: Input,
    /// Q less one: 0 to 14.
    pub skew: Input<U<4>>,
    pub lps: Output,
    /// Makes the decision. Only while nothing is `owed` and `bits` are there.
    pub decide: Input,
    pub owed: Output,
    /// The next payload bits, the first on top.
    pub bits: Input<U<7>>,
    /// A stuffed carry is near, so every shift must be owed.
    pub careful: Input,
    /// Pays one bit, or adds the stuffed carry.
    pub pay: Input,
    pub carry: Input,
    /// Bits used, if the decision is an MPS and if it is an LPS.
    pub mps_bits: Output,
    pub lps_bits: Output<U<3>>,
    pub mantissa: Output<U<16>>,
    /// The code lies outside the interval.
    pub outside: Output,

    size: Reg<U<16>>,
    code: Reg<U<18>>,
    debt: Reg<U<5>>,
    in_debt: Reg,
    /// C - A, which is ready as early as A * 2^-Q, so that C - A_mps is one addition away.
    gap: Wire<U<19>>,
    exact: Wire<U<19>>,
    even: Wire<U<19>>,
    excess: Wire<U<19>>,
    lps_debt: Wire<U<4>>,
    doubled: Wire<U<18>>,
    unless_lps: Wire<U<18>>,
    divide: Divide,
}

impl Logic for DecodingInterval {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, size, code, debt, in_debt);
        self.mantissa.next = self.size.q.val();
        self.owed.next = self.in_debt.q.val();
        self.divide.mantissa.next = self.size.q.val();
        self.divide.skew.next = self.skew.val();
        self.gap.next = self.code.q.val().get_bits::<19>(0) - (self.size.q.val().get_bits::<19>(0) << 1);
        self.outside.next = !self.gap.val().get_bit(18);

        // A_mps loses its last bit when it needs no shift. Both cases are summed before that is known.
        self.exact.next = (((self.gap.val().get_bits::<20>(0) << 1) | true)
            + ((self.divide.lps_size.val().get_bits::<20>(0) << 1) | self.divide.inexact.val()))
        .get_bits::<19>(1);
        self.even.next = ((self.gap.val() | true)
            + (self.divide.lps_size.val().get_bits::<19>(0) | self.divide.inexact.val()))
        .replace_bit(0, self.gap.val().get_bit(0));
        self.excess.next = self.exact.val();
        if self.divide.normal.val() {
            self.excess.next = self.even.val();
        }
        self.lps.next = !self.excess.val().get_bit(18);

        self.mps_bits.next = !self.divide.normal.val() && !self.careful.val();
        self.lps_bits.next = self.skew.val().get_bits::<3>(0) + 1;
        self.lps_debt.next = 0.into();
        if self.careful.val() {
            self.lps_bits.next = 0.into();
            self.lps_debt.next = self.skew.val() + 1;
        } else if self.skew.val() > 6 {
            self.lps_bits.next = 7.into();
            self.lps_debt.next = self.skew.val() - 6;
        }

        self.doubled.next = (self.code.q.val() << 1) | self.bits.val().get_bit(6);
        self.unless_lps.next = self.code.q.val() + self.carry.val();
        if self.pay.val() || (self.decide.val() && self.mps_bits.val()) {
            self.unless_lps.next = self.doubled.val();
        }
        self.code.d.next = self.unless_lps.val();
        if self.decide.val() && self.lps.val() {
            self.code.d.next = (((self.excess.val().get_bits::<25>(0) << 7)
                | self.bits.val().get_bits::<25>(0))
                << self.lps_bits.val())
            .get_bits::<18>(7);
            self.debt.d.next = self.lps_debt.val().get_bits::<5>(0);
            self.in_debt.d.next = self.careful.val() || self.skew.val() > 6;
        } else if self.decide.val() {
            self.size.d.next = self.divide.mps_mantissa.val();
            self.debt.d.next = 1.into();
            self.in_debt.d.next = self.careful.val() && !self.divide.normal.val();
        } else if self.pay.val() {
            self.debt.d.next = self.debt.q.val() - 1;
            self.in_debt.d.next = self.debt.q.val() != 1;
        }

        if self.idle.val() {
            self.size.d.next = 0xffff.into();
            self.code.d.next = 0.into();
            self.debt.d.next = 17.into();
            self.in_debt.d.next = true;
        }
    }
}
