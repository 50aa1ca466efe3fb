//! The decoder's side of the guard: from payload bytes to code bits, with the stuffed bits taken out.

use crate::kit::*;
use crate::stream::{Beat, Sink};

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
/// A stuffed carry counts when the bit after it is taken. Any bits before it in the same shift are ones, so
/// the carry clears them and lands on the code register's last bit. So no stuffed bit costs a clock.
#[derive(LogicBlock, Circuit, Default)]
pub struct Unguard {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub sink: Sink<Beat<U<8>>>,

    pub valid: Output,
    /// With `carry_within`, those before the carry are shown cleared.
    pub bits: Output<U<7>>,
    /// A stuffed carry stands before the first bit.
    pub carry_first: Output,
    /// One stands between two of the first `length` bits.
    pub carry_within: Output,
    /// These pair with `DecodingInterval`'s.
    pub length: Input<U<3>>,
    pub takes_length: Input,
    pub takes_one: Input,
    pub owed: Input,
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
    following: Wire<Unit>,
    pair: Wire<U<15>>,
    /// Where a shift by `length` ends.
    reach: Wire<U<4>>,
    /// The places of `bits` that come from the following byte.
    beyond: Wire<U<15>>,
    leading: Wire<Unit>,
}

impl Logic for Unguard {
    #[logic]
    fn update(&mut self) {
        self.passed.next = self.position.q.val().get_bit(3);
        self.valid.next =
            !self.priming.q.val().get_bit(0) && (!self.passed.val() || self.third_valid.q.val());
        self.shift.next = self.third_valid.q.val() && (self.passed.val() || self.priming.q.val().get_bit(0));
        self.unstuffs.next = self.shift.val() && self.passed.val() && self.second.q.val().stuffed;
        self.settled.next = !self.passed.val() && !self.owed.val();
        self.overrun.next =
            self.spares.q.val().get_bit(4) || (self.spares.q.val().get_bit(3) && self.position.q.val().any());

        self.leading.next = self.current.q.val();
        self.following.next = self.second.q.val();
        self.offset.next =
            self.position.q.val().get_bits::<3>(0) + (self.passed.val() && self.second.q.val().stuffed);
        if self.passed.val() {
            self.leading.next = self.second.q.val();
            self.following.next = self.third.q.val();
        }
        self.pair.next =
            (self.leading.val().bits.get_bits::<15>(0) << 7) | self.following.val().bits.get_bits::<15>(1);
        if self.following.val().stuffed {
            self.pair.next = (self.leading.val().bits.get_bits::<15>(0) << 7)
                | (self.following.val().bits.get_bits::<15>(0) & 0x7f);
        }
        self.bits.next = (self.pair.val() << self.offset.val()).get_bits::<7>(8);

        self.reach.next = self.offset.val().get_bits::<4>(0) + self.length.val().get_bits::<4>(0);
        self.carry_first.next =
            self.leading.val().stuffed && self.leading.val().bits.get_bit(7) && self.offset.val() == 1;
        self.carry_within.next = self.following.val().stuffed
            && self.following.val().bits.get_bit(7)
            && self.reach.val().get_bit(3)
            && self.reach.val().get_bits::<3>(0).any();
        self.beyond.next = 0x7f.into();
        if self.carry_within.val() {
            self.bits.next = self.bits.val() & (self.beyond.val() << self.offset.val()).get_bits::<7>(8);
        }

        if self.shift.val() {
            self.current.d.next = self.second.q.val();
            self.second.d.next = self.third.q.val();
            self.priming.d.next = self.priming.q.val() >> 1;
            if self.passed.val() && self.second.q.val().spare {
                self.spares.d.next = (self.spares.q.val() << 1) | true;
            }
        }
        if self.takes_length.val() {
            self.position.d.next = self.reach.val();
        } else if self.takes_one.val() {
            self.position.d.next = self.offset.val().get_bits::<4>(0) + 1;
        } else if self.valid.val() {
            self.position.d.next = self.offset.val().get_bits::<4>(0);
        }

        self.sink.ready.next = !self.third_valid.q.val() || self.shift.val();
        if self.sink.ready.val() {
            self.third_valid.d.next = self.sink.valid.val() || self.ended.q.val();
            if self.sink.valid.val() || self.ended.q.val() {
                self.ended.d.next = self.ended.q.val() || self.sink.last.val();
                self.third.d.next.stuffed = self.third.q.val().bits.all();
                self.third.d.next.spare = self.ended.q.val();
                self.third.d.next.bits = self.sink.data.val().bytes;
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
