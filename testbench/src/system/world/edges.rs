//! Moves the core and its peers from one clock edge to the next, and through resets.

use std::hash::Hash;

use skewbit_hdl::{Role, Side};
use skewbit_model::patterns::Random;

use super::{World, more_peers, peers};
use crate::sample::Signal;
use crate::system::channel::rule;
use crate::system::{Flow, RESET_ALONE};

/// An inner block's reset may come so many clocks after the core's.
const RESET_CLOCKS: u64 = 4;
/// Both resets of a core with two clocks are high for so many periods of each clock, at power-up.
const POWER_UP_PERIODS: u64 = 16;

impl World<'_> {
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
    pub(super) fn tick(&mut self, most: u64) -> Flow {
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
}
