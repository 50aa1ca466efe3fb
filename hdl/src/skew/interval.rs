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
#[derive(LogicBlock, Default)]
struct Divide {
    /// The mantissa less one.
    size: Input<U<16>>,
    /// Q less one, and its entry of `limits`.
    skew: Input<U<4>>,
    limit: Input<U<16>>,
    normal: Output,
    top: Output<U<17>>,
    /// The points above the MPS's part, less one.
    above: Output<U<17>>,
    mps_top: Output<U<17>>,
    /// `size` after an MPS.
    mps_size: Output<U<16>>,
}

impl Logic for Divide {
    #[hdl_gen]
    fn update(&mut self) {
        self.normal.next = self.size.val() > self.limit.val();
        self.top.next = (self.size.val().get_bits::<17>(0) << 1) | true;
        self.above.next = (self.size.val() >> self.skew.val()).get_bits::<17>(0) | self.normal.val();
        self.mps_top.next = self.top.val() + !self.above.val();
        self.mps_size.next = self.mps_top.val().get_bits::<16>(0);
        if self.normal.val() {
            self.mps_size.next = self.mps_top.val().get_bits::<16>(1);
        }
    }
}

record! {
    /// What a decision does to the code register: add, then shift.
    pub struct Move {
        pub adds: bool,
        /// One less than what is added, or 0 if nothing is.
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
    limit: Reg<U<16>>,
    size: Reg<U<16>>,
    result: Reg<Move>,
    limits: Lookup<4, 16>,
    divide: Divide,
}

impl EncodingInterval {
    pub fn new() -> Self {
        Self { limits: limits(), ..Self::default() }
    }
}

impl Logic for EncodingInterval {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, takes_mps, takes_lps, ending, flushing, held_skew, limit, size, result);
        self.step.next = self.result.q.val();
        self.dividing.next = self.takes_mps.q.val() || self.takes_lps.q.val();
        self.mantissa.next = self.size.q.val() + 1;
        self.takes_mps.d.next = self.valid.val() && !self.lps.val();
        self.takes_lps.d.next = self.valid.val() && self.lps.val();
        self.ending.d.next = self.valid.val() && self.last.val();
        self.flushing.d.next = self.ending.q.val();
        self.held_skew.d.next = self.skew.val();
        if self.ending.q.val() {
            self.held_skew.d.next = 15.into();
        }

        // The flush may round either way, so any limit will do for it.
        self.limits.address.next = self.skew.val();
        self.limit.d.next = self.limits.value.val();

        self.divide.size.next = self.size.q.val();
        self.divide.limit.next = self.limit.q.val();
        self.divide.skew.next = self.held_skew.q.val();
        self.result.d.next.adds = self.takes_lps.q.val() || self.flushing.q.val();
        self.result.d.next.flush = self.flushing.q.val();
        self.result.d.next.add = 0.into();
        self.result.d.next.shift = 0.into();
        if self.takes_lps.q.val() || self.flushing.q.val() {
            self.result.d.next.add = self.divide.mps_top.val();
        }
        if self.takes_lps.q.val() {
            self.result.d.next.shift = self.held_skew.q.val() + 1;
        } else if self.takes_mps.q.val() {
            self.result.d.next.shift = (!self.divide.normal.val()).into();
        }
        if self.takes_mps.q.val() {
            self.size.d.next = self.divide.mps_size.val();
        }

        if self.idle.val() {
            self.takes_mps.d.next = false;
            self.takes_lps.d.next = false;
            self.ending.d.next = false;
            self.size.d.next = 0xfffe.into();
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
    /// The code register before its last shift, which is made at the start of the next clock, off the loop.
    unshifted: Reg<U<18>>,
    entering: Reg<U<7>>,
    shift: Reg<U<3>>,
    debt: Reg<U<5>>,
    in_debt: Reg,
    /// C - A, which is ready as early as A * 2^-Q, so that C - A_mps is one addition away.
    gap: Wire<U<19>>,
    excess: Wire<U<19>>,
    lps_debt: Wire<U<4>>,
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
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, size, unshifted, entering, shift, debt, in_debt);
        self.mantissa.next = self.size.q.val() + 1;
        self.owed.next = self.in_debt.q.val();
        self.limits.address.next = self.skew.val();
        self.divide.size.next = self.size.q.val();
        self.divide.skew.next = self.skew.val();
        self.divide.limit.next = self.limits.value.val();
        self.code.next = (((self.unshifted.q.val().get_bits::<25>(0) << 7)
            | self.entering.q.val().get_bits::<25>(0))
            << self.shift.q.val())
        .get_bits::<18>(7);
        self.gap.next = self.code.val().get_bits::<19>(0) + !self.divide.top.val().get_bits::<19>(0);
        self.outside.next = !self.gap.val().get_bit(18);
        self.excess.next = self.gap.val() - !self.divide.above.val().get_bits::<19>(0);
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

        self.entering.d.next = self.bits.val();
        self.unshifted.d.next = self.code.val() + self.carry.val();
        self.shift.d.next = (self.pay.val() || (self.decide.val() && self.mps_bits.val())).into();
        if self.decide.val() && self.lps.val() {
            self.unshifted.d.next = self.excess.val().get_bits::<18>(0);
            self.shift.d.next = self.lps_bits.val();
            self.debt.d.next = self.lps_debt.val().get_bits::<5>(0);
            self.in_debt.d.next = self.careful.val() || self.skew.val() > 6;
        } else if self.decide.val() {
            self.size.d.next = self.divide.mps_size.val();
            self.debt.d.next = 1.into();
            self.in_debt.d.next = self.careful.val() && !self.divide.normal.val();
        } else if self.pay.val() {
            self.debt.d.next = self.debt.q.val() - 1;
            self.in_debt.d.next = self.debt.q.val() != 1;
        }

        if self.idle.val() {
            self.size.d.next = 0xfffe.into();
            self.unshifted.d.next = 0.into();
            self.shift.d.next = 0.into();
            self.debt.d.next = 17.into();
            self.in_debt.d.next = true;
        }
    }
}
