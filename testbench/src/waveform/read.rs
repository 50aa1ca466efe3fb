//! Reading samples from any simulator's VCD, as a stream.

use std::collections::HashMap;
use std::io::BufRead;

use skewbit_hdl::Role;
use skewbit_synth::Cores;
use skewbit_synth::verilog::Direction;
use vcd::{Command, IdCode, ReferenceIndex, Value, Var};

use crate::sample::{Sample, Samples, Signal, wires};
use crate::{Error, Result};

/// Where a VCD variable's bits go. A signal of `None` is the clock.
struct Target {
    core: usize,
    signal: Option<Signal>,
    low: u32,
    width: u32,
}

/// A core found in the dump.
pub struct Found {
    pub scope: String,
    pub role: Role,
    /// As they stood before the current time step, which is what a clock edge in it sees.
    sample: Sample,
    unknown_bits: [u128; Signal::ALL.len()],
    clock: Option<bool>,
}

pub struct WaveReader<R> {
    parser: vcd::Parser<R>,
    pub found: Vec<Found>,
    targets: HashMap<IdCode, Vec<Target>>,
    /// This time step's changes, as known and unknown bits.
    changes: Vec<(usize, Signal, u128, u128, u128)>,
    pub time: u64,
}

fn unreadable(error: std::io::Error) -> Error {
    Error::Input(format!("not a readable VCD: {error}"))
}

/// A variable's name without a range, and the place of its lowest bit. Some tools dump a bus bit by bit.
fn name_and_place(var: &Var) -> (&str, u32) {
    let (name, rest) = var.reference.split_once('[').unwrap_or((&var.reference, ""));
    let place = match var.index {
        Some(ReferenceIndex::BitSelect(place)) => place as u32,
        _ => rest.trim_end_matches(']').parse().unwrap_or(0),
    };
    (name.trim_start_matches('\\'), place)
}

/// Each scope that has a clock and both streams, with its variables. Scopes are read as they come, so
/// their depth costs no stack.
fn read_scopes(parser: &mut vcd::Parser<impl BufRead>) -> Result<Vec<(String, Vec<Var>)>> {
    let (mut path, mut scopes) = (Vec::new(), std::collections::BTreeMap::<String, Vec<Var>>::new());
    loop {
        match parser
            .next()
            .ok_or(Error::Input("not a VCD: it has no $enddefinitions".into()))?
            .map_err(unreadable)?
        {
            Command::ScopeDef(_, name) => path.push(name),
            Command::Upscope => drop(path.pop()),
            Command::VarDef(kind, size, code, reference, index) => {
                let var = Var::new(kind, size, code, reference, index);
                let name = name_and_place(&var).0;
                if name == "clk" || Signal::ALL.iter().any(|signal| signal.name() == name) {
                    scopes.entry(path.join(".")).or_default().push(var);
                }
            }
            Command::Enddefinitions => break,
            _ => {}
        }
    }
    let needed = ["clk", "cfg_width", "s_axis_tvalid", "m_axis_tvalid"];
    let is_core =
        |vars: &[Var]| needed.iter().all(|name| vars.iter().any(|var| name_and_place(var).0 == *name));
    Ok(scopes.into_iter().filter(|(_, vars)| is_core(vars)).collect())
}

impl<R: BufRead> WaveReader<R> {
    /// Finds the cores: the one at `scope`, or else every innermost scope that has a core's ports.
    pub fn new(source: R, cores: &Cores, scope: Option<&str>) -> Result<Self> {
        let mut parser = vcd::Parser::new(source);
        let scopes = read_scopes(&mut parser)?;
        let names: Vec<_> = scopes.iter().map(|(name, _)| name.clone()).collect();
        let chosen = |name: &str| match scope {
            Some(wanted) => name == wanted || name.ends_with(&format!(".{wanted}")),
            None => !names.iter().any(|other| other.starts_with(&format!("{name}."))),
        };
        let mut reader =
            Self { parser, found: Vec::new(), targets: HashMap::new(), changes: Vec::new(), time: 0 };
        for (name, vars) in scopes.iter().filter(|(name, _)| chosen(name)) {
            reader.adopt(cores, name, vars)?;
        }
        match (reader.found.is_empty(), scope) {
            (false, _) => Ok(reader),
            (true, Some(scope)) if !names.is_empty() => Err(Error::Input(format!(
                "no core is at the scope {scope:?}; there are: {}",
                names.join(", ")
            ))),
            (true, _) => {
                Err(Error::Input("no scope has a core's ports (clk, cfg_width, s_axis_*, m_axis_*)".into()))
            }
        }
    }

    fn adopt(&mut self, cores: &Cores, scope: &str, vars: &[Var]) -> Result<()> {
        let parts = |name: &'static str| vars.iter().filter(move |var| name_and_place(var).0 == name);
        let role = if parts("cfg_height").count() > 0 { Role::Decoder } else { Role::Encoder };
        let (core, mut sample) = (self.found.len(), Sample::default());
        let mut unknown_bits = [0; Signal::ALL.len()];
        for wire in wires(cores, role) {
            let name = wire.signal.name();
            let top = |var| u64::from(name_and_place(var).1) + u64::from(var.size);
            let width = parts(name).map(top).max().unwrap_or(0);
            if width != wire.width as u64 && wire.direction == Direction::Probe {
                continue;
            } else if width != wire.width as u64 {
                return Err(Error::Input(format!(
                    "{scope}.{name} has {width} bits, but {} in the {role} of `{}`; give the options that made the core",
                    wire.width,
                    cores.options()
                )));
            }
            unknown_bits[wire.signal as usize] = u128::MAX >> (128 - wire.width);
            sample.set_unknown(wire.signal, true);
            for var in parts(name).filter(|var| var.size > 0) {
                let target =
                    Target { core, signal: Some(wire.signal), low: name_and_place(var).1, width: var.size };
                self.targets.entry(var.code).or_default().push(target);
            }
        }
        for var in parts("clk").take(1) {
            self.targets.entry(var.code).or_default().push(Target { core, signal: None, low: 0, width: 1 });
        }
        self.found.push(Found { scope: scope.into(), role, sample, unknown_bits, clock: None });
        Ok(())
    }

    /// Notes a change, and adds the cores whose clock rises with it to `edges`.
    fn change(&mut self, code: IdCode, bits: impl Iterator<Item = Value>, edges: &mut Vec<usize>) {
        let Some(targets) = self.targets.get(&code) else { return };
        let (mut value, mut unknown, mut first) = (0_u128, 0_u128, true);
        for bit in bits {
            let is_unknown = matches!(bit, Value::X | Value::Z);
            // A short value that starts with X or Z is extended with the same.
            unknown = if first && is_unknown { u128::MAX } else { unknown << 1 | u128::from(is_unknown) };
            (value, first) = (value << 1 | u128::from(bit == Value::V1), false);
        }
        for &Target { core, signal, low, width } in targets {
            let mask = u128::MAX >> (128 - width) << low;
            if let Some(signal) = signal {
                self.changes.push((core, signal, mask, value << low & mask, unknown << low & mask));
                continue;
            }
            let level = (unknown & 1 == 0).then_some(value & 1 == 1);
            if std::mem::replace(&mut self.found[core].clock, level) == Some(false) && level == Some(true) {
                edges.push(core);
            }
        }
    }

    /// Reads on to the next rising edge, and returns the cores that have it; none at the end of the file.
    pub fn next_edge(&mut self) -> Result<Vec<usize>> {
        let mut edges = Vec::new();
        while edges.is_empty() {
            match self.parser.next().transpose().map_err(unreadable)? {
                None => break,
                Some(Command::ChangeScalar(code, bit)) => self.change(code, [bit].into_iter(), &mut edges),
                Some(Command::ChangeVector(code, bits)) => self.change(code, bits.iter(), &mut edges),
                Some(Command::Timestamp(time)) if time != self.time => {
                    self.time = time;
                    for (core, signal, mask, value, unknown) in self.changes.drain(..) {
                        let Found { sample, unknown_bits, .. } = &mut self.found[core];
                        let unknown_bits = &mut unknown_bits[signal as usize];
                        (sample[signal], *unknown_bits) =
                            (sample[signal] & !mask | value, *unknown_bits & !mask | unknown);
                        sample.set_unknown(signal, *unknown_bits != 0);
                    }
                }
                Some(_) => {}
            }
        }
        Ok(edges)
    }

    pub fn sample(&self, core: usize) -> &Sample {
        &self.found[core].sample
    }
}

/// For a dump of one core.
impl<R: BufRead> Samples for WaveReader<R> {
    fn next(&mut self) -> Result<Option<&Sample>> {
        Ok(self.next_edge()?.first().map(|&core| self.sample(core)))
    }
}
