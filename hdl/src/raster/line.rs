//! One line buffer.

use super::{Position, Size};
use crate::kit::*;

/// The line buffer. In the clock after a `step` it shows the word above, and takes the new word.
#[derive(LogicBlock, Circuit, Default)]
pub struct Line<const N: usize> {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub size: Input<Size>,
    pub step: Input,
    /// These two describe the word of the next `step`.
    pub row_end: Output,
    /// Its pixels that lie in the image, in the order of a beat.
    pub mask: Output<U<N>>,
    pub above: Output<U<N>>,
    pub word: Input<U<N>>,

    stepped: Reg,
    column: Reg<U<16>>,
    from_ram: Reg,
    /// A row of one word would read what is being written, so it comes from here.
    previous: Reg<U<N>>,
    position: Position<N>,
    /// Absent if the coder does not look upward; then `above` is white.
    ram: Vec<Ram<N>>,
}

impl<const N: usize> Line<N> {
    pub fn new(max_width: usize, stores: bool) -> Self {
        let ram = only_if(stores, || Ram::new(max_width.div_ceil(N)));
        Self { position: Position::new(max_width), ram, ..Self::default() }
    }
}

impl<const N: usize> Logic for Line<N> {
    #[logic]
    fn update(&mut self) {
        self.position.idle.next = self.idle.val();
        self.position.size.next = self.size.val();
        self.position.step.next = self.step.val();
        self.row_end.next = self.position.row_end.val();
        self.mask.next = 0.into();
        self.mask.next = !self.mask.val();
        if self.position.row_end.val() {
            self.mask.next = self.position.tail_mask.val();
        }

        self.stepped.d.next = self.step.val() && !self.idle.val();
        self.column.d.next = self.position.column.val();
        self.from_ram.d.next = !self.position.first_row.val() && self.position.last_word.val().any();
        if self.idle.val() || self.position.last_word.val().any() {
            self.previous.d.next = 0.into();
        } else if self.stepped.q.val() {
            self.previous.d.next = self.word.val();
        }

        self.above.next = 0.into();
        for i in 0..self.ram.len() {
            self.ram[i].read.next = true;
            self.ram[i].read_address.next = self.position.column.val();
            self.ram[i].write.next = self.stepped.q.val();
            self.ram[i].write_address.next = self.column.q.val();
            self.ram[i].write_data.next = self.word.val();
            self.above.next = self.previous.q.val();
            if self.from_ram.q.val() {
                self.above.next = self.ram[i].read_data.val();
            }
        }
    }
}
