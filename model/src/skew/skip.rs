//! Skipping: one decision stands for a run of 8-pixel blocks that lie under uniform rows.
//!
//! Which blocks may be skipped depends on the rows above alone, so a decoder knows a row's runs before
//! it has decoded any of the row. Flags, and the pixels of a run whose flag fails, have contexts of
//! their own. Those share the template's memory, at addresses that documents seldom use.

/// Pixels in a block.
pub const BLOCK: u32 = 8;
/// Blocks in a word. A run never leaves its word.
pub const WORD_BLOCKS: u32 = 8;
/// The width of the contexts below.
pub const CONTEXT_BITS: usize = 10;
/// Moves those contexts to addresses that text seldom uses; found by a search. It leaves bit 0 alone: that
/// is the pixel to the left, by which the decoder core picks a memory bank.
pub const SCRAMBLE: u32 = 0x000a_961e;

/// The context of the flag for `blocks` blocks of `colour`, before it is cut to the template's width.
pub(super) fn flag_context(colour: bool, blocks: u32, left: bool) -> u32 {
    SCRAMBLE ^ (u32::from(colour) << 8 | (blocks - 1) << 1 | u32::from(left))
}

/// Likewise for a pixel in a failed run. `history` is the 8 pixels before it, the nearest in bit 0.
pub(super) fn failed_context(colour: bool, history: u8) -> u32 {
    SCRAMBLE ^ (1 << 9 | u32::from(colour) << 8 | u32::from(history))
}
