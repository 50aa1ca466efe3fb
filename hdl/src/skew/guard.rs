//! The guard register, which turns digits into bytes that no later carry can change.

use crate::kit::*;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    Take,
    Add,
    Absorb,
    Emit,
    Done,
}

/// Takes `CodeWriter`'s entries and gives the payload, a byte in four clocks. That is twice what
/// noise needs, and the queue before it evens out bursts.
#[derive(LogicBlock, Default)]
pub struct Stuffer {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub in_valid: Input,
    pub entry: Input<U<19>>,
    pub in_ready: Output,
    pub out_valid: Output,
    pub byte: Output<U<8>>,
    pub last: Output,
    pub out_ready: Input,
    pub carries: Output,
    pub stuffs: Output,

    phase: Reg<Phase>,
    /// The entry's first digit has been taken.
    second: Reg,
    ending: Reg,
    /// The guard, once the first byte is in it.
    held: Reg<U<8>>,
    holding: Reg,
    ones: Reg,
    finished: Reg,
    /// A carry on top, then `rest_bits` bits that are in no byte yet.
    rest: Reg<U<16>>,
    rest_bits: Reg<U<4>>,
    addend: Reg<U<16>>,
    digit: Wire<U<9>>,
    absorbs: Wire,
    left_bits: Wire<U<5>>,
}

impl Logic for Stuffer {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(
            self, clock, phase, second, ending, held, holding, ones, finished, rest, rest_bits, addend
        );
        self.byte.next = self.held.q.val();
        self.last.next = self.finished.q.val();
        self.out_valid.next =
            self.phase.q.val() == Phase::Emit && (self.holding.q.val() || self.finished.q.val());
        self.in_ready.next =
            self.phase.q.val() == Phase::Take && (self.second.q.val() || !self.entry.val().get_bit(17));
        self.carries.next = self.phase.q.val() == Phase::Absorb && self.rest.q.val().get_bit(15);
        self.stuffs.next = self.out_valid.val() && self.ones.q.val();

        self.digit.next = self.entry.val().get_bits::<9>(8);
        if self.second.q.val() {
            self.digit.next = self.entry.val().get_bits::<9>(0) & 0xff;
        }
        self.addend.d.next = self.digit.val().get_bits::<16>(0) << !self.rest_bits.q.val().get_bits::<3>(0);
        self.absorbs.next = self.rest.q.val().get_bit(15) && !self.held.q.val().all();
        self.left_bits.next = self.rest_bits.q.val().get_bits::<5>(0) + self.ones.q.val() - 8;
        match self.phase.q.val() {
            Phase::Take => {
                if self.in_valid.val() {
                    self.rest_bits.d.next = self.rest_bits.q.val() | 8;
                    if self.entry.val().get_bit(18) {
                        self.rest_bits.d.next = self.rest_bits.q.val() + self.entry.val().get_bits::<4>(0);
                    }
                    self.ending.d.next = self.entry.val().get_bit(18);
                    self.second.d.next = !self.in_ready.val();
                    self.phase.d.next = Phase::Add;
                }
            }
            Phase::Add => {
                self.rest.d.next = self.rest.q.val() + self.addend.q.val();
                self.phase.d.next = Phase::Absorb;
            }
            Phase::Absorb => {
                self.held.d.next = self.held.q.val() + self.absorbs.val();
                self.ones.d.next = self.held.q.val().get_bits::<7>(1).all()
                    && (self.held.q.val().get_bit(0) || self.rest.q.val().get_bit(15));
                self.rest.d.next =
                    self.rest.q.val().replace_bit(15, self.rest.q.val().get_bit(15) && !self.absorbs.val());
                self.finished.d.next =
                    !self.rest_bits.q.val().any() && (self.absorbs.val() || !self.rest.q.val().get_bit(15));
                self.phase.d.next = Phase::Emit;
            }
            Phase::Emit => {
                if self.out_ready.val() {
                    self.holding.d.next = true;
                    self.held.d.next = self.rest.q.val().get_bits::<8>(7);
                    self.rest.d.next = self.rest.q.val().get_bits::<7>(0).get_bits::<16>(0) << 8;
                    if self.ones.q.val() {
                        self.held.d.next = self.rest.q.val().get_bits::<8>(8);
                        self.rest.d.next = self.rest.q.val().get_bits::<8>(0).get_bits::<16>(0) << 7;
                    }
                    self.rest_bits.d.next = self.left_bits.val().get_bits::<4>(0);
                    if self.left_bits.val().get_bit(4) {
                        self.rest_bits.d.next = 0.into();
                    }
                    self.phase.d.next = Phase::Take;
                    if self.finished.q.val() {
                        self.phase.d.next = Phase::Done;
                    } else if self.ending.q.val() || self.left_bits.val().get_bit(3) {
                        self.phase.d.next = Phase::Absorb;
                    }
                }
            }
            Phase::Done => {}
        }

        if self.idle.val() {
            self.phase.d.next = Phase::Take;
            self.second.d.next = false;
            self.holding.d.next = false;
            self.held.d.next = 0.into();
            self.rest.d.next = 0.into();
            self.rest_bits.d.next = 0.into();
        }
    }
}
