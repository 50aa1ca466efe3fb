//! A payload's length.

use crate::kit::*;
use crate::stream::Keep;

/// Counts a payload's bytes as its beats pass. The count is final two clocks after the last beat.
#[derive(LogicBlock, Circuit, Default)]
pub struct Length {
    pub clock: Input<Clock>,
    /// Makes the count zero.
    pub clear: Input,
    /// A beat passes.
    pub step: Input,
    /// The bytes of that beat which count. They are the first ones.
    pub keep: Input<Keep>,
    /// The place of the last of them.
    pub last_byte: Output<U<4>>,
    /// The bytes so far.
    pub bytes: Output<U<32>>,

    /// The place of each byte after the first.
    lanes: Vec<Fixed<U<4>>>,
    /// A beat has just passed.
    passed: Reg,
    /// Its bytes less one.
    passed_last_byte: Reg<U<4>>,
    count: Reg<U<32>>,
    /// The count with that beat's bytes. Its lowest place only brings in a carry.
    sum: Wire<U<33>>,
}

impl Length {
    pub fn new(bytes: usize) -> Self {
        Self { lanes: (1..bytes).map(Fixed::new).collect(), ..Self::default() }
    }
}

impl Logic for Length {
    #[logic]
    fn update(&mut self) {
        self.bytes.next = self.count.q.val();
        self.last_byte.next = 0.into();
        for i in 0..self.lanes.len() {
            if self.keep.val().get_bit(self.lanes[i].val().index()) {
                self.last_byte.next = self.lanes[i].val();
            }
        }
        self.passed.d.next = self.step.val() && !self.clear.val();
        self.passed_last_byte.d.next = self.last_byte.val();
        self.sum.next = ((self.count.q.val().get_bits::<33>(0) << 1) | true)
            + ((self.passed_last_byte.q.val().get_bits::<33>(0) << 1) | true);
        if self.clear.val() {
            self.count.d.next = 0.into();
        } else if self.passed.q.val() {
            self.count.d.next = self.sum.val().get_bits::<32>(1);
        }
    }
}
