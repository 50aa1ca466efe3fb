//! Chooses the adaptive pixel's place for the next stripe, by Annex C of T.82.

use std::ops::RangeInclusive;

use skewbit_model::jbig::Config;
use skewbit_model::jbig::survey::{SURVEY_PIXELS, columns};

use super::contexts::CodedWord;
use super::judge::Judge;
use super::misses::{MissCounter, count_mask, offset_mask};
use crate::kit::*;
use crate::raster::Size;

/// The rows that a survey of this width takes at most, and whether those can be enough for a verdict.
fn surveyed_rows(config: &Config, width: u32) -> (u32, bool) {
    let needed = SURVEY_PIXELS.checked_div(columns(config, width).len() as u32).map_or(0, |rows| rows + 1);
    (needed.min(config.stripe_rows()), (1..=config.stripe_rows()).contains(&needed))
}

/// The most words of a survey that reaches a verdict, in an image of one of these widths.
pub fn surveyed_words(config: &Config, widths: RangeInclusive<u32>) -> u32 {
    let words = |width: u32| match surveyed_rows(config, width) {
        (rows, true) if !config.offsets().is_empty() => rows * width.div_ceil(32),
        _ => 0,
    };
    widths.map(words).max().unwrap_or(0)
}

/// Stores a stripe's first coded rows, until they have more than 2,048 pixels. It then passes over those rows once for
/// each offset, at eight pixels a clock, while the rest of the stripe is coded.
#[derive(Circuit, Default)]
pub struct Survey {
    pub clock: Input<Clock>,
    /// No image is being processed. This input resets the block.
    pub idle: Input,
    /// The image's size.
    pub size: Input<Size>,
    /// A pulse that starts the next stripe.
    pub restart: Input,
    /// Each word of the rows that are not typical.
    pub word: Input<CodedWord>,
    /// The adaptive pixel's present offset.
    pub offset: Input<U<7>>,
    /// No word is being stored, and no passes are running.
    pub done: Output,
    /// The offset for the next stripe.
    pub verdict: Output<U<7>>,

    /// The survey takes rows until it has more pixels than this.
    enough_pixels: Fixed<U<17>>,
    /// The offset of the pass after the one for the default place.
    min_offset: Fixed<U<7>>,
    /// The offset of the last pass, which is also the first column that counts.
    max_offset: Fixed<U<7>>,
    /// The bits that a count of pixels needs.
    count_mask: Fixed<U<17>>,
    /// The bits that an offset needs.
    offset_mask: Fixed<U<7>>,
    /// The bits that a RAM address needs.
    address_mask: Fixed<U<16>>,
    /// The number of pixels that count in a row.
    row_pixels: Reg<U<17>>,
    /// The image is wide enough that some pixels count.
    is_wide: Reg,
    /// The number of pixels in the stored rows.
    pixels: Reg<U<17>>,
    /// The stored rows are enough.
    is_full: Reg,
    /// The column after the last that counts.
    end_column: Reg<U<16>>,
    /// The number in its word of the next byte to read.
    byte: Reg<U<2>>,
    /// The next RAM address to write or to read.
    address: Reg<U<16>>,
    /// The address of the last word that has been stored.
    last_address: Reg<U<16>>,
    /// The offset of the pass that is being read.
    pass_offset: Reg<U<7>>,
    /// The last pass has been read.
    all_read: Reg,
    /// The survey starts again in this clock.
    resets: Wire,
    /// A word is stored in this clock.
    stores: Wire,
    /// A word is read in this clock.
    reads: Wire,
    /// The number of pixels with the row that is being stored.
    more_pixels: Wire<U<17>>,
    /// The last byte of the stored rows is read in this clock.
    ends_pass: Wire,
    ram: Ram<66>,
    counter: MissCounter,
    judge: Judge,
}

impl Survey {
    pub fn new(config: &Config, max_width: usize) -> Self {
        let words = surveyed_words(config, 1..=max_width as u32) as usize;
        Self {
            enough_pixels: Fixed::new(SURVEY_PIXELS as usize),
            min_offset: Fixed::new(*config.offsets().start() as usize),
            max_offset: Fixed::new(config.max_offset() as usize),
            count_mask: Fixed::new(count_mask(max_width)),
            offset_mask: Fixed::new(offset_mask(config)),
            address_mask: Fixed::new(U::ones(address_bits(words))),
            ram: Ram::new(words),
            counter: MissCounter::new(config, max_width),
            judge: Judge::new(config, max_width),
            ..Self::default()
        }
    }
}

impl Logic for Survey {
    #[logic]
    fn update(&mut self) {
        self.resets.next = self.idle.val() || self.restart.val();
        self.end_column.d.next = self.size.val().last_column - 1;
        self.row_pixels.d.next = (self.size.val().last_column.get_bits::<17>(0)
            - (self.max_offset.val().get_bits::<17>(0) + 1))
            & self.count_mask.val();
        self.is_wide.d.next = self.size.val().last_column > self.max_offset.val().get_bits::<16>(0) + 1;
        self.stores.next = self.word.val().valid && self.is_wide.q.val() && !self.is_full.q.val();
        self.reads.next = self.is_full.q.val() && !self.all_read.q.val() && !self.judge.judged.val();

        // Store the rows. If a stripe cannot have enough pixels, the addresses may wrap, but then nothing is read.
        self.ram.write.next = self.stores.val();
        self.ram.write_address.next = self.address.q.val();
        self.ram.write_data.next = self.word.val().into();
        self.more_pixels.next = (self.pixels.q.val() + self.row_pixels.q.val()) & self.count_mask.val();
        if self.stores.val() || (self.reads.val() && self.byte.q.val().all()) {
            self.address.d.next = (self.address.q.val() + 1) & self.address_mask.val();
        }
        if self.stores.val() && self.word.val().row_end {
            self.pixels.d.next = self.more_pixels.val();
            self.last_address.d.next = self.address.q.val();
            if self.more_pixels.val() > self.enough_pixels.val() {
                self.is_full.d.next = true;
                self.address.d.next = 0.into();
            }
        }

        // Read them once for each offset.
        self.ram.read.next = self.reads.val();
        self.ram.read_address.next = self.address.q.val();
        self.ends_pass.next = self.byte.q.val().all() && self.address.q.val() == self.last_address.q.val();
        if self.reads.val() {
            self.byte.d.next = self.byte.q.val() + 1;
        }
        if self.reads.val() && self.ends_pass.val() {
            self.address.d.next = 0.into();
            self.all_read.d.next = self.pass_offset.q.val() == self.max_offset.val();
            self.pass_offset.d.next = self.min_offset.val();
            if self.pass_offset.q.val().any() {
                self.pass_offset.d.next = (self.pass_offset.q.val() + 1) & self.offset_mask.val();
            }
        }
        self.counter.end_column.next = self.end_column.q.val();
        self.counter.reset.next = self.resets.val();
        self.counter.read.next.valid = self.reads.val();
        self.counter.read.next.ends_pass = self.ends_pass.val();
        self.counter.read.next.byte = self.byte.q.val();
        self.counter.read.next.offset = self.pass_offset.q.val();
        self.counter.stored.next = self.ram.read_data.val().into();

        self.judge.reset.next = self.resets.val();
        self.judge.pixels.next = self.pixels.q.val();
        self.judge.offset.next = self.offset.val();
        self.judge.pass.next = self.counter.pass.val();
        self.judge.misses.next = self.counter.misses.val();
        self.done.next = !self.word.val().valid && (!self.is_full.q.val() || self.judge.judged.val());
        self.verdict.next = self.judge.verdict.val();

        if self.resets.val() {
            self.pixels.d.next = 0.into();
            self.is_full.d.next = false;
            self.byte.d.next = 0.into();
            self.address.d.next = 0.into();
            self.pass_offset.d.next = 0.into();
            self.all_read.d.next = false;
        }
    }
}
