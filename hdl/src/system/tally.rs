//! What a wrapper reports of the pixels that pass: their rows and their checksum.

use super::crc::Remainder;
use crate::kit::*;
use crate::raster::Position;
use crate::stream::word_mask;

/// Watches words of pixels go by, and says where each row ends. It counts the rows, and works out the CRC-32 of
/// their bytes with zero padding bits, which is final three clocks after the last word.
///
/// It takes a word every clock, but pauses for a clock after a row's last word if bytes of that do not count.
#[derive(LogicBlock, Circuit, Default)]
pub struct Tally {
    pub clock: Input<Clock>,
    /// No image is running. The next word starts a row.
    pub idle: Input,
    /// Makes `rows` and `crc` zero, before an image.
    pub clear: Input,
    /// The width less one. It is steady from the last clock of `idle`.
    pub last_column: Input<U<16>>,
    /// A word passes.
    pub step: Input,
    /// That word.
    pub bytes: Input<U<128>>,
    /// The next word to pass is its row's last.
    pub line_end: Output,
    /// The place of a row's last byte in its word.
    pub last_byte: Output<U<4>>,
    /// No word may pass in this clock.
    pub pause: Output,
    /// The whole rows that have passed.
    pub rows: Output<U<24>>,
    /// Their checksum.
    pub crc: Output<U<32>>,

    /// The padding bits may be set.
    masks: Fixed,
    /// The checksum is wanted.
    sums: Fixed,
    /// The bits of a pixel's place in a word.
    word_shift: Fixed<U<3>>,
    /// The bits of a word.
    word_bits: Fixed<U<8>>,
    /// The place of a word's last byte.
    top_byte: Fixed<U<4>>,
    /// A word of all ones.
    ones: Fixed<U<128>>,
    /// The checksum of a state of zero.
    no_state: Fixed<U<32>>,
    /// The bits of a row's last word that are no padding within its last byte.
    inside: Reg<U<128>>,
    /// A row's last word has bytes that do not count.
    ragged: Reg,
    /// `word` is whole, and goes into the checksum.
    whole: Reg,
    /// `word` has bytes that do not count. Zeros before a word do not change its remainder, so it is moved up first.
    partial: Reg,
    /// The word that has just passed.
    word: Reg<U<128>>,
    /// That word ended a row.
    ended: Reg,
    /// The complement of the CRC's state, which is the checksum.
    sum: Reg<U<32>>,
    /// What is left of the state after a partial word has been taken from it.
    rest: Reg<U<32>>,
    /// The rows.
    count: Reg<U<24>>,
    /// The padding bits of a row's last byte.
    padding: Wire<U<8>>,
    /// The CRC's state.
    state: Wire<U<128>>,
    /// The word with the state's first bytes on it.
    mixed: Wire<U<128>>,
    /// The state after the bytes of a partial word.
    passed: Wire<U<32>>,
    /// The bits by which a partial word moves up.
    gap: Wire<U<7>>,
    position: Position<1>,
    remainder: Remainder,
}

impl Tally {
    pub fn new(bytes: usize, max_width: usize, masks: bool, sums: bool) -> Self {
        Self {
            masks: Fixed::new(masks),
            sums: Fixed::new(sums),
            word_shift: Fixed::new((8 * bytes).ilog2() as usize),
            word_bits: Fixed::new(8 * bytes),
            top_byte: Fixed::new(bytes - 1),
            ones: word_mask(bytes),
            no_state: Fixed::new(U::ones(32)),
            position: Position::new(max_width.div_ceil(8 * bytes)),
            remainder: Remainder::new(8 * bytes),
            ..Self::default()
        }
    }
}

impl Logic for Tally {
    #[logic]
    fn update(&mut self) {
        self.position.idle.next = self.idle.val();
        self.position.size.next.last_column = self.last_column.val() >> self.word_shift.val();
        self.position.size.next.height = 0.into();
        self.position.step.next = self.step.val();
        self.line_end.next = self.position.row_end.val();
        self.last_byte.next = self.last_column.val().get_bits::<4>(3) & self.top_byte.val();
        self.pause.next = self.partial.q.val();
        self.rows.next = self.count.q.val();
        self.crc.next = self.sum.q.val();

        self.padding.next = 0x7f.into();
        self.padding.next = self.padding.val() >> self.last_column.val().get_bits::<3>(0);
        self.inside.d.next =
            !(self.padding.val().get_bits::<128>(0) << (self.last_byte.val().get_bits::<7>(0) << 3));
        self.ragged.d.next = self.sums.val() && self.last_byte.val() != self.top_byte.val();

        self.state.next = (!self.sum.q.val()).get_bits::<128>(0);
        self.mixed.next = (self.word.q.val() ^ self.state.val()) & self.ones.val();
        self.remainder.word.next = self.mixed.val();
        self.gap.next = (!self.last_byte.val() & self.top_byte.val()).get_bits::<7>(0) << 3;
        self.passed.next = self.state.val().get_bits::<32>(8) >> (self.last_byte.val().get_bits::<7>(0) << 3);

        self.ended.d.next = self.step.val() && self.line_end.val();
        self.partial.d.next = self.step.val() && self.line_end.val() && self.ragged.q.val();
        self.whole.d.next =
            self.partial.q.val() || (self.step.val() && !(self.line_end.val() && self.ragged.q.val()));
        if self.partial.q.val() {
            self.word.d.next = (self.mixed.val() << self.gap.val()) & self.ones.val();
            self.rest.d.next = self.passed.val();
        } else {
            self.word.d.next = self.bytes.val() & self.ones.val();
            if self.masks.val() && self.line_end.val() {
                self.word.d.next = self.bytes.val() & self.inside.q.val() & self.ones.val();
            }
            self.rest.d.next = 0.into();
        }
        if self.partial.q.val() {
            self.sum.d.next = self.no_state.val();
        } else if self.whole.q.val() {
            self.sum.d.next = !(self.remainder.state.val()
                ^ (self.state.val() >> self.word_bits.val()).get_bits::<32>(0)
                ^ self.rest.q.val());
        }
        if self.ended.q.val() {
            self.count.d.next = self.count.q.val() + 1;
        }

        if self.clear.val() {
            self.whole.d.next = false;
            self.partial.d.next = false;
            self.ended.d.next = false;
            self.sum.d.next = 0.into();
            self.count.d.next = 0.into();
        }
    }
}
