//! A wrapped core's counts of what it has thrown away, against what its source has sent.

use std::ops::RangeInclusive;

use skewbit_hdl::system::memory::map;

use super::Flow;
use super::channel::rule;
use super::frames::Frame;
use super::world::World;
use crate::Packet;

/// The most bytes at a good payload's end that a decoder can do without.
const END_BYTES: usize = 4;
/// The clocks after which a beat at the port is in the counts.
const LATENCY: u64 = 6;

/// The counts at one moment, and by how much each may grow from there.
pub struct Losses {
    before: [u32; 2],
    /// The frames that must be dropped, and those that may be.
    dropped: (u32, u32),
    /// The beats that must be discarded, and those that may be.
    discarded: (u32, u32),
}

fn counts(world: &mut World) -> Flow<[u32; 2]> {
    world.pause(LATENCY)?;
    world.cross()?;
    Ok(match world.design.wrappers().has_registers() && !world.has("discarded") {
        true => [world.read(map::DROPPED)?, world.read(map::DISCARDED)?],
        false => [world.port("dropped"), world.port("discarded")],
    })
}

impl Losses {
    pub fn from_now(world: &mut World) -> Flow<Self> {
        let before = counts(world)?;
        rule(world.transfers > 0 || before == [0; 2], "no losses before the first beat", || {
            format!("{before:?}")
        })?;
        Ok(Self { before, dropped: (0, 0), discarded: (0, 0) })
    }

    /// Notes that a number of beats in this range is discarded.
    pub fn discards(&mut self, beats: RangeInclusive<u32>) {
        self.discarded = (self.discarded.0 + beats.start(), self.discarded.1 + beats.end());
    }

    /// Notes a packet. All of a refused one is discarded, any part of a faulty one, and at most the end of a good one.
    pub fn unread(&mut self, packet: &Packet, is_refused: bool) {
        let beats = packet.stream.len() as u32;
        match packet.scenario {
            _ if is_refused => self.discards(beats..=beats),
            Some((_, Some(_))) => self.discards(0..=beats),
            _ => self.discards(0..=END_BYTES.div_ceil(packet.stream.lanes) as u32),
        }
    }

    /// Notes a frame that has started a page. Any part of a page that is not whole may be discarded.
    pub fn taken(&mut self, frame: &Frame, is_whole: bool) {
        let strays = frame.beats - frame.page_beats;
        match frame.page {
            Some(_) => self.discards(strays..=if is_whole { strays } else { frame.beats }),
            None => self.discards(0..=frame.beats),
        }
    }

    /// Notes a frame that has started no page.
    pub fn dropped(&mut self, frame: &Frame) {
        self.dropped = (self.dropped.0 + 1, self.dropped.1 + 1);
        self.discards(frame.beats..=frame.beats);
    }

    /// Notes that a frame which counts as taken may have come just after its job was aborted.
    pub fn may_drop_one(&mut self) {
        self.dropped.1 += 1;
    }

    pub fn check(self, world: &mut World) -> Flow {
        let after = counts(world)?;
        let bounds = [("dropped frames", self.dropped), ("discarded beats", self.discarded)];
        for (index, (what, (least, most))) in bounds.into_iter().enumerate() {
            let count = after[index].wrapping_sub(self.before[index]);
            rule((least..=most).contains(&count), &format!("{least} to {most} {what}"), || {
                count.to_string()
            })?;
        }
        Ok(())
    }
}
