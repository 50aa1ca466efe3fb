//! The core and its peers.

mod edges;
mod registers;
mod waits;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;

use skewbit_hdl::system::tiles::payload_port;
use skewbit_hdl::{Design, Role, Side};
use skewbit_model::patterns::Random;
use skewbit_model::skew::Table;
use skewbit_synth::Cores;

use super::clocks::Clocks;
use super::memory::Memory;
use super::processor::Processor;
use super::streams::{Pace, Sink, Source};
use crate::check::{Coverage, Inside};
use crate::layout::{Layout, Place};
use crate::sample::Sample;
use crate::simulator::Stepper;
use crate::waveform::WaveWriter;
use crate::{Failure, Outcome, Result, Stalls};

pub struct World<'a> {
    pub design: &'a Design,
    pub role: Role,
    layout: &'a Layout,
    /// `None` if only the ports can be seen.
    inside: Option<Inside>,
    stepper: Box<dyn Stepper + 'a>,
    wave: Option<WaveWriter<&'a mut dyn Write>>,
    stalls: Stalls,
    /// `None` if the core has one clock.
    clocks: Option<Clocks>,
    /// `rst` and `pixel_rst` are high at the next edges of their clocks.
    resets: [bool; 2],
    /// What the last clock saw.
    pub sample: Sample,
    pub source: Source,
    pub sink: Sink,
    /// With several engines, the peers of the payloads' streams after the first.
    more_sources: Vec<Source>,
    more_sinks: Vec<Sink>,
    pub memory: Memory,
    processor: Processor,
    /// The table that the core holds.
    table: Option<Table>,
    pub cycle: u64,
    /// The packet that is being run.
    pub image: usize,
    /// Transfers on the streams and to memory, and the clock of the last.
    pub transfers: u64,
    pub last_transfer: u64,
    /// More transfers than this are a hang too.
    pub most_transfers: u64,
    /// The quiet clocks that are no hang, beyond those that our own core may take.
    pub patience: u64,
    /// The clocks that the images took.
    pub busy_clocks: u64,
    /// What the core gave for them.
    pub output: Vec<u8>,
    coverage: Coverage,
    hasher: DefaultHasher,
}

fn peers(design: &Design, layout: &Layout, stalls: Stalls) -> (Source, Sink, Memory, Processor) {
    let (wrappers, role) = (design.wrappers(), layout.role);
    let pace = |of: Role| {
        let (rate, beat) = (wrappers.rate(of).filter(|_| role == of)?, f64::from(wrappers.pixels_per_beat));
        Some(Pace::new(rate / beat, wrappers.line_width.map_or(0.0, |width| f64::from(width) / beat)))
    };
    let port = |encodes: bool, plain: &str| match wrappers.engines > 1 && (role == Role::Encoder) == encodes {
        true => payload_port(encodes, 0),
        false => plain.into(),
    };
    (
        Source::new(layout, &port(false, "s_axis"), stalls, pace(Role::Encoder)),
        Sink::new(
            layout,
            &port(true, "m_axis"),
            stalls,
            wrappers.sides(role).1 == Side::Video,
            pace(Role::Decoder),
        ),
        Memory::new(layout, wrappers, stalls),
        Processor::new(layout, stalls),
    )
}

/// The peers of the tiles' payloads after the first. Each stalls at other times.
fn more_peers(design: &Design, layout: &Layout, stalls: Stalls) -> (Vec<Source>, Vec<Sink>) {
    let tiles = |encodes: bool| {
        let ports =
            (1..design.wrappers().engines as usize).map(move |tile| (tile, payload_port(encodes, tile)));
        let present = ports.filter(|(_, port)| layout.has(&format!("{port}_tvalid")));
        present.map(move |(tile, port)| {
            (port, Stalls { seed: Random(stalls.seed ^ tile as u64).bits(), ..stalls })
        })
    };
    (
        tiles(false).map(|(port, stalls)| Source::new(layout, &port, stalls, None)).collect(),
        tiles(true).map(|(port, stalls)| Sink::new(layout, &port, stalls, false, None)).collect(),
    )
}

impl<'a> World<'a> {
    pub fn new(
        cores: &'a Cores,
        layout: &'a Layout,
        stepper: Box<dyn Stepper + 'a>,
        stalls: Stalls,
        vcd: Option<&'a mut dyn Write>,
    ) -> Result<Self> {
        let (source, sink, memory, processor) = peers(cores.design(), layout, stalls);
        let (more_sources, more_sinks) = more_peers(cores.design(), layout, stalls);
        let shown = layout.wires.iter().filter(|wire| !matches!(wire.place, Place::Invariant(..)));
        Ok(Self {
            design: cores.design(),
            role: layout.role,
            layout,
            inside: layout.is_inner().then(|| Inside::new(cores.design(), layout)).transpose()?,
            stepper,
            wave: vcd.map(|sink| WaveWriter::new(sink, &cores.top(layout.role), shown, 0)).transpose()?,
            stalls,
            clocks: layout.clocks().map(|_| Clocks::new(cores.design().wrappers(), stalls)),
            resets: [false; 2],
            sample: layout.sample(),
            source,
            sink,
            more_sources,
            more_sinks,
            memory,
            processor,
            table: None,
            cycle: 0,
            image: 0,
            transfers: 0,
            last_transfer: 0,
            most_transfers: u64::MAX,
            patience: 0,
            busy_clocks: 0,
            output: Vec::new(),
            coverage: Coverage::default(),
            hasher: DefaultHasher::new(),
        })
    }

    /// The source of a tile's payload.
    pub fn source_of(&mut self, tile: usize) -> &mut Source {
        tile.checked_sub(1).map_or(&mut self.source, |index| &mut self.more_sources[index])
    }

    /// The sink of a tile's payload.
    pub fn sink_of(&mut self, tile: usize) -> &mut Sink {
        tile.checked_sub(1).map_or(&mut self.sink, |index| &mut self.more_sinks[index])
    }

    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        [&self.source].into_iter().chain(&self.more_sources)
    }

    pub fn sinks(&self) -> impl Iterator<Item = &Sink> {
        [&self.sink].into_iter().chain(&self.more_sinks)
    }

    /// Gives an input port a value, which holds until a peer changes it.
    pub fn set(&mut self, name: &str, value: u32) {
        self.sample[self.layout.port(name)] = value.into();
    }

    /// Counts a coverage bin if its event has happened.
    pub fn note(&mut self, bin: &'static str, happened: bool) {
        *self.coverage.seen.entry(bin).or_default() += u64::from(happened);
    }

    /// Whether the core holds its input back, on its own clock.
    pub fn input_is_held(&self) -> bool {
        match self.clocks.is_some() && self.role == Role::Encoder {
            true => self.high("probe_input_is_held"),
            false => !self.source.is_ready(&self.sample),
        }
    }

    /// The periods of the pixels' clock that last as long as so many of `clk`.
    pub fn pixel_clocks(&self, core_clocks: u64) -> u64 {
        self.clocks.as_ref().map_or(core_clocks, |clocks| clocks.pixel_clocks(core_clocks))
    }

    pub fn has(&self, port: &str) -> bool {
        self.layout.has(port)
    }

    pub fn high(&self, port: &str) -> bool {
        self.sample.high(self.layout.port(port))
    }

    pub fn port(&self, name: &str) -> u32 {
        self.sample[self.layout.port(name)] as u32
    }

    pub fn outcome(mut self, failure: Option<Failure>) -> Result<Outcome> {
        self.wave.iter_mut().try_for_each(|wave| wave.sink().flush())?;
        self.output.hash(&mut self.hasher);
        Ok(Outcome {
            cycles: self.busy_clocks,
            longest_wait: self.source.waits.0,
            failure,
            fingerprint: self.hasher.finish(),
            output: self.output,
            coverage: self.coverage,
            timing: Default::default(),
        })
    }
}
