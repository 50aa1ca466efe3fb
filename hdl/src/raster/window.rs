//! The line buffers, and the rows around the word at hand.

use super::{Position, Size, Swizzle};
use crate::kit::*;
use crate::stream::Sink;

record! {
    /// Where a word lies.
    pub struct Place {
        pub valid: bool,
        pub first_row: bool,
        pub row_start: bool,
        pub row_end: bool,
        pub last: bool,
        pub column: U<16>,
    }
}

record! {
    /// The enables and margins that all rows share.
    pub struct Moves {
        pub to_ahead: bool,
        pub to_middle: bool,
        pub to_front: bool,
        /// The word in the middle starts or ends its row, so the margin on that side is white.
        pub row_start: bool,
        pub row_end: bool,
    }
}

record! {
    /// A word that a decoder has finished.
    pub struct Stored<const W: usize> {
        /// There is such a word in this clock.
        pub valid: bool,
        /// The first pixel is in bit 0.
        pub pixels: U<W>,
        /// It is its row's last.
        pub row_end: bool,
    }
}

/// Three words of one row in a chain. The first pixel of a word is in bit 0.
#[derive(LogicBlock, Circuit, Default)]
struct Row<const W: usize> {
    pub clock: Input<Clock>,
    pub moves: Input<Moves>,
    pub fetched: Input<U<W>>,
    pub white: Input,
    pub ahead: Output<U<W>>,
    /// The front word from bit 8, between 8 pixels of each neighbour.
    pub front: Output<U<80>>,

    width: Fixed<U<7>>,
    first: Reg<U<W>>,
    second: Reg<U<W>>,
    third: Reg<U<W>>,
    left: Reg<U<8>>,
    right: Reg<U<8>>,
}

impl<const W: usize> Logic for Row<W> {
    #[logic]
    fn update(&mut self) {
        self.ahead.next = self.first.q.val();
        self.front.next = (((self.right.q.val().get_bits::<80>(0) << self.width.val())
            | self.third.q.val().get_bits::<80>(0))
            << 8)
            | self.left.q.val().get_bits::<80>(0);
        if self.moves.val().to_ahead {
            self.first.d.next = self.fetched.val();
            if self.white.val() {
                self.first.d.next = 0.into();
            }
        }
        if self.moves.val().to_middle {
            self.second.d.next = self.first.q.val();
        }
        if self.moves.val().to_front {
            self.third.d.next = self.second.q.val();
            self.left.d.next = self.third.q.val().get_bits::<8>(self.width.val().index() - 8);
            if self.moves.val().row_start {
                self.left.d.next = 0.into();
            }
            self.right.d.next = self.first.q.val().get_bits::<8>(0);
            if self.moves.val().row_end {
                self.right.d.next = 0.into();
            }
        }
    }
}

/// Fetches a word of every row above, a word a clock, through four stages: fetched, ahead, middle and
/// front. A word enters the middle only with its right neighbour behind it.
///
/// Each line buffer is refilled from the one below it. The decoder fills the first with what it decodes.
#[derive(LogicBlock, Circuit, Default)]
pub struct Window<const W: usize> {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub size: Input<Size>,
    /// The encoder's next word, in the order of a beat. The decoder always offers one.
    pub sink: Sink<U<W>>,
    /// `sink_last` came in mid-row.
    pub misplaced: Output,
    pub store: Input<Stored<W>>,

    /// The front word is done with, or there is none.
    pub advance: Input,
    pub moves: Output<Moves>,
    pub ahead_place: Output<Place>,
    pub middle_place: Output<Place>,
    /// One for each row, from the current row up.
    pub aheads: Vec<Output<U<W>>>,
    pub fronts: Vec<Output<U<80>>>,

    decodes: Fixed,
    column_mask: Fixed<U<16>>,
    /// The previous row may still be on its way into the buffers, unless it has 17 words or more.
    narrow: Reg,
    waiting: Reg,
    finished: Reg,
    mid_row: Reg,
    pixels: Reg<U<W>>,
    fetched: Reg<Place>,
    ahead: Reg<Place>,
    middle: Reg<Place>,
    at_row_start: Reg,
    fresh: Reg,
    store_column: Reg<U<16>>,
    take: Wire,
    ends: Wire,
    row_stored: Wire,
    position: Position<W>,
    swizzle: Swizzle<W>,
    /// `lines[i]` feeds `rows[i + 1]`. Row 0 is the current row, which only the encoder knows.
    lines: Vec<Ram<W>>,
    rows: Vec<Row<W>>,
}

impl<const W: usize> Window<W> {
    pub fn new(lines: usize, max_width: usize, decodes: bool) -> Self {
        let words = max_width.div_ceil(W);
        Self {
            aheads: (0..=lines).map(|_| Output::default()).collect(),
            fronts: (0..=lines).map(|_| Output::default()).collect(),
            decodes: Fixed::new(decodes),
            column_mask: Fixed::new(U::ones(address_bits(words))),
            position: Position::new(max_width),
            swizzle: Swizzle::first_low(),
            lines: (0..lines).map(|_| Ram::new(words)).collect(),
            rows: (0..=lines).map(|_| Row { width: Fixed::new(W), ..Row::default() }).collect(),
            ..Self::default()
        }
    }
}

impl<const W: usize> Logic for Window<W> {
    #[logic]
    fn update(&mut self) {
        self.misplaced.next = self.mid_row.q.val();
        self.ahead_place.next = self.ahead.q.val();
        self.middle_place.next = self.middle.q.val();

        self.sink.ready.next = self.advance.val() && !self.waiting.q.val();
        self.take.next = self.sink.ready.val() && self.sink.valid.val();
        self.position.idle.next = self.idle.val();
        self.position.size.next = self.size.val();
        self.position.step.next = self.take.val();
        self.narrow.d.next = !(self.position.last_word.val() >> 4).any();
        self.mid_row.d.next = self.take.val() && self.sink.last.val() && !self.position.row_end.val();
        self.ends.next = self.sink.last.val()
            || (self.decodes.val() && self.position.row_end.val() && self.position.last_row.val());
        self.row_stored.next = self.fresh.q.val() && self.ahead.q.val().row_end;
        if self.decodes.val() {
            self.row_stored.next = self.store.val().valid && self.store.val().row_end;
        }
        if self.row_stored.val() && self.narrow.q.val() && !self.finished.q.val() {
            self.waiting.d.next = false;
        }
        if self.take.val() {
            self.at_row_start.d.next = self.position.row_end.val();
            self.finished.d.next = self.ends.val();
            self.waiting.d.next = self.ends.val() || (self.position.row_end.val() && self.narrow.q.val());
        }

        self.swizzle.pixels.next = self.sink.data.val();
        if self.position.row_end.val() {
            self.swizzle.pixels.next = self.sink.data.val() & self.position.tail_mask.val();
        }
        self.moves.next.to_ahead = self.advance.val() && self.fetched.q.val().valid;
        self.moves.next.to_middle = self.advance.val();
        self.moves.next.to_front = self.advance.val() && self.middle.q.val().valid;
        self.moves.next.row_start = self.middle.q.val().row_start;
        self.moves.next.row_end = self.middle.q.val().row_end;
        if self.advance.val() {
            self.pixels.d.next = self.swizzle.swizzled.val();
            self.fetched.d.next.valid = self.take.val();
            self.fetched.d.next.first_row = self.position.first_row.val();
            self.fetched.d.next.row_start = self.at_row_start.q.val();
            self.fetched.d.next.row_end = self.position.row_end.val();
            self.fetched.d.next.last = self.ends.val();
            self.fetched.d.next.column = self.position.column.val();
            self.middle.d.next = self.ahead.q.val();
            self.middle.d.next.valid =
                self.ahead.q.val().valid && (self.fetched.q.val().valid || self.ahead.q.val().row_end);
            if self.fetched.q.val().valid {
                self.ahead.d.next = self.fetched.q.val();
            } else if self.ahead.q.val().row_end {
                self.ahead.d.next.valid = false;
            }
        }
        self.fresh.d.next = self.moves.val().to_ahead;
        if self.idle.val() || (self.store.val().valid && self.store.val().row_end) {
            self.store_column.d.next = 0.into();
        } else if self.store.val().valid {
            self.store_column.d.next = (self.store_column.q.val() + 1) & self.column_mask.val();
        }

        for i in 0..self.rows.len() {
            self.rows[i].moves.next = self.moves.val();
            self.aheads[i].next = self.rows[i].ahead.val();
            self.fronts[i].next = self.rows[i].front.val();
        }
        self.rows[0].fetched.next = self.pixels.q.val();
        self.rows[0].white.next = false;
        for i in 0..self.lines.len() {
            self.lines[i].read.next = self.advance.val();
            self.lines[i].read_address.next = self.position.column.val();
            self.lines[i].write.next = self.fresh.q.val();
            self.lines[i].write_address.next = self.ahead.q.val().column;
            self.lines[i].write_data.next = self.rows[i].ahead.val();
            self.rows[i + 1].fetched.next = self.lines[i].read_data.val();
            self.rows[i + 1].white.next = self.fetched.q.val().first_row;
            if i == 0 && self.decodes.val() {
                self.lines[i].write.next = self.store.val().valid;
                self.lines[i].write_address.next = self.store_column.q.val();
                self.lines[i].write_data.next = self.store.val().pixels;
            }
        }

        if self.idle.val() {
            self.waiting.d.next = false;
            self.finished.d.next = false;
            self.mid_row.d.next = false;
            self.at_row_start.d.next = true;
            self.fresh.d.next = false;
            self.fetched.d.next.valid = false;
            self.ahead.d.next.valid = false;
            self.middle.d.next.valid = false;
        }
    }
}
