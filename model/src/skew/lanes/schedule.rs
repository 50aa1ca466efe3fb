//! When each word of pixels is coded, and when a frame ends. These constants are part of the bit format.
//!
//! Time goes in *turns*. In a turn, each lane codes one word of its row, or rests. A lane is one turn behind the lane
//! before it, so the rows above a pixel are always known far enough to its right.

use super::Config;

/// The pixels of a word, and the bits of a word of code.
pub const WORD: u32 = 32;
/// A lane rests for at least this many pixels between rows, so that no template sees both.
pub const GAP: u32 = 8;
/// A frame has this many more turns after the one in which a lane becomes full.
pub const GRACE_TURNS: u32 = 2;
/// A lane is full when it has room for no more words of code than this. Three turns can fill 45, and closing 2.
pub const RESERVE_WORDS: u32 = 48;
/// The bits that a record has at least, beyond its lane's shifts: 2 to end the code, and 8 for the record's length.
pub const CLOSING_BITS: u32 = 10;
/// A lane that owes this many bits codes plainly, at Q = 1, from the second word after.
pub const DEBT_LIMIT: u32 = 256;
/// No debt is larger: the limit less one, and two words of 15 shifts a pixel.
pub const MAX_DEBT: u32 = DEBT_LIMIT - 1 + 2 * (14 * WORD - 1);

/// The turns of an image of one width.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    /// The number of lanes.
    pub lanes: u64,
    /// The words of a row.
    pub words: u64,
    /// The turns from the start of a lane's row to the start of its next.
    pub period: u64,
}

impl Schedule {
    /// The schedule for rows of this width.
    pub fn new(config: &Config, width: u32) -> Self {
        let period = (width + GAP).div_ceil(WORD).max(config.lanes() + 2);
        Self { lanes: config.lanes().into(), words: width.div_ceil(WORD).into(), period: period.into() }
    }

    /// The turn of a row's first word.
    pub fn start(&self, y: u64) -> u64 {
        y / self.lanes * self.period + y % self.lanes
    }

    /// The turns that this many rows take.
    pub fn turns(&self, height: u64) -> u64 {
        height.checked_sub(1).map_or(0, |last| self.start(last) + self.words)
    }

    /// The row and the word that a lane has in a turn, if the image is high enough. None if it rests.
    pub fn word_at(&self, lane: u64, turn: u64) -> Option<(u64, u64)> {
        let own = turn.checked_sub(lane)?;
        let (y, word) = (own / self.period * self.lanes + lane, own % self.period);
        (word < self.words).then_some((y, word))
    }
}

/// The shifts at which a lane is full.
pub fn full_shifts(config: &Config) -> u32 {
    WORD * (config.frame_words() - RESERVE_WORDS)
}

/// The turns that an encoder's frame has at least, unless it is the last.
pub fn least_turns(config: &Config) -> u32 {
    // A pixel shifts 15 times at most. Over many words, the debt holds a word to 33.
    let full = full_shifts(config);
    full.div_ceil(15 * WORD).max(full.saturating_sub(MAX_DEBT).div_ceil(WORD + 1)) + GRACE_TURNS
}

/// The bits that a frame has at most, beyond its lanes' shifts.
pub fn frame_overhead_bits(config: &Config) -> u32 {
    WORD + config.lanes() * (CLOSING_BITS + WORD - 1)
}
