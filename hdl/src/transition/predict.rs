//! Prediction from the row above.

use super::Choice;
use crate::kit::*;
use crate::stream::{Raster, Size};

/// The line buffer. In the clock after a `step` it shows the word above, and takes the new word.
#[derive(LogicBlock, Default)]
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
    raster: Raster<N>,
    /// Absent in the plain form.
    ram: Vec<Ram<N>>,
}

impl<const N: usize> Line<N> {
    pub fn new(max_width: usize, plain: bool) -> Self {
        let ram = only_if(!plain, || Ram::new(max_width.div_ceil(N)));
        Self { raster: Raster::new(max_width), ram, ..Self::default() }
    }
}

impl<const N: usize> Logic for Line<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, stepped, column, from_ram, previous);
        clock!(self, clock, raster);
        self.raster.idle.next = self.idle.val();
        self.raster.size.next = self.size.val();
        self.raster.step.next = self.step.val();
        self.row_end.next = self.raster.row_end.val();
        self.mask.next = 0.into();
        self.mask.next = !self.mask.val();
        if self.raster.row_end.val() {
            self.mask.next = self.raster.tail_mask.val();
        }

        self.stepped.d.next = self.step.val() && !self.idle.val();
        self.column.d.next = self.raster.column.val();
        self.from_ram.d.next = !self.raster.first_row.val() && self.raster.last_word.val().any();
        if self.idle.val() || self.raster.last_word.val().any() {
            self.previous.d.next = 0.into();
        } else if self.stepped.q.val() {
            self.previous.d.next = self.word.val();
        }

        self.above.next = 0.into();
        for i in 0..self.ram.len() {
            self.ram[i].clock.next = self.clock.val();
            self.ram[i].read.next = true;
            self.ram[i].read_address.next = self.raster.column.val();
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

/// Counts a word's rising edges. Latency 2.
#[derive(LogicBlock, Default)]
struct Rises<const N: usize> {
    clock: Input<Clock>,
    word: Input<U<N>>,
    count: Output<U<6>>,
    /// A pair of bits has at most one rise, so one table counts those of a byte from four bits.
    tables: Vec<Lookup<4, 3>>,
    bytes: Vec<Reg<U<3>>>,
    total: Reg<U<6>>,
    edges: Wire<U<N>>,
    pairs: Wire<U<4>>,
    sum: Wire<U<6>>,
}

impl<const N: usize> Rises<N> {
    fn new() -> Self {
        let tables = (0..N / 8).map(|_| Lookup::new(|pairs| pairs.count_ones().into())).collect();
        Self { tables, bytes: vec![Reg::default(); N / 8], ..Self::default() }
    }
}

impl<const N: usize> Logic for Rises<N> {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, total);
        self.count.next = self.total.q.val();
        self.edges.next = self.word.val() & !(self.word.val() >> 1);
        self.sum.next = 0.into();
        for i in 0..self.bytes.len() {
            self.pairs.next = 0.into();
            for pair in 0..4 {
                self.pairs.next = self
                    .pairs
                    .val()
                    .replace_bit(pair, self.edges.val().get_bits::<2>(8 * i + 2 * pair).any());
            }
            self.tables[i].address.next = self.pairs.val();
            self.bytes[i].clock.next = self.clock.val();
            self.bytes[i].d.next = self.tables[i].value.val();
            self.sum.next = self.sum.val() + self.bytes[i].q.val().get_bits::<6>(0);
        }
        self.total.d.next = self.sum.val();
    }
}

/// Picks the word itself where it has fewer transitions than its difference from the word above.
///
/// Latency 5. Takes a word every clock.
#[derive(LogicBlock, Default)]
pub struct Predict<const N: usize> {
    pub clock: Input<Clock>,
    pub idle: Input,
    /// The pixels; `raw` is ignored.
    pub pixels: Input<Choice<N>>,
    pub above: Input<U<N>>,
    pub choice: Output<Choice<N>>,

    plain: Fixed,
    words: [Reg<Choice<N>>; 5],
    aboves: [Reg<U<N>>; 4],
    own: Rises<N>,
    difference: Rises<N>,
}

impl<const N: usize> Predict<N> {
    pub const LATENCY: usize = 5;

    pub fn new(plain: bool) -> Self {
        Self { plain: Fixed::new(plain), own: Rises::new(), difference: Rises::new(), ..Self::default() }
    }
}

impl<const N: usize> Logic for Predict<N> {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, own, difference);
        self.choice.next = self.words[4].q.val();
        self.words[0].d.next = self.pixels.val();
        self.aboves[0].d.next = self.above.val();
        for i in 0..5 {
            self.words[i].clock.next = self.clock.val();
        }
        for i in 0..4 {
            self.aboves[i].clock.next = self.clock.val();
            self.words[i + 1].d.next = self.words[i].q.val();
        }
        for i in 0..3 {
            self.aboves[i + 1].d.next = self.aboves[i].q.val();
        }

        self.own.word.next = self.words[0].q.val().word;
        self.difference.word.next = self.words[0].q.val().word ^ self.aboves[0].q.val();
        // S is twice the rises, less one if the word ends in a 1.
        self.words[3].d.next.raw = self.plain.val()
            || ((self.own.count.val().get_bits::<7>(0) << 1) | !self.words[2].q.val().word.get_bit(0))
                < ((self.difference.count.val().get_bits::<7>(0) << 1)
                    | (self.words[2].q.val().word.get_bit(0) == self.aboves[2].q.val().get_bit(0)));
        if !self.words[3].q.val().raw {
            self.words[4].d.next.word = self.words[3].q.val().word ^ self.aboves[3].q.val();
        }

        if self.idle.val() {
            self.words[0].d.next.valid = false;
            self.words[2].d.next.valid = false;
            self.words[4].d.next.valid = false;
        }
    }
}
