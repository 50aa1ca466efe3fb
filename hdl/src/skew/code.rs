//! The encoder's code register.

use super::interval::Move;
use crate::kit::*;
use crate::stream::Source;

record! {
    /// A move, lined up with the register.
    struct Aligned {
        /// With `adds`, one more than this is added.
        pub add_less_one: U<24>,
        pub adds: bool,
        /// Digits that leave the register after the addition.
        pub digits: U<2>,
        pub flush: bool,
    }
}

record! {
    /// The digits of 8 bits that one decision moves out of the code register.
    pub struct Entry {
        /// Adds one to the digits before these.
        pub carry: bool,
        pub first: U<8>,
        /// The second digit. In the code's last entry, its low four bits count the first digit's bits.
        pub second: U<8>,
        /// There is a second digit.
        pub double: bool,
    }
}

/// Latency 3. Takes a move every clock, and gives at most one entry. It never stalls.
///
/// The register shifts by whole digits only. The addend is shifted to meet it, outside the loop.
#[derive(LogicBlock, Circuit, Default)]
pub struct CodeWriter {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub step: Input<Move>,
    pub source: Source<Entry>,

    /// Bits of the top digit that have left the fraction.
    whole_bits: Reg<U<3>>,
    aligned: Reg<Aligned>,
    /// The last sum, with the digits that left it still on top.
    sum: Reg<U<25>>,
    leaving: Reg<U<2>>,
    flushed: Reg,
    had_fraction: Reg,
    unit_before: Reg,
    entry_valid: Reg,
    result: Reg<Entry>,
    result_last: Reg,
    /// The top digit's whole bits.
    whole: Reg<U<8>>,
    total: Wire<U<5>>,
    /// With ones below it, a carry into the last bit reaches the addend.
    filled: Wire<U<31>>,
    code: Wire<U<25>>,
    wide_sum: Wire<U<26>>,
    half: Wire<U<9>>,
    adds_half: Wire,
    digit: Wire<U<9>>,
}

impl CodeWriter {
    pub const LATENCY: usize = 3;
}

impl Logic for CodeWriter {
    #[logic]
    fn update(&mut self) {
        self.source.valid.next = self.entry_valid.q.val();
        self.source.data.next = self.result.q.val();
        self.source.last.next = self.result_last.q.val();

        self.total.next = self.whole_bits.q.val().get_bits::<5>(0) + self.step.val().shift.get_bits::<5>(0);
        self.whole_bits.d.next = self.total.val().get_bits::<3>(0);
        self.filled.next = self.step.val().add_less_one.get_bits::<31>(0) << 7;
        if self.step.val().adds {
            self.filled.next = self.filled.val() | 0x7f;
        }
        self.aligned.d.next.add_less_one = self.filled.val().get_bits::<24>(self.whole_bits.q.val().index());
        self.aligned.d.next.adds = self.step.val().adds;
        self.aligned.d.next.digits = self.total.val().get_bits::<2>(3);
        self.aligned.d.next.flush = self.step.val().flush;

        self.code.next = self.sum.q.val();
        if self.leaving.q.val().get_bit(1) {
            self.code.next = self.sum.q.val().get_bits::<8>(0).get_bits::<25>(0) << 16;
        } else if self.leaving.q.val().get_bit(0) {
            self.code.next = self.sum.q.val().get_bits::<16>(0).get_bits::<25>(0) << 8;
        }
        self.wide_sum.next = (((self.code.val().get_bits::<27>(0) << 1) | true)
            + ((self.aligned.q.val().add_less_one.get_bits::<27>(0) << 1) | self.aligned.q.val().adds))
            .get_bits::<26>(1);
        self.sum.d.next = self.wide_sum.val().get_bits::<25>(0);
        self.leaving.d.next = self.aligned.q.val().digits;
        self.entry_valid.d.next = self.leaving.q.val().any() || self.flushed.q.val();
        self.result.d.next.carry = self.sum.q.val().get_bit(24);
        self.result.d.next.first = self.sum.q.val().get_bits::<8>(16);
        self.result.d.next.second = self.sum.q.val().get_bits::<8>(8);
        self.result.d.next.double = self.leaving.q.val().get_bit(1);
        self.result_last.d.next = self.flushed.q.val();

        // The flush has added just under A. If that raised the whole bits, they are the code. If not, the
        // code is C's whole bits, and a half unless the fraction was 0.
        self.half.next = 0xff.into();
        self.whole.d.next = !(self.half.val() >> self.whole_bits.q.val()).get_bits::<8>(0);
        self.half.next = self.whole.q.val().get_bits::<9>(0) | 0x100;
        self.half.next = (self.half.val() >> 1) & !self.half.val();
        self.flushed.d.next = self.aligned.q.val().flush;
        self.had_fraction.d.next = (self.code.val().get_bits::<8>(16) & !self.whole.q.val()).any()
            || self.code.val().get_bits::<16>(0).any();
        self.unit_before.d.next = (self.code.val().get_bits::<9>(16) & (self.half.val() << 1)).any();
        self.adds_half.next = self.had_fraction.q.val()
            && self.unit_before.q.val()
                == (self.sum.q.val().get_bits::<9>(16) & (self.half.val() << 1)).any();
        self.digit.next = self.sum.q.val().get_bits::<9>(16) & (self.whole.q.val().get_bits::<9>(0) | 0x100);
        if self.adds_half.val() {
            self.digit.next = self.digit.val() | self.half.val();
        }
        if self.flushed.q.val() {
            self.result.d.next.first = self.digit.val().get_bits::<8>(0);
            self.result.d.next.second = (self.sum.q.val().get_bits::<8>(8) & 0xf0)
                | (self.whole_bits.q.val().get_bits::<4>(0) + self.adds_half.val()).get_bits::<8>(0);
        }

        if self.idle.val() {
            self.whole_bits.d.next = 0.into();
            self.aligned.d.next.digits = 0.into();
            self.sum.d.next = 0.into();
            self.leaving.d.next = 0.into();
            self.flushed.d.next = false;
            self.entry_valid.d.next = false;
        }
    }
}
