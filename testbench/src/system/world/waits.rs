//! Lets clocks pass until something has happened, and tells a hang from a long wait.

use skewbit_model::patterns::Random;

use super::World;
use crate::system::Flow;
use crate::system::channel::rule;

/// A beat or a reset crosses to the other clock within so many periods of `clk`, and then so many of `pixel_clk`.
const CROSSING_PERIODS: [u64; 2] = [48, 16];

impl World<'_> {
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
}
