//! Writing samples as a VCD, with a 10 ns clock.

use std::io::{self, Write};

use skewbit_hdl::Role;
use skewbit_synth::Cores;
use vcd::{IdCode, TimescaleUnit, Value};

use crate::sample::{Sample, Wire, wires};

pub struct WaveWriter<W: Write> {
    writer: vcd::Writer<W>,
    clock: IdCode,
    /// Each signal with the value last written, which is `Some(None)` for X.
    wires: Vec<(Wire, IdCode, Option<Option<u128>>)>,
    cycle: u64,
    first_cycle: u64,
}

impl<W: Write> WaveWriter<W> {
    /// Samples before `first_cycle` are left out.
    pub fn new(sink: W, cores: &Cores, role: Role, first_cycle: u64) -> io::Result<Self> {
        let mut writer = vcd::Writer::new(sink);
        writer.timescale(1, TimescaleUnit::NS)?;
        writer.add_module(&cores.top(role))?;
        let clock = writer.add_wire(1, "clk")?;
        let declare = |wire: Wire| Ok((wire, writer.add_wire(wire.width as u32, wire.signal.name())?, None));
        let wires = wires(cores, role).into_iter().map(declare).collect::<io::Result<_>>()?;
        writer.upscope()?;
        writer.enddefinitions()?;
        Ok(Self { writer, clock, wires, cycle: 0, first_cycle })
    }

    pub fn sink(&mut self) -> &mut W {
        self.writer.writer()
    }

    /// Cycle n's values appear at 10n ns, and its rising edge comes at 10n + 5.
    pub fn write(&mut self, sample: &Sample) -> io::Result<()> {
        self.cycle += 1;
        if self.cycle <= self.first_cycle {
            return Ok(());
        }
        self.writer.timestamp(10 * self.cycle - 10)?;
        self.writer.change_scalar(self.clock, false)?;
        for (wire, code, written) in &mut self.wires {
            let value = (!sample.is_unknown(wire.signal)).then(|| sample[wire.signal]);
            if written.replace(value) == Some(value) {
                continue;
            }
            let bit = |place: u32| value.map_or(Value::X, |value| (value >> place & 1 == 1).into());
            match wire.width {
                1 => self.writer.change_scalar(*code, bit(0))?,
                _ => {
                    self.writer.change_vector(*code, (0..=(value.unwrap_or(0) | 1).ilog2()).rev().map(bit))?
                }
            }
        }
        self.writer.timestamp(10 * self.cycle - 5)?;
        self.writer.change_scalar(self.clock, true)
    }
}
