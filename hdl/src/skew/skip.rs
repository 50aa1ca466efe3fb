//! Which blocks of a word are coded, and how.

use skewbit_model::skew::Config;

use crate::kit::*;
use crate::raster::{Moves, Place, Size};

record! {
    /// One block's work: a flag for the run that it starts, its pixels, or a failed flag and then pixels.
    pub struct Work {
        pub valid: bool,
        pub block: U<3>,
        pub flag: bool,
        pub failed: bool,
        /// The skippable blocks from this one on.
        pub run: U<8>,
        /// It is the word's last work.
        pub word_end: bool,
        pub row_end: bool,
        pub last: bool,
    }
}

/// Judges the blocks of the word ahead, plans the middle word, and steps through the front word's work,
/// one piece a clock. The decoder plans as if every flag succeeds.
#[derive(LogicBlock, Circuit, Default)]
pub struct Skip<const W: usize> {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub size: Input<Size>,
    pub moves: Input<Moves>,
    pub ahead_place: Input<Place>,
    pub middle_place: Input<Place>,
    pub current: Input<U<W>>,
    /// The rows that must be uniform, from the row above. Empty without skipping.
    pub above: Vec<Input<U<W>>>,
    pub advance: Output,
    pub work: Output<Work>,
    pub ready: Input,

    encodes: Fixed,
    width: Fixed<U<7>>,
    block_mask: Fixed<U<3>>,
    all_blocks: Fixed<U<8>>,
    /// The blocks of a row's last word that have a pixel, and those that have eight.
    tail_blocks: Reg<U<8>>,
    tail_whole: Reg<U<8>>,
    /// The last pixel above the word before the word ahead.
    before: Reg,
    /// The middle word's skippable blocks, but for the pixel after it, which is still in a block RAM when they are judged.
    candidates: Reg<U<8>>,
    differs: Reg<U<8>>,
    front: Reg<Place>,
    front_skippable: Reg<U<8>>,
    front_failed: Reg<U<8>>,
    /// The blocks with work left, but for the lowest, which is `block`.
    rest: Reg<U<8>>,
    final_work: Reg,
    block: Reg<U<3>>,
    margins: Wire<U<66>>,
    uniform: Wire<U<8>>,
    changed: Wire<U<8>>,
    skippable: Wire<U<8>>,
    /// The pixel above, after the middle word.
    after: Wire,
    failed: Wire<U<8>>,
    starts: Wire<U<8>>,
    later: Wire<U<8>>,
    lowest: Wire<U<3>>,
    seen: Wire,
}

impl<const W: usize> Skip<W> {
    pub fn new(config: &Config, encodes: bool) -> Self {
        Self {
            above: (0..config.skip_rows()).map(|_| Input::default()).collect(),
            encodes: Fixed::new(encodes),
            width: Fixed::new(W),
            block_mask: Fixed::new(W / 8 - 1),
            all_blocks: Fixed::new(U::ones(W / 8)),
            ..Self::default()
        }
    }
}

impl<const W: usize> Logic for Skip<W> {
    #[logic]
    fn update(&mut self) {
        self.work.next.valid = self.front.q.val().valid;
        self.work.next.block = self.block.q.val();
        self.work.next.run = self.front_skippable.q.val() >> self.block.q.val();
        self.work.next.flag = (self.front_skippable.q.val() & !(self.front_skippable.q.val() << 1))
            .get_bit(self.block.q.val().index());
        self.work.next.failed = self.front_failed.q.val().get_bit(self.block.q.val().index());
        self.work.next.word_end = self.final_work.q.val();
        self.work.next.row_end = self.final_work.q.val() && self.front.q.val().row_end;
        self.work.next.last = self.final_work.q.val() && self.front.q.val().last;
        self.advance.next = self.ready.val() && self.final_work.q.val();

        self.tail_blocks.d.next = !((self.all_blocks.val() << 1)
            << (self.size.val().last_column.get_bits::<3>(3) & self.block_mask.val()))
            & self.all_blocks.val();
        self.tail_whole.d.next = self.tail_blocks.q.val() >> 1;
        if self.size.val().last_column.get_bits::<3>(0).all() {
            self.tail_whole.d.next = self.tail_blocks.q.val();
        }

        // Judge the word ahead.
        self.uniform.next = 0.into();
        self.changed.next = 0.into();
        self.margins.next = 0.into();
        self.after.next = false;
        for row in 0..self.above.len() {
            if row == 0 {
                self.after.next = self.above[0].val().get_bit(0);
                self.margins.next = (self.above[0].val().get_bits::<66>(0) << 1)
                    .replace_bit(0, self.before.q.val() && !self.ahead_place.val().row_start)
                    .replace_bit(
                        self.width.val().index() + 1,
                        self.above[0].val().get_bit(self.width.val().index() - 1),
                    );
                if self.advance.val() && (self.moves.val().to_ahead || self.ahead_place.val().row_end) {
                    self.before.d.next = self.above[0].val().get_bit(self.width.val().index() - 1);
                }
            }
            for b in 0..(W / 8) {
                if row == 0 {
                    self.seen.next = self.margins.val().get_bits::<10>(8 * b).all()
                        || !self.margins.val().get_bits::<10>(8 * b).any();
                    self.changed.next = self.changed.val().replace_bit(
                        b,
                        self.current.val().get_bits::<8>(8 * b) != self.above[0].val().get_bits::<8>(8 * b),
                    );
                } else {
                    self.seen.next = self.uniform.val().get_bit(b)
                        && self.above[row].val().get_bits::<8>(8 * b)
                            == self.above[0].val().get_bits::<8>(8 * b);
                }
                self.uniform.next = self.uniform.val().replace_bit(b, self.seen.val());
            }
        }
        if self.ahead_place.val().row_end {
            self.uniform.next = self.uniform.val() & self.tail_whole.q.val();
        }

        // Plan the middle word: one changed block fails its whole run.
        self.skippable.next = self.candidates.q.val().replace_bit(
            7,
            self.candidates.q.val().get_bit(7)
                && self.before.q.val() == (self.after.val() && !self.middle_place.val().row_end),
        );
        self.failed.next = 0.into();
        if self.encodes.val() {
            self.failed.next = self.differs.q.val() & self.skippable.val();
            for _step in 0..7 {
                self.failed.next = (self.failed.val() | (self.failed.val() << 1) | (self.failed.val() >> 1))
                    & self.skippable.val();
            }
        }
        self.starts.next = (self.failed.val() | !(self.skippable.val() & (self.skippable.val() << 1)))
            & self.all_blocks.val();
        if self.middle_place.val().row_end {
            self.starts.next = self.starts.val() & self.tail_blocks.q.val();
        }

        // Step through the front word.
        self.lowest.next = 0.into();
        self.later.next = 0.into();
        self.seen.next = false;
        for b in 1..(W / 8) {
            self.later.next =
                self.later.val().replace_bit(b, self.rest.q.val().get_bit(b) && self.seen.val());
            if !self.seen.val() {
                self.lowest.next = b.into();
            }
            self.seen.next = self.seen.val() || self.rest.q.val().get_bit(b);
        }
        if self.advance.val() {
            self.candidates.d.next = self.uniform.val();
            self.differs.d.next = self.changed.val();
            self.front.d.next = self.middle_place.val();
            self.front_skippable.d.next = self.skippable.val();
            self.front_failed.d.next = self.failed.val();
            self.block.d.next = 0.into();
            self.rest.d.next = self.starts.val() & 0xfe;
            self.final_work.d.next = !self.middle_place.val().valid || !(self.starts.val() & 0xfe).any();
        } else if self.ready.val() {
            self.block.d.next = self.lowest.val();
            self.rest.d.next = self.later.val();
            self.final_work.d.next = !self.later.val().any();
        }

        if self.idle.val() {
            self.front.d.next.valid = false;
            self.final_work.d.next = true;
        }
    }
}
