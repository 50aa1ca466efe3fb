//! Writing samples as a VCD, with a 10 ns clock.

use std::io::{self, Write};

use vcd::{IdCode, TimescaleUnit, Value};

use crate::layout::Wire;
use crate::sample::{self, Sample};

pub struct WaveWriter<W: Write> {
    writer: vcd::Writer<W>,
    clock: IdCode,
    /// Each signal's slot, width and code, and the value last written.
    wires: Vec<(usize, usize, IdCode, Option<sample::Value>)>,
    cycle: u64,
    first_cycle: u64,
}

impl<W: Write> WaveWriter<W> {
    /// Samples before `first_cycle` are left out.
    pub fn new<'a>(
        sink: W,
        top: &str,
        wires: impl Iterator<Item = &'a Wire>,
        first_cycle: u64,
    ) -> io::Result<Self> {
        let mut writer = vcd::Writer::new(sink);
        writer.timescale(1, TimescaleUnit::NS)?;
        writer.add_module(top)?;
        let clock = writer.add_wire(1, "clk")?;
        let declare =
            |wire: &Wire| Ok((wire.slot, wire.width, writer.add_wire(wire.width as u32, &wire.name)?, None));
        let wires = wires.map(declare).collect::<io::Result<_>>()?;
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
        for (slot, width, code, written) in &mut self.wires {
            if written.as_ref() == Some(sample.value(*slot)) {
                continue;
            }
            let value = written.insert(sample.value(*slot).clone());
            let bit = |place: usize| if value.unknown { Value::X } else { value.bit(place).into() };
            let top = (1..*width).rfind(|&place| value.bit(place)).unwrap_or(0);
            match width {
                1 => self.writer.change_scalar(*code, bit(0))?,
                _ => self.writer.change_vector(*code, (0..=top).rev().map(bit))?,
            }
        }
        self.writer.timestamp(10 * self.cycle - 5)?;
        self.writer.change_scalar(self.clock, true)
    }
}
