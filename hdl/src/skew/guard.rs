//! The guard register, which turns digits into bytes that no later carry can change.

use super::code::Entry;
use crate::kit::*;
use crate::stream::{Beat, Sink, Source};

/// Takes `CodeWriter`'s entries and gives the payload, a byte a clock.
///
/// Each step sends the held byte with any carry added, and holds the next eight bits. After a byte of all
/// ones it holds a stuffed bit and seven bits, so one more bit is left over. When eight are left over, a step
/// takes those and no digit.
#[derive(LogicBlock, Circuit, Default)]
pub struct Guard {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub sink: Sink<Entry>,
    pub source: Source<Beat<U<8>>>,
    pub carries: Output,
    pub stuffs: Output,

    /// The entry's first digit has been taken.
    second: Reg,
    /// The last entry has been used. It stays in the queue, and zeros follow its digit.
    ending: Reg,
    done: Reg,
    /// The guard, once the first byte is in it.
    held: Reg<U<8>>,
    holding: Reg,
    /// The `rest_bits` bits that are in no byte yet, from the top, with ones below them to pass a carry up.
    rest: Reg<U<8>>,
    rest_bits: Reg<U<4>>,
    /// While `ending`: the code's bits that are in no byte yet, less one, with a sign.
    unsent: Reg<U<5>>,
    /// This step takes the eight bits left over.
    catches_up: Wire,
    digit: Wire<U<8>>,
    carry: Wire,
    /// The carry passes the bits left over, and reaches the guard.
    reaches: Wire,
    /// The byte that leaves is all ones.
    ones: Wire,
    /// The places of `rest` that count.
    counted: Wire<U<8>>,
    rotated: Wire<U<8>>,
    /// The next eight bits of the code, and those after them in the form of `rest`.
    upcoming: Wire<U<8>>,
    spilled: Wire<U<8>>,
    closing: Wire,
    remaining: Wire<U<5>>,
    step: Wire,
}

impl Logic for Guard {
    #[logic]
    fn update(&mut self) {
        self.catches_up.next = self.rest_bits.q.val().get_bit(3);
        self.digit.next = self.sink.data.val().first;
        if self.ending.q.val() {
            self.digit.next = 0.into();
        } else if self.second.q.val() {
            self.digit.next = self.sink.data.val().second;
        }
        self.carry.next = self.sink.data.val().carry
            && !(self.second.q.val() || self.ending.q.val() || self.catches_up.val());
        self.reaches.next = self.carry.val() && self.rest.q.val().all();
        self.ones.next =
            self.held.q.val().get_bits::<7>(1).all() && (self.held.q.val().get_bit(0) || self.reaches.val());
        self.source.data.next.keep = 1.into();
        self.source.data.next.bytes = self.held.q.val();
        if self.reaches.val() && !self.held.q.val().all() {
            self.source.data.next.bytes = self.held.q.val() + 1;
        }

        self.counted.next = 0xff.into();
        self.counted.next = !(self.counted.val() >> self.rest_bits.q.val());
        self.rotated.next = ((self.digit.val().get_bits::<16>(0) << 8) | self.digit.val().get_bits::<16>(0))
            .get_bits::<8>(self.rest_bits.q.val().get_bits::<3>(0).index());
        self.upcoming.next = ((self.rest.q.val() + self.carry.val()) & self.counted.val())
            | (self.rotated.val() & !self.counted.val());
        self.spilled.next = self.rotated.val() | !self.counted.val();
        if self.catches_up.val() {
            self.spilled.next = 0xff.into();
        }

        self.closing.next = self.sink.last.val() && !self.catches_up.val();
        self.remaining.next = self.rest_bits.q.val().get_bits::<3>(0).get_bits::<5>(0)
            + self.sink.data.val().second.get_bits::<4>(0).get_bits::<5>(0)
            - 1;
        self.source.last.next = self.sink.last.val()
            && !self.rest_bits.q.val().any()
            && !self.sink.data.val().second.get_bits::<4>(0).any()
            && !(self.reaches.val() && self.held.q.val().all());
        if self.ending.q.val() {
            self.remaining.next = self.unsent.q.val();
            self.source.last.next = self.unsent.q.val().get_bit(4);
        }

        self.source.valid.next =
            self.sink.valid.val() && !self.done.q.val() && (self.holding.q.val() || self.source.last.val());
        self.sink.ready.next = self.source.ready.val()
            && !self.catches_up.val()
            && !self.sink.last.val()
            && (self.second.q.val() || !self.sink.data.val().double);
        self.step.next = self.sink.valid.val() && self.source.ready.val();
        self.carries.next = self.step.val() && self.reaches.val();
        self.stuffs.next = self.step.val() && self.ones.val() && !self.done.q.val();

        if self.step.val() {
            self.holding.d.next = true;
            self.done.d.next = self.done.q.val() || self.source.last.val();
            self.ending.d.next = self.ending.q.val() || self.closing.val();
            if !self.catches_up.val() {
                self.second.d.next = self.sink.data.val().double && !self.second.q.val();
            }
            if self.ones.val() {
                self.held.d.next = (self.upcoming.val() >> 1)
                    .replace_bit(7, self.reaches.val() && self.held.q.val().get_bit(0));
                self.rest.d.next = (self.spilled.val() >> 1).replace_bit(7, self.upcoming.val().get_bit(0));
                self.rest_bits.d.next = (self.rest_bits.q.val() & 7) + 1;
                self.unsent.d.next = self.remaining.val() - 7;
            } else {
                self.held.d.next = self.upcoming.val();
                self.rest.d.next = self.spilled.val();
                self.rest_bits.d.next = self.rest_bits.q.val() & 7;
                self.unsent.d.next = self.remaining.val() - 8;
            }
        }

        if self.idle.val() {
            self.second.d.next = false;
            self.ending.d.next = false;
            self.done.d.next = false;
            self.holding.d.next = false;
            self.held.d.next = 0.into();
            self.rest.d.next = 0xff.into();
            self.rest_bits.d.next = 0.into();
        }
    }
}
