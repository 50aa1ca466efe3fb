//! The AXI4-Stream rules, which need no model.

use super::{Failure, Verdict};
use crate::sample::Signal::{self, *};
use crate::sample::{Sample, Value};

/// One stream: `tvalid`, `tready`, and what must hold still between them.
struct Side<const N: usize> {
    handshake: [Signal; 2],
    content: [Signal; N],
    waiting: Option<[Value; N]>,
}

impl<const N: usize> Side<N> {
    fn check(&mut self, sample: &Sample) -> Verdict {
        let [valid, ready] = self.handshake;
        let waiting = self.waiting.take();
        if !sample.high(valid) {
            let broken = || {
                Failure::new("protocol", format!("{} to stay high until its beat is taken", valid.name()), 0)
            };
            return waiting.map_or(Ok(()), |_| Err(broken()));
        }
        known(sample, &self.content)?;
        let content = self.content.map(|signal| sample.value(signal));
        if let Some(before) = waiting
            && let Some(index) = (0..N).find(|&index| before[index] != *content[index])
        {
            let expected =
                format!("{} to stay {:x} until its beat is taken", self.content[index].name(), before[index]);
            return Err(Failure::new("protocol", expected, format!("{:x}", content[index])));
        }
        self.waiting = (!sample.high(ready)).then(|| content.map(Value::clone));
        Ok(())
    }
}

/// Fails if one of these signals has an X or Z.
pub fn known(sample: &Sample, signals: &[Signal]) -> Verdict {
    match signals.iter().find(|&&signal| sample.value(signal).unknown) {
        Some(signal) => Err(Failure::new("protocol", format!("a known {}", signal.name()), "X or Z")),
        None => Ok(()),
    }
}

pub struct Rules {
    input: Side<3>,
    output: Side<4>,
}

impl Rules {
    pub fn new() -> Self {
        Self {
            input: Side { handshake: [InValid, InReady], content: [InData, InKeep, InLast], waiting: None },
            output: Side {
                handshake: [OutValid, OutReady],
                content: [OutData, OutKeep, OutLast, OutUser],
                waiting: None,
            },
        }
    }

    /// Checks a clock without reset.
    pub fn check(&mut self, sample: &Sample) -> Verdict {
        known(sample, &[Reset, InValid, InReady, OutValid, Error])?;
        if sample.high(OutValid) {
            known(sample, &[OutReady])?;
        }
        self.input.check(sample)?;
        self.output.check(sample)
    }
}
