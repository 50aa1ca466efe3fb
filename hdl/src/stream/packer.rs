//! From tokens of any length to full beats.

use super::Fifo;
use crate::kit::*;

record! {
    /// A token on its way through the rotator.
    struct Placed<const W: usize> {
        pub valid: bool,
        pub last: bool,
        pub bits: U<W>,
        /// Where in the beat it starts.
        pub start: U<7>,
        /// Whether it fills the beat.
        pub fills: bool,
    }
}

/// Packs tokens of 1 to `W` bits into beats of `W` bits, from bit 0 up, and queues them.
///
/// Latency 7. Takes a token every clock and never stalls: its source must heed `room`. Only the running
/// position is in a loop; the rotation that puts a token in place is a pipeline.
#[derive(LogicBlock, Default)]
pub struct Packer<const W: usize> {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub in_valid: Input,
    /// Zero above the length.
    pub in_bits: Input<U<W>>,
    pub in_length: Input<U<8>>,
    pub in_last: Input,
    pub room: Output,
    pub out_valid: Output,
    pub out_data: Output<U<W>>,
    pub out_keep: Output<U<16>>,
    pub out_last: Output,
    pub out_ready: Input,

    width: Fixed<U<8>>,
    ones: Fixed<U<W>>,
    /// How far each bit of `start` rotates.
    distances: Vec<Fixed<U<8>>>,
    position: Reg<U<8>>,
    placed: Reg<Placed<W>>,
    halfway: Reg<Placed<W>>,
    rotated: Reg<Placed<W>>,
    /// The places from the rotated token's start up.
    upper: Reg<U<W>>,
    partial: Reg<U<W>>,
    flush: Reg,
    beat_valid: Reg,
    beat: Reg<U<W>>,
    beat_last: Reg,
    /// `tkeep` of the last beat.
    final_keep: Reg<U<16>>,
    sum: Wire<U<8>>,
    turning: Wire<U<W>>,
    ending: Wire,
    /// The two queues move in step. The flag has its own, as the data may fill a number.
    queue: Fifo<W>,
    flags: Fifo<1>,
}

impl<const W: usize> Packer<W> {
    /// `in_flight` is the most tokens that can arrive from the clock in which `room` is low.
    pub fn new(in_flight: usize) -> Self {
        Self {
            width: Fixed::new(W),
            ones: Fixed::new(U::ones(W)),
            distances: (0..W.ilog2()).map(|step| Fixed::new(1_usize << step)).collect(),
            queue: Fifo::new(in_flight + 5),
            flags: Fifo::new(in_flight + 5),
            ..Self::default()
        }
    }
}

impl<const W: usize> Logic for Packer<W> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, position, placed, halfway, rotated, upper, partial, flush);
        dff_setup!(self, clock, beat_valid, beat, beat_last, final_keep);
        clock!(self, clock, queue, flags);

        self.sum.next = self.position.q.val() + self.in_length.val();
        if self.in_valid.val() {
            self.position.d.next = self.sum.val() & (self.width.val() - 1);
        }
        self.placed.d.next.valid = self.in_valid.val();
        self.placed.d.next.last = self.in_last.val();
        self.placed.d.next.bits = self.in_bits.val();
        self.placed.d.next.start = self.position.q.val().get_bits::<7>(0);
        self.placed.d.next.fills = (self.sum.val() & self.width.val()).any();

        self.turning.next = self.placed.q.val().bits;
        for i in 0..3 {
            if self.placed.q.val().start.get_bit(i) {
                self.turning.next = (self.turning.val() << self.distances[i].val())
                    | (self.turning.val() >> (self.width.val() - self.distances[i].val()));
            }
        }
        self.halfway.d.next = self.placed.q.val();
        self.halfway.d.next.bits = self.turning.val();

        self.turning.next = self.halfway.q.val().bits;
        for i in 3..self.distances.len() {
            if self.halfway.q.val().start.get_bit(i) {
                self.turning.next = (self.turning.val() << self.distances[i].val())
                    | (self.turning.val() >> (self.width.val() - self.distances[i].val()));
            }
        }
        self.rotated.d.next = self.halfway.q.val();
        self.rotated.d.next.bits = self.turning.val();
        self.upper.d.next = self.ones.val() << self.halfway.q.val().start;

        // What has wrapped round to below the start belongs to the next beat.
        self.beat.d.next = self.partial.q.val();
        if self.rotated.q.val().valid {
            self.beat.d.next = self.partial.q.val() | (self.rotated.q.val().bits & self.upper.q.val());
            self.partial.d.next = self.partial.q.val() | self.rotated.q.val().bits;
            if self.rotated.q.val().fills {
                self.partial.d.next = self.rotated.q.val().bits & !self.upper.q.val();
            }
        }
        self.beat_valid.d.next =
            (self.rotated.q.val().valid && self.rotated.q.val().fills) || self.flush.q.val();
        // By now `position` is that of the packet's end.
        self.ending.next = self.rotated.q.val().valid && self.rotated.q.val().last;
        self.flush.d.next = self.ending.val() && self.position.q.val().any();
        self.beat_last.d.next = self.flush.q.val() || (self.ending.val() && !self.position.q.val().any());
        self.final_keep.d.next =
            !(self.ones.val().get_bits::<16>(0) << 1 << ((self.position.q.val() - 1) >> 3));

        self.queue.reset.next = self.idle.val();
        self.queue.in_valid.next = self.beat_valid.q.val();
        self.queue.in_data.next = self.beat.q.val();
        self.queue.out_ready.next = self.out_ready.val();
        self.flags.reset.next = self.idle.val();
        self.flags.in_valid.next = self.beat_valid.q.val();
        self.flags.in_data.next = self.beat_last.q.val().into();
        self.flags.out_ready.next = self.out_ready.val();
        self.room.next = self.queue.room.val();
        self.out_valid.next = self.queue.out_valid.val();
        self.out_data.next = self.queue.out_data.val();
        self.out_last.next = self.flags.out_data.val().any();
        self.out_keep.next = 0xffff.into();
        if self.out_last.val() {
            self.out_keep.next = self.final_keep.q.val();
        }

        if self.idle.val() {
            self.position.d.next = 0.into();
            self.placed.d.next.valid = false;
            self.halfway.d.next.valid = false;
            self.rotated.d.next.valid = false;
            self.partial.d.next = 0.into();
            self.flush.d.next = false;
            self.beat_valid.d.next = false;
        }
    }
}
