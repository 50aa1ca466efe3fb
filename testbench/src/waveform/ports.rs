//! From a dump's value changes to what each rising clock edge sees.

use std::collections::HashMap;
use std::hash::Hash;

use skewbit_hdl::Role;
use skewbit_synth::Cores;
use skewbit_synth::verilog::Direction;

use super::Event;
use super::scopes::{Scope, Scopes};
use crate::sample::{Sample, Signal, wires};
use crate::{Error, Result};

/// Where a variable's bits go. A signal of `None` is the clock.
struct Target {
    core: usize,
    signal: Option<Signal>,
    low: u32,
    mask: u128,
}

#[derive(Clone, Copy, Default)]
struct Bits {
    value: u128,
    unknown: u128,
}

impl Bits {
    /// Reads Verilog's four values and VHDL's nine, of which L and H are weak but known.
    fn of(digits: &[u8]) -> Option<Self> {
        let mut bits = Self::default();
        for (place, digit) in digits.iter().enumerate() {
            let (value, unknown) = match digit.to_ascii_lowercase() {
                b'0' | b'l' => (0, 0),
                b'1' | b'h' => (1, 0),
                // A short value that starts with an unknown digit is extended with the same.
                b'x' | b'z' | b'u' | b'w' | b'-' | b'?' => (0, if place == 0 { u128::MAX } else { 1 }),
                _ => return None,
            };
            bits = Self { value: bits.value << 1 | value, unknown: bits.unknown << 1 | unknown };
        }
        (!digits.is_empty()).then_some(bits)
    }
}

/// A core found in the dump.
pub struct Found {
    pub scope: String,
    pub role: Role,
    /// The signals as they stood before the current time step, which is what a clock edge in it sees.
    pub sample: Sample,
    /// The signals as they stand, and one bit for each that has changed in this time step.
    now: [Bits; Signal::ALL.len()],
    changed: u32,
    clock: Option<bool>,
    /// Whether the clock was low before this time step, and has not risen in it.
    may_rise: bool,
}

/// The ports of every core in a dump.
pub struct Ports {
    pub found: Vec<Found>,
    /// The cores whose clock rose with the latest event.
    pub edges: Vec<usize>,
    /// The time of the latest event, in the dump's units.
    pub time: u64,
    /// The time of the latest `$dumpoff`.
    pub last_off: Option<u64>,
    channels: Vec<Vec<Target>>,
}

impl Ports {
    /// Also returns the channel of each variable that matters.
    pub(super) fn new<Id: Clone + Eq + Hash>(
        scopes: Scopes<Id>,
        cores: &Cores,
        wanted: Option<&str>,
    ) -> Result<(Self, HashMap<Id, usize>)> {
        let mut ports =
            Self { found: Vec::new(), edges: Vec::new(), time: 0, last_off: None, channels: Vec::new() };
        let mut channels = HashMap::new();
        for (name, scope) in scopes.cores(wanted)? {
            for (id, target) in ports.adopt(cores, name, &scope)? {
                let channel = *channels.entry(id.clone()).or_insert(ports.channels.len());
                ports.channels.resize_with(channels.len(), Vec::new);
                ports.channels[channel].push(target);
            }
        }
        Ok((ports, channels))
    }

    fn adopt<'a, Id>(
        &mut self,
        cores: &Cores,
        name: String,
        scope: &'a Scope<Id>,
    ) -> Result<Vec<(&'a Id, Target)>> {
        let role = if scope.parts(Some(Signal::Height)).is_empty() { Role::Encoder } else { Role::Decoder };
        let (core, mut sample) = (self.found.len(), Sample::default());
        let mut now = [Bits::default(); Signal::ALL.len()];
        let mut targets = vec![(&scope.parts(None)[0].id, Target { core, signal: None, low: 0, mask: 1 })];
        for wire in wires(cores, role) {
            let parts = scope.parts(Some(wire.signal));
            let base = parts.iter().map(|part| part.low).min().unwrap_or(0);
            let width = parts.iter().map(|part| part.low - base + i64::from(part.width)).max().unwrap_or(0);
            if width != wire.width as i64 && wire.direction == Direction::Probe {
                continue;
            } else if width != wire.width as i64 {
                return Err(Error::Input(format!(
                    "{}.{} has {width} bits, but {} in the {role} of `{}`; give the options that made the core",
                    name.escape_debug(),
                    wire.signal.name(),
                    wire.width,
                    cores.options()
                )));
            }
            now[wire.signal as usize].unknown = u128::MAX >> (128 - wire.width);
            sample.set_unknown(wire.signal, true);
            for part in parts {
                let low = (part.low - base) as u32;
                let mask = u128::MAX >> (128 - part.width) << low;
                targets.push((&part.id, Target { core, signal: Some(wire.signal), low, mask }));
            }
        }
        self.found.push(Found { scope: name, role, sample, now, changed: 0, clock: None, may_rise: false });
        Ok(targets)
    }

    pub(super) fn apply(&mut self, event: Event) -> Result<()> {
        self.edges.clear();
        match event {
            Event::Change(channel, digits) => return self.change(channel, digits),
            Event::Off => {
                self.last_off = Some(self.time);
                self.found.iter_mut().for_each(|found| (found.clock, found.may_rise) = (None, false));
            }
            Event::Time(time) => {
                self.time = time;
                for found in &mut self.found {
                    found.may_rise = found.clock == Some(false);
                    while found.changed != 0 {
                        let index = found.changed.trailing_zeros() as usize;
                        found.changed &= found.changed - 1;
                        found.sample[Signal::ALL[index]] = found.now[index].value;
                        found.sample.set_unknown(Signal::ALL[index], found.now[index].unknown != 0);
                    }
                }
            }
        }
        Ok(())
    }

    fn change(&mut self, channel: usize, digits: &[u8]) -> Result<()> {
        let targets = &self.channels[channel];
        let bits = Bits::of(digits).ok_or_else(|| {
            Error::Input(format!(
                "at time {}, {}.{} is given \"{}\", which is no logic value",
                self.time,
                self.found[targets[0].core].scope.escape_debug(),
                targets[0].signal.map_or("clk", Signal::name),
                digits[..digits.len().min(130)].escape_ascii()
            ))
        })?;
        for &Target { core, signal, low, mask } in targets {
            let found = &mut self.found[core];
            if let Some(signal) = signal {
                let now = &mut found.now[signal as usize];
                now.value = now.value & !mask | bits.value << low & mask;
                now.unknown = now.unknown & !mask | bits.unknown << low & mask;
                found.changed |= 1 << signal as u32;
                continue;
            }
            found.clock = (bits.unknown & 1 == 0).then_some(bits.value & 1 == 1);
            if found.clock == Some(true) && std::mem::take(&mut found.may_rise) {
                self.edges.push(core);
            }
        }
        Ok(())
    }
}
