//! From a dump's value changes to what each rising clock edge sees.

use std::collections::HashMap;
use std::hash::Hash;

use skewbit_hdl::Role;
use skewbit_synth::Cores;

use super::Event;
use super::scopes::{Scope, Scopes};
use crate::layout::Layout;
use crate::sample::{Sample, Signal};
use crate::{Error, Result};

/// Where a variable's bits go.
struct Target {
    core: usize,
    name: String,
    /// `None` is the clock.
    slot: Option<usize>,
    low: usize,
    width: usize,
}

/// One of Verilog's four values or VHDL's nine, of which L and H are weak but known.
fn level(digit: u8) -> Option<Option<bool>> {
    match digit.to_ascii_lowercase() {
        b'0' | b'l' => Some(Some(false)),
        b'1' | b'h' => Some(Some(true)),
        b'x' | b'z' | b'u' | b'w' | b'-' | b'?' => Some(None),
        _ => None,
    }
}

/// A core found in the dump.
pub struct Found {
    pub scope: String,
    pub role: Role,
    /// The signals as they stood before the current time step, which is what a clock edge in it sees.
    pub sample: Sample,
    /// The bits of each slot as they stand, the lowest first, and the slots changed in this time step.
    now: Vec<Vec<Option<bool>>>,
    changed: Vec<usize>,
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
        layouts: &[Layout],
        wanted: Option<&str>,
    ) -> Result<(Self, HashMap<Id, usize>)> {
        let mut ports =
            Self { found: Vec::new(), edges: Vec::new(), time: 0, last_off: None, channels: Vec::new() };
        let mut channels = HashMap::new();
        for (name, scope) in scopes.cores(wanted)? {
            for (id, target) in ports.adopt(cores, layouts, name, &scope)? {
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
        layouts: &[Layout],
        name: String,
        scope: &'a Scope<Id>,
    ) -> Result<Vec<(&'a Id, Target)>> {
        let role = if scope.parts(Signal::Height.name()).is_empty() { Role::Encoder } else { Role::Decoder };
        let layout = layouts.iter().find(|layout| layout.role == role).ok_or_else(|| {
            Error::Input(format!(
                "{} has a {role}'s ports, but `{}` has none",
                name.escape_debug(),
                cores.options()
            ))
        })?;
        let (core, mut sample) = (self.found.len(), layout.sample());
        let mut now = vec![Vec::new(); sample.0.len()];
        let clock = Target { core, name: "clk".into(), slot: None, low: 0, width: 1 };
        let mut targets = vec![(&scope.parts("clk")[0].id, clock)];
        for wire in &layout.wires {
            let parts = scope.parts(&wire.name);
            let base = parts.iter().map(|part| part.low).min().unwrap_or(0);
            let width = parts.iter().map(|part| part.low - base + i64::from(part.width)).max().unwrap_or(0);
            if width != wire.width as i64 {
                return Err(Error::Input(format!(
                    "{}.{} has {width} bits, but {} in the {role} of `{}`; give the options that made the core",
                    name.escape_debug(),
                    wire.name,
                    wire.width,
                    cores.options()
                )));
            }
            (now[wire.slot], sample.0[wire.slot].unknown) = (vec![None; wire.width], true);
            for part in parts {
                let (low, width) = ((part.low - base) as usize, part.width as usize);
                targets.push((
                    &part.id,
                    Target { core, name: wire.name.clone(), slot: Some(wire.slot), low, width },
                ));
            }
        }
        self.found.push(Found {
            scope: name,
            role,
            sample,
            now,
            changed: Vec::new(),
            clock: None,
            may_rise: false,
        });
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
                    for slot in found.changed.drain(..) {
                        let (bits, value) = (&found.now[slot], &mut found.sample.0[slot]);
                        value.unknown = bits.contains(&None);
                        for (index, bits) in bits.chunks(128).enumerate() {
                            let word = bits
                                .iter()
                                .rev()
                                .fold(0, |word, bit| word << 1 | u128::from(*bit == Some(true)));
                            value.set_word(index, word);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    fn change(&mut self, channel: usize, digits: &[u8]) -> Result<()> {
        let targets = &self.channels[channel];
        if digits.is_empty() || digits.iter().any(|&digit| level(digit).is_none()) {
            return Err(Error::Input(format!(
                "at time {}, {}.{} is given \"{}\", which is no logic value",
                self.time,
                self.found[targets[0].core].scope.escape_debug(),
                targets[0].name,
                digits[..digits.len().min(130)].escape_ascii()
            )));
        }
        // A short value is extended with zeros, or with X if it starts with one.
        let above = level(digits[0]).flatten().map(|_| false);
        let bits =
            || digits.iter().rev().map(|&digit| level(digit).flatten()).chain(std::iter::repeat(above));
        for &Target { core, slot, low, width, .. } in targets {
            let found = &mut self.found[core];
            if let Some(slot) = slot {
                found.now[slot][low..low + width].iter_mut().zip(bits()).for_each(|(bit, new)| *bit = new);
                found.changed.extend((!found.changed.contains(&slot)).then_some(slot));
                continue;
            }
            found.clock = bits().next().flatten();
            if found.clock == Some(true) && std::mem::take(&mut found.may_rise) {
                self.edges.push(core);
            }
        }
        Ok(())
    }
}
