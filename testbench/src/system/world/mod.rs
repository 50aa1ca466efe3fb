//! The core and its peers, and the clock that moves them.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;

use skewbit_hdl::system::memory::map::{self, Register};
use skewbit_hdl::system::tiles::payload_port;
use skewbit_hdl::{Design, Role, Side};
use skewbit_model::patterns::Random;
use skewbit_model::skew::Table;
use skewbit_synth::Cores;

use super::channel::rule;
use super::clocks::Clocks;
use super::memory::Memory;
use super::processor::Processor;
use super::streams::{Pace, Sink, Source};
use super::{Flow, RESET_ALONE};
use crate::check::{Coverage, Inside};
use crate::layout::{Layout, Place};
use crate::sample::{Sample, Signal};
use crate::simulator::Stepper;
use crate::waveform::WaveWriter;
use crate::{Failure, Outcome, Result, Stalls};

/// An inner block's reset may come so many clocks after the core's.
const RESET_CLOCKS: u64 = 4;
/// Both resets of a core with two clocks are high for so many periods of each clock, at power-up.
const POWER_UP_PERIODS: u64 = 16;
/// A beat or a reset crosses to the other clock within so many periods of `clk`, and then so many of `pixel_clk`.
const CROSSING_PERIODS: [u64; 2] = [48, 16];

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

    /// Says which clocks have an edge next: `clk`, and the pixels' clock, which may be the same.
    fn next_edges(&mut self) -> ([bool; 2], u64) {
        let (Some(clocks), Some(slots)) = (&mut self.clocks, self.layout.clocks()) else {
            return ([true; 2], 0);
        };
        let (before, edges) = (clocks.now, clocks.advance());
        slots.into_iter().zip(edges).for_each(|(slot, rises)| self.sample[slot] = rises.into());
        (edges, before)
    }

    /// Runs the next edges, or with one clock up to `most`. Returns the periods of `clk` that have passed.
    fn step(&mut self, (edges, before): ([bool; 2], u64), most: u64) -> Flow<u64> {
        // The ports that the core lacks share a slot, which must read as 0.
        self.sample[self.layout.port("")] = 0;
        let most = if self.wave.is_some() || self.clocks.is_some() { 1 } else { most.min(1 << 20) as u32 };
        let clocks = u64::from(self.stepper.step(&mut self.sample, most)?);
        self.wave.iter_mut().try_for_each(|wave| match &self.clocks {
            Some(clocks) => wave.write_at(&self.sample, before.midpoint(clocks.now), clocks.now),
            None => wave.write(&self.sample),
        })?;
        self.cycle += if edges[0] { clocks } else { 0 };
        Ok(clocks)
    }

    /// Runs until an edge of `clk`, or up to `most` of them while every peer waits for the core.
    fn tick(&mut self, most: u64) -> Flow {
        while !self.edge(most)? {}
        Ok(())
    }

    /// Runs the next edge of either clock, with the peers that are on it. Returns whether `clk` had one.
    fn edge(&mut self, most: u64) -> Flow<bool> {
        let is_passive = self.sources().all(|source| source.is_passive(&self.sample))
            && self.sinks().all(|sink| sink.is_passive(&self.sample))
            && self.memory.is_quiet(&self.sample)
            && self.processor.is_idle()
            && self.cycle > self.last_transfer + 1;
        let next @ (edges, _) = self.next_edges();
        // A peer that is being reset neither drives nor watches, and is then replaced by one that has forgotten all.
        let has_two = self.clocks.is_some();
        let resets = [
            edges[0] && self.resets[0],
            edges[1] && (self.resets[usize::from(has_two)] || self.sink.resets()),
        ];
        let [source_side, sink_side] = if self.role == Role::Encoder { [1, 0] } else { [0, 1] };
        let runs = |side: usize| edges[side] && !resets[side];
        if runs(source_side) {
            self.source.drive(&mut self.sample);
        }
        if runs(sink_side) {
            self.sink.drive(&mut self.sample);
        }
        if runs(0) {
            self.memory.drive(&mut self.sample, self.cycle);
            self.processor.drive(&mut self.sample);
            self.more_sources.iter_mut().for_each(|source| source.drive(&mut self.sample));
            self.more_sinks.iter_mut().for_each(|sink| sink.drive(&mut self.sample));
        }
        self.sample[Signal::Reset] = resets[0].into();
        self.sample[self.layout.port("pixel_rst")] = (resets[1] || self.source.resets()).into();
        let clocks = self.step(next, if is_passive && !resets[0] { most } else { 1 })?;

        if let Some(inside) = self.inside.as_ref().filter(|_| runs(0))
            && self.cycle >= RESET_CLOCKS + inside.settling_clocks()
        {
            inside.check_invariants(&self.sample)?;
        }
        let mut more_moved = false;
        if runs(0) {
            self.processor.observe(&self.sample)?;
            for source in &mut self.more_sources {
                more_moved |= source.observe(&self.sample, clocks)?;
            }
            for sink in &mut self.more_sinks {
                more_moved |= sink.observe(&self.sample)?;
            }
        }
        let moved = [
            runs(source_side) && self.source.observe(&self.sample, clocks)?,
            runs(sink_side) && self.sink.observe(&self.sample)?,
            runs(0) && self.memory.observe(&self.sample, self.cycle)?,
        ];
        if moved.contains(&true) || more_moved {
            (self.transfers, self.last_transfer) = (self.transfers + 1, self.cycle);
            moved.hash(&mut self.hasher);
        }
        if resets.contains(&true) {
            let (source, sink, memory, processor) = peers(self.design, self.layout, self.stalls);
            if resets[source_side] {
                self.source = source;
            }
            if resets[sink_side] {
                self.sink = sink;
            }
            if resets[0] {
                (self.memory, self.processor) = (memory, processor);
                (self.more_sources, self.more_sinks) = more_peers(self.design, self.layout, self.stalls);
            }
            self.resets = [0, 1].map(|side| self.resets[side] && !resets[side]);
            self.last_transfer = self.cycle;
        }
        Ok(edges[0])
    }

    /// Resets the core from its unknown state.
    pub fn power_up(&mut self) -> Flow {
        let Some(clocks) = &self.clocks else { return self.reset() };
        let end = POWER_UP_PERIODS.max(clocks.core_clocks(POWER_UP_PERIODS));
        self.sample[Signal::Reset] = 1;
        self.sample[self.layout.port("pixel_rst")] = 1;
        while self.cycle < end {
            let next = self.next_edges();
            self.step(next, 1)?;
        }
        self.pause(2)
    }

    /// One clock of reset, in which the peers forget all that was on its way. With two clocks, the pixels' peer may run
    /// on instead, and the core must keep that port's protocol.
    pub fn reset(&mut self) -> Flow {
        self.stalls.seed = Random(self.stalls.seed).bits();
        let has_two = self.clocks.is_some();
        let is_alone =
            has_two && !self.stalls.seed.is_multiple_of(3) && self.source.keep_only_what_has_begun();
        self.note(RESET_ALONE, is_alone);
        self.resets = [true, has_two && !is_alone];
        self.sink.relax();
        self.pause(3)?;
        if has_two {
            self.until("the source's last beats", |world| world.source.queue.is_empty())?;
            self.until_output_ends()?;
            let mut lengths = self.sink.received.drain(..).map(|received| received.bytes.len());
            let (is_video, first) = (self.design.wrappers().pixels == Side::Video, lengths.next());
            let is_whole = !is_alone || !is_video || lengths.all(|length| Some(length) == first);
            rule(is_whole, "whole lines around a reset", || "a short one".into())?;
            let is_silent = self.role == Role::Decoder || first.is_none();
            rule(is_silent, "no payload of the beats around a reset", || "one".into())?;
        }
        Ok(())
    }

    /// With two clocks, waits until all that can cross to the other clock has done so.
    pub fn cross(&mut self) -> Flow {
        let [core, pixel] = CROSSING_PERIODS;
        self.pause(self.clocks.as_ref().map_or(0, |clocks| core + clocks.core_clocks(pixel)))
    }

    /// Waits until the sink has taken all that the core has for it.
    pub fn until_output_ends(&mut self) -> Flow {
        loop {
            self.until("the output's end", |world| world.sink.is_idle(&world.sample))?;
            let count = self.sink.received.len();
            self.pause(4)?;
            self.cross()?;
            if self.sink.is_idle(&self.sample) && self.sink.received.len() == count {
                return Ok(());
            }
        }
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

    pub fn pause(&mut self, clocks: u64) -> Flow {
        let end = self.cycle + clocks;
        while self.cycle < end {
            self.tick(end - self.cycle)?;
        }
        Ok(())
    }

    /// Runs until something holds. It is a hang if the core goes quiet first.
    pub fn until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) -> Flow {
        let held = self.until_quiet(what, holds)?;
        Ok(rule(held, what, || "no more transfers".into())?)
    }

    /// Runs until something holds, or until nothing has moved for longer than it takes to clear the tables and to
    /// code all that the FIFOs hold. Returns whether it holds.
    pub fn until_quiet(&mut self, what: &str, holds: impl Fn(&Self) -> bool) -> Flow<bool> {
        let fifo = self.design.video_fifo(self.role).map_or(0, |fifo| fifo.pixels);
        let patience = self.design.gap_clocks() as u64
            + 4 * u64::from(fifo)
            + (1 << 17)
            + self.patience
            + 2000 * u64::from(self.stalls.hold);
        let start = self.cycle;
        while !holds(self) {
            let quiet = self.cycle - self.last_transfer.max(start);
            if quiet >= patience {
                return Ok(false);
            }
            rule(self.transfers <= self.most_transfers, what, || "ever more transfers".into())?;
            self.tick(patience - quiet)?;
        }
        Ok(true)
    }

    pub fn high(&self, port: &str) -> bool {
        self.sample.high(self.layout.port(port))
    }

    pub fn port(&self, name: &str) -> u32 {
        self.sample[self.layout.port(name)] as u32
    }

    /// Writes some bytes of a word, and returns the response.
    pub fn write_at(&mut self, offset: usize, data: u32, strobes: u8) -> Flow<u32> {
        self.processor.start_write(offset, data, strobes);
        self.until("an answer to a write", |world| world.processor.is_idle())?;
        Ok(self.processor.answer.0)
    }

    pub fn write(&mut self, register: Register, data: u32) -> Flow {
        let response = self.write_at(register.offset, data, 0xf)?;
        Ok(rule(response == 0, "OKAY", || format!("{response} for {}", register.name))?)
    }

    pub fn read(&mut self, register: Register) -> Flow<u32> {
        self.processor.start_read(register.offset);
        self.until("an answer to a read", |world| world.processor.is_idle())?;
        let (response, data) = self.processor.answer;
        rule(response == 0, "OKAY", || format!("{response} for {}", register.name))?;
        Ok(data)
    }

    /// Gives the core a static table, unless it has that one: a table is kept.
    pub fn load(&mut self, table: &Option<Table>) -> Flow {
        let changed = table.iter().filter(|_| self.table != *table);
        for (index, entry) in changed.flat_map(|table| table.entries().iter().enumerate()).collect::<Vec<_>>()
        {
            match map::table_offset(self.design.table_address_bits())
                .filter(|_| self.design.wrappers().has_registers())
            {
                Some(window) => {
                    for engine in 0..self.design.wrappers().engines as usize {
                        self.write_at(2 * window * engine + window + 4 * index, entry.to_bits().into(), 0xf)?;
                    }
                }
                None => {
                    self.sample[Signal::TableAddress] = index as u128;
                    self.sample[Signal::TableData] = entry.to_bits().into();
                    self.sample[Signal::TableWrite] = 1;
                    self.tick(1)?;
                    self.sample[Signal::TableWrite] = 0;
                }
            }
        }
        self.table.clone_from(table);
        Ok(())
    }

    /// Runs until a clock that `random` picks among the next so many transfers, or until `ended` holds.
    pub fn until_any_clock(
        &mut self,
        random: &mut Random,
        transfers: usize,
        ended: impl Fn(&Self) -> bool,
    ) -> Flow {
        let goal = self.transfers
            + if random.one_in(5) { 0 } else { 1 + u64::from(random.below(transfers as u32 + 1)) };
        self.until("a transfer", |world| world.transfers >= goal || ended(world))?;
        let longest = random.pick(&[1, 8, 60]);
        self.pause(random.below(longest).into())
    }

    /// Checks that nothing more comes.
    pub fn rest(&mut self) -> Flow {
        self.pause(40)?;
        self.cross()?;
        let is_quiet = self.sinks().all(|sink| sink.received.is_empty() && sink.is_idle(&self.sample))
            && self.memory.is_quiet(&self.sample);
        Ok(rule(is_quiet, "no more output", || "some".into())?)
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
