//! Lanes: a chain of skew coders, each with every Nth row of the image, behind one engine's ports.
//!
//! All lanes are the same block. Whatever they are told passes from one to the next through a register, so no wire
//! spans the chip. The `conductor` starts the chain with a [`Tick`] in every clock, and hears what the lanes have added
//! to it. Words go into a lane's memory as a [`Put`], and come out of it as a [`Get`].
//!
//! A *step* is a clock in which a lane moves on by a pixel, and a *turn* is 32 steps.

mod boxes;
mod chain;
mod code;
mod coder;
mod conductor;
mod context;
mod decoder;
mod encoder;
mod family;
mod frames;
mod lane;
mod predictor;
mod reader;
mod records;
mod rows;

pub use code::CodeWriter;
pub use conductor::Conductor;
pub use frames::Framer;

use crate::kit::*;

record! {
    /// What a lane does in a turn.
    pub struct Place {
        /// Its word in the lane's two rows: the word's number, above a bit for the row.
        pub address: U<13>,
        /// It may start a row.
        pub start: bool,
        /// It has a word to code.
        pub inside: bool,
        /// The word is its row's last.
        pub row_end: bool,
    }
}

record! {
    /// What a lane is told in a clock, and tells the next lane.
    pub struct Tick {
        /// No image is running.
        pub idle: bool,
        /// It is a step.
        pub advance: bool,
        /// It is a turn's last step.
        pub last: bool,
        /// A row's last word has a pixel for this step.
        pub tail: bool,
        /// The row that is announced in this turn exists.
        pub more: bool,
        /// What the lane does in the turn after the next.
        pub place: U<16>,
        /// The pixels above the place 31 to the right of the lane's, the nearest in bit 0.
        pub column: U<8>,
        /// The frame ends, and the next begins.
        pub swap: bool,
        /// The lanes are asked whether they have room, four clocks after a turn's last step.
        pub report: bool,
        /// No lane so far is full.
        pub room: bool,
        /// A lane has finished a row.
        pub done: bool,
        /// A lane has found its code damaged.
        pub fault: bool,
        /// A word is wanted from a lane's outbox.
        pub ask: bool,
        /// In a decoder: the lanes that come before that one.
        pub ask_lane: U<5>,
        /// In a decoder: the word's address.
        pub ask_address: U<13>,
        /// In a decoder: the word is the image's last.
        pub ask_last: bool,
        /// Two contexts get their starting states.
        pub fill: bool,
        /// Their bits but the lowest.
        pub fill_address: U<15>,
        /// Their states.
        pub fill_pair: U<26>,
    }
}

record! {
    /// A word on its way to a lane's inbox.
    pub struct Put {
        /// There is a word.
        pub valid: bool,
        /// The lanes that come before its own.
        pub lane: U<5>,
        /// Where it goes.
        pub address: U<13>,
        /// Pixels or code, with the first on top.
        pub word: U<32>,
        /// It is the last word of a record.
        pub ends: bool,
    }
}

record! {
    /// A word on its way from a lane's outbox.
    pub struct Get {
        /// There is a word.
        pub valid: bool,
        /// In an encoder, its number in its record. In a decoder, 1 for the image's last.
        pub tag: U<8>,
        /// Pixels, or two digits of code.
        pub word: U<34>,
    }
}

record! {
    /// What a decision does to the code. It is all zeros in a clock with no decision.
    pub struct Narrowing {
        /// The interval's lower end rises.
        pub rises: bool,
        /// By one more than this.
        pub below: U<15>,
        /// Then it is doubled so many times.
        pub shifts: U<4>,
    }
}

/// These three pass between lanes as plain numbers, which keeps the chain's Verilog short.
type PackedTick = U<96>;
type PackedPut = U<52>;
type PackedGet = U<43>;
