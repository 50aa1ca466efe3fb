//! rust-hdl's simulator, stepped directly. Its run is written as a VCD, and that is what gets checked.

use std::io::{self, BufReader, Read};

use skewbit_hdl::{Core, Inputs, Outputs, Probes, Role, U};
use skewbit_synth::Cores;

use super::Backend;
use crate::sample::{Sample, Samples, Signal, Wire, wires};
use crate::script::{Action, Command, commands};
use crate::waveform::{WaveReader, WaveWriter};
use crate::{Packet, Result, Stalls};

/// The source and the sink. `harness/driver.v` is the same machine, clock for clock.
struct Driver<I> {
    commands: I,
    command: Command,
    stalls: Stalls,
    dice: u32,
    held: u8,
    offering: bool,
    seen_valid: bool,
    paused: u32,
    /// Packets sent less packets answered.
    open: i32,
}

impl<I: Iterator<Item = Command>> Driver<I> {
    fn inputs(&self) -> Inputs {
        let Command { action, last, width, height, keep, data } = self.command;
        let valid = action == Action::Beat && (self.offering || self.dice as u8 >= self.stalls.source);
        // Whatever goes with no beat is inverted, so a core that reads it goes wrong.
        let flip = if valid { 0 } else { u128::MAX };
        Inputs {
            rst: action == Action::Reset,
            cfg_width: U::new(u128::from(width) ^ flip),
            cfg_height: U::new(u128::from(height) ^ flip),
            s_axis_tdata: U::new(data ^ flip),
            s_axis_tkeep: U::new(u128::from(keep) ^ flip),
            s_axis_tvalid: valid,
            s_axis_tlast: last == valid,
            m_axis_tready: (self.dice >> 8) as u8 >= self.stalls.sink
                && (self.seen_valid || !self.stalls.sink_waits),
            table_write: action == Action::Table,
            table_address: U::new(keep.into()),
            table_data: U::new(data),
        }
    }

    fn clock(&mut self, inputs: &Inputs, outputs: &Outputs) {
        let sent = inputs.s_axis_tvalid && outputs.s_axis_tready;
        let answered = outputs.m_axis_tvalid && inputs.m_axis_tready && outputs.m_axis_tlast;
        let done = match self.command.action {
            Action::Beat => sent,
            Action::Drain => self.open == 0,
            Action::Pause => self.paused == self.command.height,
            Action::Table | Action::Reset | Action::End => true,
        };
        self.open += i32::from(sent && inputs.s_axis_tlast) - i32::from(answered);
        self.offering = inputs.s_axis_tvalid && !sent;
        self.seen_valid = outputs.m_axis_tvalid && !inputs.rst;
        self.paused = if done { 0 } else { self.paused + 1 };
        if inputs.rst {
            self.open = 0;
        }
        if self.held == self.stalls.hold {
            self.dice ^= self.dice << 13;
            self.dice ^= self.dice >> 17;
            self.dice ^= self.dice << 5;
        }
        self.held = if self.held == self.stalls.hold { 0 } else { self.held + 1 };
        if done {
            self.command = self.commands.next().unwrap_or(Command::plain(Action::End));
        }
    }
}

fn value(signal: Signal, inputs: &Inputs, outputs: &Outputs, probes: &Probes) -> u128 {
    match signal {
        Signal::Reset => inputs.rst.into(),
        Signal::Width => inputs.cfg_width.get(),
        Signal::Height => inputs.cfg_height.get(),
        Signal::InData => inputs.s_axis_tdata.get(),
        Signal::InKeep => inputs.s_axis_tkeep.get(),
        Signal::InValid => inputs.s_axis_tvalid.into(),
        Signal::InReady => outputs.s_axis_tready.into(),
        Signal::InLast => inputs.s_axis_tlast.into(),
        Signal::OutData => outputs.m_axis_tdata.get(),
        Signal::OutKeep => outputs.m_axis_tkeep.get(),
        Signal::OutValid => outputs.m_axis_tvalid.into(),
        Signal::OutReady => inputs.m_axis_tready.into(),
        Signal::OutLast => outputs.m_axis_tlast.into(),
        Signal::OutUser => outputs.m_axis_tuser.into(),
        Signal::Error => outputs.error.into(),
        Signal::TableWrite => inputs.table_write.into(),
        Signal::TableAddress => inputs.table_address.get(),
        Signal::TableData => inputs.table_data.get(),
        Signal::ContextValid => probes.context_valid.into(),
        Signal::Context => probes.context.get(),
        Signal::EstimatorValid => probes.estimator_valid.into(),
        Signal::Mps => probes.mps.into(),
        Signal::Skew => probes.skew.get(),
        Signal::IntervalValid => probes.interval_valid.into(),
        Signal::Mantissa => probes.mantissa.get(),
        Signal::RankValid => probes.rank_valid.into(),
        Signal::Raw => probes.raw.into(),
        Signal::Transitions => probes.transitions.get(),
        Signal::Rank => probes.rank.get(),
        Signal::Events => probes.events.get(),
    }
}

/// The text of a VCD, simulated as it is read.
struct Recording<I> {
    core: Box<dyn Core>,
    driver: Driver<I>,
    wires: Vec<Wire>,
    writer: WaveWriter<Vec<u8>>,
}

impl<I: Iterator<Item = Command>> Read for Recording<I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut sample = Sample::default();
        while self.writer.sink().len() < buffer.len() && self.driver.command.action != Action::End {
            let inputs = self.driver.inputs();
            let (outputs, probes) = self.core.cycle(inputs);
            self.driver.clock(&inputs, &outputs);
            for wire in &self.wires {
                sample[wire.signal] =
                    value(wire.signal, &inputs, &outputs, &probes) & u128::MAX >> (128 - wire.width);
            }
            self.writer.write(&sample)?;
        }
        let count = self.writer.sink().as_slice().read(buffer)?;
        self.writer.sink().drain(..count);
        Ok(count)
    }
}

pub struct Native {
    pub cores: Cores,
    pub role: Role,
}

impl Backend for Native {
    fn start<'a>(&'a self, packets: &'a [Packet], stalls: Stalls) -> Result<Box<dyn Samples + 'a>> {
        let mut commands = commands(packets);
        let command = commands.next().unwrap_or(Command::plain(Action::End));
        let (dice, held, paused, open) = (stalls.first_state(), 0, 0, 0);
        let recording = Recording {
            core: self.cores.design().build(self.role),
            driver: Driver {
                commands,
                command,
                stalls,
                dice,
                held,
                offering: false,
                seen_valid: false,
                paused,
                open,
            },
            wires: wires(&self.cores, self.role),
            writer: WaveWriter::new(Vec::new(), &self.cores, self.role, 0)?,
        };
        Ok(Box::new(WaveReader::new(BufReader::new(recording), &self.cores, None)?))
    }
}
