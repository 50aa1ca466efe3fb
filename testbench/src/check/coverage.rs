//! Functional coverage. A step counts only once the core has been seen to make it.

use std::collections::BTreeMap;

use skewbit_hdl::{Event, Role};
use skewbit_model::Coder;
use skewbit_model::trace::Step;

const STALLS: [(Event, &str); 3] = [
    (Event::FrontStall, "stall in the first stage"),
    (Event::CoderStall, "stall in the coding stage"),
    (Event::BackStall, "stall in the last stage"),
];
const SKEW_EVENTS: [(Event, &str); 4] = [
    (Event::ForwardNear, "forwarding from the last decision"),
    (Event::ForwardFar, "forwarding from an earlier decision"),
    (Event::Carry, "carry"),
    (Event::Stuffing, "stuffing"),
];

/// The counts of one run.
#[derive(Clone, Debug)]
pub struct Coverage {
    skews: [u64; 16],
    /// An MPS with no shift, an MPS with one, and an LPS.
    outcomes: [u64; 3],
    skips: [u64; 9],
    transitions: [u64; 65],
    events: [u64; 8],
    /// The mantissa before the last decision, if that was an MPS.
    before_mps: Option<u32>,
}

impl Default for Coverage {
    fn default() -> Self {
        Self {
            skews: [0; 16],
            outcomes: [0; 3],
            skips: [0; 9],
            transitions: [0; 65],
            events: [0; 8],
            before_mps: None,
        }
    }
}

impl Coverage {
    pub(super) fn step(&mut self, step: Step) {
        match step {
            Step::Decision { x, y, blocks, prediction, interval, bit, .. } => {
                self.skews[prediction.skew.get() as usize] += 1;
                self.skips[blocks as usize] += 1;
                // An MPS lowers the mantissa unless it shifts.
                if let Some(before) = self.before_mps.filter(|_| (x, y) != (0, 0)) {
                    self.outcomes[usize::from(interval >= before)] += 1;
                }
                self.outcomes[2] += u64::from(bit != prediction.mps);
                self.before_mps = (bit == prediction.mps).then_some(interval);
            }
            Step::Word { transitions, .. } => self.transitions[transitions as usize] += 1,
            _ => {}
        }
    }

    pub(super) fn events(&mut self, mut bits: u8) {
        while bits != 0 {
            self.events[bits.trailing_zeros() as usize] += 1;
            bits &= bits - 1;
        }
    }

    /// Every bin of this kind of core by name, with its count.
    pub fn bins(&self, coder: &Coder, role: Role) -> BTreeMap<String, u64> {
        let event = |&(event, name): &(Event, &str)| (name.to_string(), self.events[event as usize]);
        let mut bins: Vec<_> = STALLS.iter().map(event).collect();
        let family =
            if let Coder::Transition(config) = coder {
                let bits = config.words().bits() as usize;
                bins.extend((0..=bits).map(|count| {
                    (format!("{bits:02}-bit word with S = {count:02}"), self.transitions[count])
                }));
                "transition"
            } else {
                let outcomes = ["MPS without renormalisation", "MPS renormalisation", "LPS renormalisation"];
                bins.extend(outcomes.map(String::from).into_iter().zip(self.outcomes));
                bins.extend(SKEW_EVENTS.iter().map(event));
                bins.extend((1..=15).map(|skew| (format!("Q = {skew:02}"), self.skews[skew])));
                bins.extend(
                    (1..=8).map(|blocks| (format!("skip of {:02} pixels", 8 * blocks), self.skips[blocks])),
                );
                "skew"
            };
        bins.into_iter().map(|(name, count)| (format!("{family} {role}: {name}"), count)).collect()
    }
}
