//! The decoder's side of the guard: from payload bytes to code bits, with the stuffed bits taken out.

use crate::kit::*;
use crate::stream::Beat;

record! {
    /// A payload byte.
    struct Unit {
        pub bits: U<8>,
        /// It follows a byte of all ones, so its top bit is a carry and no code bit.
        pub stuffed: bool,
        /// It is one of the zeros after the payload.
        pub spare: bool,
    }
}

/// Shows the next 7 code bits, and moves on by up to 7 a clock. As in `Unpacker`, the bytes move up a
/// clock after the position has passed one.
///
/// A stuffed 0 costs nothing. A stuffed 1 is rare: near one, the interval takes its bits singly, so that
/// the carry is added at its exact place.
#[derive(LogicBlock, Default)]
pub struct Feed {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub in_valid: Input,
    pub in_beat: Input<Beat<8>>,
    pub in_ready: Output,

    pub valid: Output,
    pub bits: Output<U<7>>,
    pub careful: Output,
    /// These pair with `DecodingInterval`'s.
    pub owed: Input,
    pub pay: Output,
    pub carry: Output,
    pub decide: Input,
    pub lps: Input,
    pub mps_bits: Input,
    pub lps_bits: Input<U<3>>,
    /// No bit is owed and no byte has to move up, so `overrun` is up to date.
    pub settled: Output,
    /// More than 24 bits after the payload have been used.
    pub overrun: Output,
    pub unstuffs: Output,

    current: Reg<Unit>,
    second: Reg<Unit>,
    third: Reg<Unit>,
    third_valid: Reg,
    ended: Reg,
    priming: Reg<U<2>>,
    /// From the top of `current`; 8 or more if it lies in `second`, before any stuffed bit is counted.
    position: Reg<U<4>>,
    /// One bit for each of the zero bytes that have been current.
    spares: Reg<U<5>>,
    passed: Wire,
    shift: Wire,
    offset: Wire<U<3>>,
    first: Wire<U<8>>,
    following: Wire<Unit>,
    pair: Wire<U<15>>,
    used: Wire<U<4>>,
    /// `current` has a carry that is not yet added.
    pending: Wire,
    paying: Wire,
}

impl Logic for Feed {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, current, second, third, third_valid, ended, priming, position, spares);
        self.passed.next = self.position.q.val().get_bit(3);
        self.valid.next =
            !self.priming.q.val().get_bit(0) && (!self.passed.val() || self.third_valid.q.val());
        self.shift.next = self.third_valid.q.val() && (self.passed.val() || self.priming.q.val().get_bit(0));
        self.unstuffs.next = self.shift.val() && self.passed.val() && self.second.q.val().stuffed;
        self.settled.next = !self.passed.val() && !self.owed.val();
        self.overrun.next =
            self.spares.q.val().get_bit(4) || (self.spares.q.val().get_bit(3) && self.position.q.val().any());

        self.first.next = self.current.q.val().bits;
        self.following.next = self.second.q.val();
        self.offset.next =
            self.position.q.val().get_bits::<3>(0) + (self.passed.val() && self.second.q.val().stuffed);
        if self.passed.val() {
            self.first.next = self.second.q.val().bits;
            self.following.next = self.third.q.val();
        }
        self.pair.next =
            (self.first.val().get_bits::<15>(0) << 7) | self.following.val().bits.get_bits::<15>(1);
        if self.following.val().stuffed {
            self.pair.next = (self.first.val().get_bits::<15>(0) << 7)
                | (self.following.val().bits.get_bits::<15>(0) & 0x7f);
        }
        self.bits.next = (self.pair.val() << self.offset.val()).get_bits::<7>(8);

        self.pending.next = self.current.q.val().stuffed && self.current.q.val().bits.get_bit(7);
        self.careful.next = self.pending.val()
            || (self.second.q.val().stuffed && self.second.q.val().bits.get_bit(7))
            || (self.passed.val() && self.third.q.val().stuffed && self.third.q.val().bits.get_bit(7));
        self.paying.next = self.owed.val() && !self.priming.q.val().get_bit(0) && !self.passed.val();
        self.carry.next = self.paying.val() && self.pending.val();
        self.pay.next = self.paying.val() && !self.pending.val();
        if self.carry.val() {
            self.current.d.next.stuffed = false;
        }

        if self.shift.val() {
            self.current.d.next = self.second.q.val();
            self.second.d.next = self.third.q.val();
            self.priming.d.next = self.priming.q.val() >> 1;
            if self.passed.val() && self.second.q.val().spare {
                self.spares.d.next = (self.spares.q.val() << 1) | true;
            }
        }
        self.used.next = self.offset.val().get_bits::<4>(0);
        if self.pay.val() || (self.decide.val() && self.mps_bits.val()) {
            self.used.next = self.offset.val().get_bits::<4>(0) + 1;
        }
        if self.decide.val() && self.lps.val() {
            self.used.next = self.offset.val().get_bits::<4>(0) + self.lps_bits.val().get_bits::<4>(0);
        }
        if self.valid.val() {
            self.position.d.next = self.used.val();
        }

        self.in_ready.next = !self.third_valid.q.val() || self.shift.val();
        if self.in_ready.val() {
            self.third_valid.d.next = self.in_valid.val() || self.ended.q.val();
            if self.in_valid.val() || self.ended.q.val() {
                self.ended.d.next = self.ended.q.val() || self.in_beat.val().last;
                self.third.d.next.stuffed = self.third.q.val().bits.all();
                self.third.d.next.spare = self.ended.q.val();
                self.third.d.next.bits = self.in_beat.val().data;
                if self.ended.q.val() {
                    self.third.d.next.bits = 0.into();
                }
            }
        }

        if self.idle.val() {
            self.third_valid.d.next = false;
            self.third.d.next.bits = 0.into();
            self.ended.d.next = false;
            self.priming.d.next = 3.into();
            self.position.d.next = 0.into();
            self.spares.d.next = 0.into();
        }
    }
}
