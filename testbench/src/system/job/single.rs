//! One job through the registers, run as a driver would run it.

use skewbit_hdl::system::memory::map;
use skewbit_hdl::{Role, Side};

use super::setup::Job;
use super::verdict::Ending;
use crate::fault::Fault;
use crate::system::channel::rule;
use crate::system::judge::same;
use crate::system::regions::{Buffer, written};
use crate::system::world::World;
use crate::system::*;

impl Job<'_> {
    /// The input's buffer, and the output's.
    fn buffers(&self, world: &World) -> (&Buffer, &Buffer) {
        if world.role == Role::Encoder {
            (&self.raster, &self.payload)
        } else {
            (&self.payload, &self.raster)
        }
    }

    /// Writes the settings, some of them by halves, and starts.
    fn start(&mut self, world: &mut World) -> Flow {
        world.memory.begin(self.manner);
        let (read, written) = self.buffers(world);
        let sides = world.design.wrappers().sides(world.role);
        if sides.0 == Side::Memory && !self.is_bad_setting {
            world.memory.readable.grant(read, self.input.clone());
        }
        if sides.1 == Side::Memory && !self.is_bad_setting {
            world.memory.writable.grant(written, Vec::new());
        }
        world.load(&self.packet.table)?;
        for (register, value) in self.settings.clone().into_iter().chain([(map::IRQ_ENABLE, map::DONE)]) {
            if self.random.one_in(4) {
                let mask =
                    if world.design.registers(world.role).contains(&register) { register.mask() } else { 0 };
                // Real settings leave most bits zero.
                for value in [self.random.bits() as u32, value] {
                    world.write_at(register.offset, value ^ 0xff00_ff00, 0b0101)?;
                    world.write_at(register.offset, value ^ 0x00ff_00ff, 0b1010)?;
                    same(register.name, value & mask, world.read(register)?)?;
                }
            } else {
                world.write(register, value)?;
            }
        }
        world.write(map::CONTROL, map::START)
    }

    /// Runs it to its end, and returns STATUS. `None` if it was reset.
    fn finish(&mut self, world: &mut World) -> Flow<Option<u32>> {
        let (start, transfers) = (world.cycle, world.transfers);
        world.pause(3)?;
        // The job has its own copy of the settings.
        if self.packet.scenario.is_some() && self.random.one_in(2) {
            for (register, value) in self.settings.clone() {
                world.write(register, !value)?;
            }
        }
        let mut must_abort = false;
        if matches!(self.fault, Some(Fault::Abort | Fault::Reset)) {
            let beats = world.source.queue.len() + self.packet.stream.len();
            if world.design.wrappers().sides(world.role).1 == Side::Stream && !self.random.one_in(3) {
                world.until("the output", |world| world.high("irq") || !world.sink.is_idle(&world.sample))?;
            } else {
                world.until_any_clock(&mut self.random, beats, |world| world.high("irq"))?;
            }
            if self.fault == Some(Fault::Reset) {
                return world.reset().map(|()| None);
            }
            world.write(map::CONTROL, map::ABORT)?;
            must_abort = world.source.queue.len() > 1;
        }
        if self.fault == Some(Fault::BlockedPayload) {
            self.block_payload(world)?;
        }
        world.until("the job's end", |world| world.high("irq"))?;
        world.busy_clocks += world.cycle - start;
        rule(world.memory.is_quiet(&world.sample), "DONE after the bus's last answer", || {
            "DONE before".into()
        })?;
        let (status, cause) = (world.read(map::STATUS)?, world.read(map::CAUSE)?);
        let is_aborted = cause & map::ABORTED != 0;
        world.note(CUT_SHORT, is_aborted && world.transfers > transfers);
        world.note(READ_FAILS, world.memory.failed[0]);
        world.note(WRITE_FAILS, world.memory.failed[1]);
        same(
            "BUSY, DONE and BUS_ERROR",
            map::DONE + u32::from(world.memory.failed.contains(&true)) * map::BUS_ERROR,
            status & (map::BUSY | map::DONE | map::BUS_ERROR),
        )?;
        same("ABORTED only after an abort", false, is_aborted && self.fault != Some(Fault::Abort))?;
        // A job that still lacked input cannot have ended before the abort, unless that input had overflowed.
        rule(is_aborted || !must_abort || cause & map::OVERFLOW != 0, "ABORTED", || {
            "a job that ran on".into()
        })?;
        Ok(Some(status))
    }

    /// Blocks the memory while a frame passes, but for its last two beats. If the FIFO has overflowed by then, the
    /// page must end without them.
    fn block_payload(&self, world: &mut World) -> Flow {
        let beats = world.source.queue.len();
        let mut last = world.source.queue.split_off(if beats > 2 { beats - 2 } else { beats });
        world.memory.manner.is_blocked = true;
        world.until("the frame's beats", |world| world.source.queue.is_empty())?;
        world.cross()?;
        world.memory.manner.is_blocked = false;
        let has_ended = world.until_quiet("the job's end", |world| world.high("irq"))?;
        world.source.queue.append(&mut last);
        world.until("the job's end", |world| world.high("irq"))?;
        let is_cut = world.read(map::ROWS)? + 2 < self.packet.height;
        Ok(rule(has_ended || !is_cut, "a page to end where it overflows", || "one that waits".into())?)
    }

    /// Starts, runs and judges it. `feed` fills the source. Returns whether the page is whole, or `None`
    /// if the core was reset.
    pub fn run(mut self, world: &mut World, feed: impl FnOnce(&mut World) -> Flow) -> Flow<Option<bool>> {
        self.start(world)?;
        if !self.is_bad_setting {
            // A job that waits for its stream cannot have ended. It ignores a second start, and guards its table.
            if self.packet.scenario.is_some() && world.design.wrappers().sides(world.role).0 == Side::Stream {
                world.write(map::CONTROL, map::START)?;
                same("STATUS", map::BUSY, world.read(map::STATUS)?)?;
                if let Some(window) = map::table_offset(world.design.table_address_bits()) {
                    same("SLVERR", 2, world.write_at(window, 0x1f, 0xf)?)?;
                }
            }
            feed(world)?;
        }
        let Some(status) = self.finish(world)? else { return Ok(None) };
        let [cause, bytes, rows, crc] =
            [map::CAUSE, map::BYTES, map::ROWS, map::CRC].map(|register| world.read(register));
        let written = written(world.memory.writable.revoke(self.buffers(world).1.address));
        let ending = Ending {
            status,
            cause: cause?,
            results: [bytes?, rows?, crc?],
            written,
            had_bad_descriptor: false,
        };
        let received = ending.received(world)?;
        self.judge(world, &ending, &received)?;
        // The bits hold until they are written with 1, or until the next start.
        if self.random.one_in(2) {
            world.write(map::STATUS, !map::DONE)?;
            same("STATUS and irq", (map::DONE, true), (world.read(map::STATUS)?, world.high("irq")))?;
            world.write(map::STATUS, map::DONE)?;
            same("STATUS and irq", (0, false), (world.read(map::STATUS)?, world.high("irq")))?;
        }
        Ok(Some(ending.is_whole()))
    }
}
