//! From rows to decisions and their contexts.

use skewbit_model::skew::{Config, skip::SCRAMBLE};

use super::Decision;
use super::skip::Skip;
use crate::kit::*;
use crate::raster::{Size, Stored, Window};
use crate::stream::{Sink, Skid};

record! {
    /// A block's work, with its pixels.
    struct Item {
        /// The pixels of `seen_pixels`. Each tap has 8 of them in a row, one for each pixel of the block.
        pub lanes: U<128>,
        pub pixels: U<8>,
        pub flag: bool,
        pub failed: bool,
        pub colour: bool,
        pub run: U<8>,
        pub word_end: bool,
        pub row_end: bool,
    }
}

/// The front half of both cores. Gives a decision every clock, from a register that moves on `advance`.
#[derive(LogicBlock, Circuit, Default)]
pub struct Contexts<const W: usize> {
    pub clock: Input<Clock>,
    pub idle: Input,
    pub size: Input<Size>,
    /// The encoder's pixels. The decoder always offers a word.
    pub sink: Sink<U<W>>,
    /// `sink_last` came in mid-row.
    pub misplaced: Output,
    pub store: Input<Stored<W>>,
    pub advance: Input,
    pub decision: Output<Decision>,

    scramble: Fixed<U<16>>,
    mask: Fixed<U<16>>,
    /// From the current row up.
    rows: Vec<Taps>,
    /// For each tap in a row above, its bit of the context and its place in an item's lanes.
    tap_bits: Vec<Fixed<U<4>>>,
    tap_lanes: Vec<Fixed<U<7>>>,
    lane: Reg<U<3>>,
    /// The item's first decision, which may be a flag, is behind us.
    flagged: Reg,
    result: Reg<Decision>,
    lanes: Wire<U<128>>,
    seen: Wire<U<8>>,
    is_flag: Wire,
    done: Wire,
    base: Wire<U<16>>,
    more_blocks: Wire<U<3>>,
    window: Window<W>,
    skip: Skip<W>,
    items: Skid<Item>,
}

/// Cuts a block's span from one row, and gives that row's share of an item's lanes.
#[derive(LogicBlock, Circuit, Default)]
struct Taps {
    row: Input<U<80>>,
    block: Input<U<3>>,
    /// The block, between 8 pixels on each side.
    span: Output<U<24>>,
    lanes: Output<U<128>>,
    starts: Vec<Fixed<U<5>>>,
    places: Vec<Fixed<U<7>>>,
    narrowed: Wire<U<80>>,
}

/// The pixels above that a block's contexts use, in order, as rows up and places in a span.
fn seen_pixels(config: &Config) -> Vec<(u32, usize)> {
    let pixels =
        taps_above(config).flat_map(|(_, up, start)| (start..start + 8).map(move |place| (up, place)));
    pixels.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

/// Each tap in a row above: its bit of the context, its row, and where it starts in a span.
fn taps_above(config: &Config) -> impl Iterator<Item = (usize, u32, usize)> {
    let taps = config.template().taps().iter().enumerate().filter(|(_, tap)| tap.1 < 0);
    taps.map(|(bit, &(dx, dy))| (bit, dy.unsigned_abs().into(), (8 + dx) as usize))
}

impl Taps {
    fn new(config: &Config, up: u32) -> Self {
        let own = seen_pixels(config).into_iter().enumerate().filter(|(_, pixel)| pixel.0 == up);
        let (starts, places) = own.map(|(lane, (_, start))| (Fixed::new(start), Fixed::new(lane))).unzip();
        Self { starts, places, ..Self::default() }
    }
}

impl Logic for Taps {
    #[logic]
    fn update(&mut self) {
        self.narrowed.next = self.row.val();
        for step in 0..3 {
            if self.block.val().get_bit(2 - step) {
                self.narrowed.next = self.narrowed.val() >> (32 >> step);
            }
        }
        self.span.next = self.narrowed.val().get_bits::<24>(0);
        self.lanes.next = 0.into();
        for i in 0..self.starts.len() {
            self.lanes.next = self.lanes.val().replace_bit(
                self.places[i].val().index(),
                self.span.val().get_bit(self.starts[i].val().index()),
            );
        }
    }
}

impl<const W: usize> Contexts<W> {
    pub fn new(config: &Config, max_width: usize, decodes: bool) -> Self {
        let seen = seen_pixels(config);
        let place = |(bit, up, start)| {
            (Fixed::new(bit), Fixed::new(seen.partition_point(|&pixel| pixel < (up, start))))
        };
        let (tap_bits, tap_lanes) = taps_above(config).map(place).unzip();
        Self {
            tap_bits,
            tap_lanes,
            scramble: Fixed::new(SCRAMBLE as usize),
            mask: Fixed::new(config.template().contexts() - 1),
            rows: (0..=config.line_buffers()).map(|up| Taps::new(config, up)).collect(),
            window: Window::new(config.line_buffers() as usize, max_width, decodes),
            skip: Skip::new(config, !decodes),
            ..Self::default()
        }
    }
}

impl<const W: usize> Logic for Contexts<W> {
    #[logic]
    fn update(&mut self) {
        self.decision.next = self.result.q.val();

        self.window.idle.next = self.idle.val();
        self.window.size.next = self.size.val();
        connect!(self.sink, self.window.sink);
        self.window.store.next = self.store.val();
        self.window.advance.next = self.skip.advance.val();
        self.misplaced.next = self.window.misplaced.val();
        self.skip.idle.next = self.idle.val();
        self.skip.size.next = self.size.val();
        self.skip.moves.next = self.window.moves.val();
        self.skip.ahead_place.next = self.window.ahead_place.val();
        self.skip.middle_place.next = self.window.middle_place.val();
        self.skip.current.next = self.window.aheads[0].val();
        self.skip.ready.next = self.items.sink.ready.val();
        self.items.sink.data.next.colour = false;
        for i in 0..self.skip.above.len() {
            self.skip.above[i].next = self.window.aheads[i + 1].val();
            self.items.sink.data.next.colour = self.rows[1].span.val().get_bit(8);
        }

        // Pick out the block's pixels.
        self.lanes.next = 0.into();
        for i in 0..self.rows.len() {
            self.rows[i].row.next = self.window.fronts[i].val();
            self.rows[i].block.next = self.skip.work.val().block;
            self.lanes.next = self.lanes.val() | self.rows[i].lanes.val();
        }
        self.items.reset.next = self.idle.val();
        self.items.close.next = false;
        self.items.sink.valid.next = self.skip.work.val().valid;
        self.items.sink.data.next.lanes = self.lanes.val();
        self.items.sink.data.next.pixels = self.rows[0].span.val().get_bits::<8>(8);
        self.items.sink.data.next.flag = self.skip.work.val().flag;
        self.items.sink.data.next.failed = self.skip.work.val().failed;
        self.items.sink.data.next.run = self.skip.work.val().run;
        self.items.sink.data.next.word_end = self.skip.work.val().word_end;
        self.items.sink.data.next.row_end = self.skip.work.val().row_end;
        self.items.sink.last.next = self.skip.work.val().last;

        // Walk along the block.
        self.is_flag.next = self.items.source.data.val().flag && !self.flagged.q.val();
        self.done.next = self.lane.q.val().all()
            || (self.items.source.data.val().row_end
                && self.lane.q.val() == self.size.val().last_column.get_bits::<3>(0));
        if self.is_flag.val() {
            self.done.next = !self.items.source.data.val().failed;
        }
        self.items.source.ready.next = self.advance.val() && self.done.val();

        self.more_blocks.next = 0.into();
        for more in 1..8 {
            if (self.items.source.data.val().run | (0xfe << more)).all() {
                self.more_blocks.next = more.into();
            }
        }
        self.base.next = 0.into();
        self.seen.next = 0.into();
        for i in 0..self.tap_bits.len() {
            self.seen.next =
                self.items.source.data.val().lanes.get_bits::<8>(self.tap_lanes[i].val().index());
            self.base.next = self.base.val().replace_bit(
                self.tap_bits[i].val().index(),
                self.seen.val().get_bit(self.lane.q.val().index()),
            );
        }
        if self.is_flag.val() {
            self.base.next = self.scramble.val()
                ^ (self.more_blocks.val().get_bits::<16>(0) << 1)
                    .replace_bit(8, self.items.source.data.val().colour);
        }

        if self.advance.val() {
            self.result.d.next.valid = self.items.source.valid.val();
            self.result.d.next.base = self.base.val() & self.mask.val();
            self.result.d.next.flag = self.is_flag.val();
            self.result.d.next.failed = self.items.source.data.val().failed && !self.is_flag.val();
            self.result.d.next.colour = self.items.source.data.val().colour;
            self.result.d.next.more_blocks = self.more_blocks.val();
            self.result.d.next.bit = self.items.source.data.val().pixels.get_bit(self.lane.q.val().index());
            if self.is_flag.val() {
                self.result.d.next.bit =
                    self.items.source.data.val().colour != self.items.source.data.val().failed;
            }
            self.result.d.next.block_end = self.done.val();
            self.result.d.next.word_end = self.done.val() && self.items.source.data.val().word_end;
            self.result.d.next.row_end = self.done.val() && self.items.source.data.val().row_end;
            self.result.d.next.last = self.done.val() && self.items.source.last.val();
            if self.items.source.valid.val() {
                self.flagged.d.next = !self.done.val();
                self.lane.d.next = self.lane.q.val() + 1;
                if self.done.val() || self.is_flag.val() {
                    self.lane.d.next = 0.into();
                }
            }
        }

        if self.idle.val() {
            self.result.d.next.valid = false;
            self.lane.d.next = 0.into();
            self.flagged.d.next = false;
        }
    }
}
