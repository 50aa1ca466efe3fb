//! The life of one image in a core.

use crate::kit::*;
use crate::raster::Size;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Phase {
    /// Tells the engine to clear its tables.
    Restart,
    Clear,
    /// Waits for an image's first beat.
    Wait,
    Check,
    /// Lets the engine take in the size.
    Start,
    Run,
    /// Drops the input, then ends the output with a beat of its own.
    Refuse,
    /// Drops any surplus input, and waits for the last beat to leave.
    Drain,
}

/// Reads and checks an image's size, and says when the engine may run and when input is taken or dropped.
#[derive(LogicBlock, Circuit, Default)]
pub struct Session {
    pub clock: Input<Clock>,
    pub reset: Input,
    pub width: Input<U<16>>,
    pub height: Input<U<24>>,
    /// A beat is taken at the input port.
    pub taken: Input,
    pub taken_last: Input,
    /// The output buffer takes a packet's last beat.
    pub ended: Input,
    /// Neither buffer holds a beat.
    pub empty: Input,
    pub cleared: Input,
    pub abort: Input,
    pub bad: Input,

    pub size: Output<Size>,
    pub restart: Output,
    pub running: Output,
    pub close: Output,
    pub dropping: Output,
    /// Offers the beat that ends a refused image.
    pub refusal: Output,
    pub error: Output,

    max_width: Fixed<U<16>>,
    has_height: Fixed,
    phase: Reg<Phase>,
    last_column: Reg<U<16>>,
    rows: Reg<U<24>>,
    /// The image's `tlast` has been taken, or no image may start.
    closed: Reg,
    run: Reg,
    drop: Reg,
    refuse: Reg,
    failed: Reg,
    next: Wire<Phase>,
    too_wide: Wire,
}

impl Session {
    pub fn new(max_width: usize, has_height: bool) -> Self {
        Self { max_width: Fixed::new(max_width), has_height: Fixed::new(has_height), ..Self::default() }
    }
}

impl Logic for Session {
    #[logic]
    fn update(&mut self) {
        self.size.next.last_column = self.last_column.q.val();
        self.size.next.height = self.rows.q.val();
        self.restart.next = self.phase.q.val() == Phase::Restart;
        self.running.next = self.run.q.val();
        self.dropping.next = self.drop.q.val();
        self.refusal.next = self.refuse.q.val();
        self.error.next = self.failed.q.val();
        self.close.next = self.closed.q.val() || (self.taken.val() && self.taken_last.val());
        self.closed.d.next = self.close.val();

        // Bit by bit, a comparison with a constant takes a few LUTs and no carry chain. A width of 0 has wrapped
        // round to the top.
        self.too_wide.next = true;
        for place in 0..16 {
            if self.last_column.q.val().get_bit(place) != self.max_width.val().get_bit(place) {
                self.too_wide.next = self.last_column.q.val().get_bit(place);
            }
        }
        self.next.next = self.phase.q.val();
        match self.phase.q.val() {
            Phase::Restart => self.next.next = Phase::Clear,
            Phase::Clear => {
                if self.cleared.val() {
                    self.next.next = Phase::Wait;
                    self.closed.d.next = false;
                }
            }
            Phase::Wait => {
                self.last_column.d.next = self.width.val() - 1;
                self.rows.d.next = self.height.val();
                if self.taken.val() {
                    self.next.next = Phase::Check;
                    self.failed.d.next = false;
                }
            }
            Phase::Check => {
                self.next.next = Phase::Start;
                self.failed.d.next =
                    self.too_wide.val() || (self.has_height.val() && !self.rows.q.val().any());
            }
            Phase::Start => {
                self.next.next = Phase::Run;
                if self.failed.q.val() {
                    self.next.next = Phase::Refuse;
                }
            }
            Phase::Run => {
                self.failed.d.next = self.bad.val() || self.abort.val();
                if self.ended.val() {
                    self.next.next = Phase::Drain;
                } else if self.abort.val() {
                    self.next.next = Phase::Refuse;
                }
            }
            Phase::Refuse => {
                if self.ended.val() {
                    self.next.next = Phase::Drain;
                }
            }
            Phase::Drain => {
                if self.closed.q.val() && self.empty.val() {
                    self.next.next = Phase::Restart;
                }
            }
        }
        self.phase.d.next = self.next.val();
        self.run.d.next = self.next.val() == Phase::Run;
        self.drop.d.next = self.phase.q.val() == Phase::Refuse || self.phase.q.val() == Phase::Drain;
        self.refuse.d.next = self.phase.q.val() == Phase::Refuse && self.closed.q.val() && !self.ended.val();

        if self.reset.val() {
            self.phase.d.next = Phase::Restart;
            self.closed.d.next = true;
            self.run.d.next = false;
            self.refuse.d.next = false;
            self.failed.d.next = false;
        }
    }
}
