//! The queue at the end of a pipeline that never stalls.

use crate::kit::*;

/// A FIFO in block RAM. It cannot refuse a word: the pipeline before it stops taking input when `room`
/// falls, and what is then in flight still fits. So no stall has to reach that pipeline's registers.
///
/// Latency 3. Takes and gives a word every clock.
#[derive(LogicBlock, Default)]
pub struct Fifo<const N: usize> {
    pub clock: Input<Clock>,
    pub reset: Input,
    pub in_valid: Input,
    pub in_data: Input<U<N>>,
    pub room: Output,
    pub out_valid: Output,
    pub out_data: Output<U<N>>,
    pub out_ready: Input,

    address_mask: Fixed<U<9>>,
    half: Fixed<U<9>>,
    head: Reg<U<9>>,
    tail: Reg<U<9>>,
    has_room: Reg,
    fetched: Reg,
    valid: Reg,
    data: Reg<U<N>>,
    advance: Wire,
    filled: Wire,
    ram: Ram<N>,
}

impl<const N: usize> Fifo<N> {
    /// `in_flight`, up to 253, is the most words that can arrive from the clock in which `room` is low.
    pub fn new(in_flight: usize) -> Self {
        let words = 2 * (in_flight + 3).next_power_of_two();
        assert!(words <= 512, "the pointers have 9 bits");
        Self {
            address_mask: Fixed::new(words - 1),
            half: Fixed::new(words / 2),
            ram: Ram::new(words),
            ..Self::default()
        }
    }
}

impl<const N: usize> Logic for Fifo<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, head, tail, has_room, fetched, valid, data);
        self.room.next = self.has_room.q.val();
        self.out_valid.next = self.valid.q.val();
        self.out_data.next = self.data.q.val();

        self.advance.next = !self.valid.q.val() || self.out_ready.val();
        self.filled.next = self.head.q.val() != self.tail.q.val();
        self.has_room.d.next = !((self.head.q.val() - self.tail.q.val()) & self.half.val()).any();
        if self.in_valid.val() {
            self.head.d.next = (self.head.q.val() + 1) & self.address_mask.val();
        }
        if self.advance.val() {
            self.fetched.d.next = self.filled.val();
            self.valid.d.next = self.fetched.q.val();
            self.data.d.next = self.ram.read_data.val();
            if self.filled.val() {
                self.tail.d.next = (self.tail.q.val() + 1) & self.address_mask.val();
            }
        }

        clock!(self, clock, ram);
        self.ram.write.next = self.in_valid.val();
        self.ram.write_address.next = self.head.q.val().get_bits::<16>(0);
        self.ram.write_data.next = self.in_data.val();
        self.ram.read.next = self.advance.val();
        self.ram.read_address.next = self.tail.q.val().get_bits::<16>(0);

        if self.reset.val() {
            self.head.d.next = 0.into();
            self.tail.d.next = 0.into();
            self.has_room.d.next = false;
            self.fetched.d.next = false;
            self.valid.d.next = false;
        }
    }
}
