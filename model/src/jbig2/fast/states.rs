//! The estimator as one table, and the step of the interval that both directions share.

use std::hint::select_unpredictable;

use crate::jbig2::table::STATES;

/// A is normalised while it is at least this.
pub(super) const HALF: u32 = 0x8000;

/// Each context's row of the standard's table, doubled, plus its MPS. No index of 16 bits needs a check.
pub(super) type States = [u8; 1 << 16];

pub(super) fn fresh() -> Box<States> {
    vec![0; 1 << 16].try_into().expect("a state for each context")
}

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    qe: u16,
    /// The next state after an MPS that renormalises, and after an LPS.
    pub next: [u8; 2],
}

static ESTIMATES: [Estimate; 256] = {
    let (mut table, mut state) = ([Estimate { qe: 0, next: [0; 2] }; _], 0);
    while state < 2 * STATES.len() {
        let (row, mps) = (&STATES[state / 2], state as u8 & 1);
        let next = [2 * row.after_mps + mps, 2 * row.after_lps + (mps ^ row.switch as u8)];
        table[state] = Estimate { qe: row.qe, next };
        state += 1;
    }
    table
};

impl Estimate {
    #[inline(always)]
    pub fn of(state: u8) -> &'static Self {
        &ESTIMATES[usize::from(state)]
    }

    #[inline(always)]
    pub fn qe(&self) -> u32 {
        self.qe.into()
    }

    /// How many MPSs, up to `most`, can each take Qe out of `room`.
    #[inline(always)]
    pub fn fitting(&self, room: u32, most: u32) -> u32 {
        if most * self.qe() <= room { most } else { room / self.qe() }
    }

    /// Picks the lower part of the interval, which has the size Qe, or the upper part, which has the size
    /// `rest`. Returns it normalised, and the shift that did so.
    #[inline(always)]
    pub fn narrow(&self, rest: u32, lower: bool) -> (u32, u32) {
        let size = select_unpredictable(lower, self.qe(), rest);
        let shift = size.leading_zeros() - HALF.leading_zeros();
        (size << shift, shift)
    }
}
