//! Counts how often each place of the adaptive pixel misses in a survey's rows.

use skewbit_model::jbig::Config;
use skewbit_model::jbig::survey::SURVEY_PIXELS;

use super::contexts::CodedWord;
use crate::kit::*;
use crate::raster::Swizzle;

/// A mask of the bits that an offset needs.
pub fn offset_mask(config: &Config) -> U<7> {
    U::ones(address_bits(config.max_offset() as usize + 1))
}

/// A mask of the bits that a count of a survey's pixels needs.
pub fn count_mask(max_width: usize) -> U<17> {
    U::ones(address_bits(max_width + SURVEY_PIXELS as usize + 1))
}

record! {
    /// Eight pixels in a pass over the stored rows.
    pub struct PassByte {
        /// The pipeline stage holds eight pixels.
        pub valid: bool,
        /// The pixels are the last of their pass.
        pub ends_pass: bool,
        /// The number of the pixels' byte in its word.
        pub byte: U<2>,
        /// The offset that the pass tries, or 0 for the adaptive pixel's default place.
        pub offset: U<7>,
    }
}

/// Counts the pixels of each pass that differ from their adaptive pixels. The latency is 5 clocks from a word's RAM
/// address. The block accepts eight pixels per clock, and never stalls.
#[derive(Circuit, Default)]
pub struct MissCounter {
    pub clock: Input<Clock>,
    /// Empties the pipeline.
    pub reset: Input,
    /// The column after the last that counts.
    pub end_column: Input<U<16>>,
    /// The pixels that are read from the RAM.
    pub read: Input<PassByte>,
    /// The RAM's output.
    pub stored: Input<CodedWord>,
    /// A pass has ended, if `valid` is high.
    pub pass: Output<PassByte>,
    /// The pixels of that pass that differ from their adaptive pixels.
    pub misses: Output<U<17>>,

    /// The first column that counts.
    start_column: Fixed<U<7>>,
    /// The bits that an offset needs.
    offset_mask: Fixed<U<7>>,
    /// The bits that the number of a byte in its row needs.
    column_mask: Fixed<U<13>>,
    /// The bits that a count of pixels needs.
    count_mask: Fixed<U<17>>,
    /// The pixels in each pipeline stage.
    stages: [Reg<PassByte>; 4],
    /// The eight pixels that are compared, with the last in bit 0.
    recent: Reg<U<8>>,
    /// The pixels before `recent`, with the nearest in bit 0.
    earlier: Reg<U<128>>,
    /// The adaptive pixels of `recent` in their default place.
    defaults: Reg<U<8>>,
    /// The number in its row of the byte at the RAM's output.
    column: Reg<U<13>>,
    /// One bit for each pixel of `recent` that counts.
    mask: Reg<U<8>>,
    /// One bit for each pixel that counts and differs from its adaptive pixel.
    missed: Reg<U<8>>,
    /// The number of ones in `missed`.
    missed_count: Reg<U<4>>,
    /// The output register for `pass`.
    ended: Reg<PassByte>,
    /// The misses of the pass so far.
    sum: Reg<U<17>>,
    /// The word at the RAM's output, moved down to the byte that is taken.
    pixels: Wire<U<32>>,
    /// The word's default adaptive pixels, moved down to the byte that is taken.
    default_pixels: Wire<U<32>>,
    /// One bit for each pixel of that byte that is before `start_column`.
    too_early: Wire<U<8>>,
    /// One bit for each pixel of that byte that is before `end_column`.
    early_enough: Wire<U<8>>,
    /// `recent` and the pixels before it.
    row_so_far: Wire<U<128>>,
    /// The offset, rounded down to whole bytes.
    whole_bytes: Wire<U<7>>,
    /// The row from that many pixels before `recent` backwards.
    nearer: Wire<U<128>>,
    /// The row from one byte before that backwards.
    farther: Wire<U<128>>,
    /// Two bytes of the row that hold the adaptive pixels of `recent`.
    nearby: Wire<U<16>>,
    /// `nearby`, moved so that the adaptive pixels are in the low byte.
    adaptive: Wire<U<16>>,
    /// Reverses the pixels of a byte.
    reversals: Vec<Swizzle<8>>,
    /// Each table counts the ones in four bits.
    ones: Vec<Lookup<4, 4>>,
}

impl MissCounter {
    pub fn new(config: &Config, max_width: usize) -> Self {
        Self {
            count_mask: Fixed::new(count_mask(max_width)),
            start_column: Fixed::new(config.max_offset() as usize),
            offset_mask: Fixed::new(offset_mask(config)),
            column_mask: Fixed::new(U::ones(address_bits(max_width.div_ceil(32)) + 2)),
            reversals: vec![Swizzle::first_low(), Swizzle::first_low()],
            ones: (0..2).map(|_| Lookup::new(|bits| bits.count_ones().into())).collect(),
            ..Self::default()
        }
    }
}

impl Logic for MissCounter {
    #[logic]
    fn update(&mut self) {
        self.stages[0].d.next = self.read.val();
        for i in 0..3 {
            self.stages[i + 1].d.next = self.stages[i].q.val();
        }

        // Take a byte of the word, and find which of its pixels count.
        self.pixels.next = self.stored.val().pixels >> (self.stages[0].q.val().byte.get_bits::<5>(0) << 3);
        self.default_pixels.next =
            self.stored.val().defaults >> (self.stages[0].q.val().byte.get_bits::<5>(0) << 3);
        self.reversals[0].pixels.next = self.pixels.val().get_bits::<8>(0);
        self.reversals[1].pixels.next = self.default_pixels.val().get_bits::<8>(0);
        self.recent.d.next = self.reversals[0].swizzled.val();
        self.defaults.d.next = self.reversals[1].swizzled.val();
        self.column.d.next = (self.column.q.val() + 1) & self.column_mask.val();
        if !self.stages[0].q.val().valid || (self.stored.val().row_end && self.stages[0].q.val().byte.all()) {
            self.column.d.next = 0.into();
        }
        self.too_early.next = 0.into();
        self.early_enough.next = 0.into();
        if self.column.q.val() < self.start_column.val().get_bits::<13>(3) {
            self.too_early.next = 0xff.into();
        } else if self.column.q.val() == self.start_column.val().get_bits::<13>(3) {
            self.too_early.next = !(!self.too_early.val() >> self.start_column.val().get_bits::<3>(0));
        }
        if self.column.q.val() < self.end_column.val().get_bits::<13>(3) {
            self.early_enough.next = 0xff.into();
        } else if self.column.q.val() == self.end_column.val().get_bits::<13>(3) {
            self.early_enough.next = !(!self.early_enough.val() >> self.end_column.val().get_bits::<3>(0));
        }
        self.mask.d.next = self.early_enough.val() & !self.too_early.val();

        // A pixel that counts has its adaptive pixel in its own row, so the earlier rows need not be cleared.
        self.row_so_far.next = (self.earlier.q.val() << 8) | self.recent.q.val().get_bits::<128>(0);
        self.earlier.d.next = self.row_so_far.val();
        self.whole_bytes.next = self.stages[1].q.val().offset & self.offset_mask.val() & 0x78;
        self.nearer.next = self.row_so_far.val() >> self.whole_bytes.val();
        self.farther.next = self.earlier.q.val() >> self.whole_bytes.val();
        self.nearby.next =
            (self.farther.val().get_bits::<16>(0) << 8) | (self.nearer.val().get_bits::<16>(0) & 0xff);
        self.adaptive.next = self.nearby.val() >> self.stages[1].q.val().offset.get_bits::<3>(0);
        self.missed.d.next = (self.recent.q.val() ^ self.defaults.q.val()) & self.mask.q.val();
        if self.stages[1].q.val().offset.any() {
            self.missed.d.next =
                (self.recent.q.val() ^ self.adaptive.val().get_bits::<8>(0)) & self.mask.q.val();
        }
        for i in 0..2 {
            self.ones[i].address.next = self.missed.q.val().get_bits::<4>(4 * i);
        }
        self.missed_count.d.next = self.ones[0].value.val() + self.ones[1].value.val();

        self.sum.d.next =
            (self.sum.q.val() + self.missed_count.q.val().get_bits::<17>(0)) & self.count_mask.val();
        if self.ended.q.val().valid {
            self.sum.d.next = self.missed_count.q.val().get_bits::<17>(0);
        }
        if !self.stages[3].q.val().valid {
            self.sum.d.next = 0.into();
        }
        self.ended.d.next = self.stages[3].q.val();
        self.ended.d.next.valid = self.stages[3].q.val().valid && self.stages[3].q.val().ends_pass;
        self.pass.next = self.ended.q.val();
        self.misses.next = self.sum.q.val();
        if self.reset.val() {
            self.ended.d.next.valid = false;
            for i in 0..4 {
                self.stages[i].d.next.valid = false;
            }
        }
    }
}
