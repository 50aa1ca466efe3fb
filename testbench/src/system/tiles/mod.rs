//! Cores with several engines. Each tile is judged as an image of its own.

mod jobs;

use skewbit_hdl::{Role, Side, Tiling, Wrappers};
use skewbit_model::patterns::Random;
use skewbit_model::{Bitmap, stride, tiles};

use super::frames::frames;
use super::judge::{self, same, same_bytes};
use super::losses::Losses;
use super::streams::{Item, packet_items};
use super::world::World;
use super::{Flow, video};
use crate::fault::Fault;
use crate::packet::Expected;
use crate::{Error, Packet};
use jobs::Jobs;

const IDLE_ENGINE: &str = "an image that leaves an engine without a tile";
const SHARED_BEAT: &str = "a beat with pixels of two tiles";
const ONE_DAMAGED: &str = "a damaged tile beside a good one";

pub fn bins(wrappers: &Wrappers, role: Role) -> Vec<&'static str> {
    let bins =
        [(true, IDLE_ENGINE), (wrappers.is_on_streams(), SHARED_BEAT), (role == Role::Decoder, ONE_DAMAGED)];
    bins.into_iter().filter_map(|(applies, name)| applies.then_some(name)).collect()
}

/// One tile: what its engine gets, and what that engine must give.
struct Tile {
    /// The index of its first byte in a row of the raster.
    first_byte: usize,
    packet: Packet,
    expected: Expected,
}

/// One image on its way through the core.
struct Page<'a> {
    packet: &'a Packet,
    fault: Option<Fault>,
    random: Random,
    /// `cfg_width` and `cfg_tile_width`.
    widths: (u32, u32),
    is_refused: bool,
    /// The image that the tiles are cut from.
    image: Bitmap,
    tiles: Vec<Tile>,
    /// The beats of an encoder's raster.
    items: Vec<Item>,
    /// An encoder's raster has a fault of framing.
    is_misframed: bool,
    /// The beats of an encoder's input, and those of them that lie outside the raster.
    beats: (u32, u32),
}

impl<'a> Page<'a> {
    fn new(world: &mut World, packet: &'a Packet, tiling: Tiling, asked: Option<u32>) -> Flow<Self> {
        let (design, role, (seed, fault)) = (world.design, world.role, packet.scenario.unwrap_or((0, None)));
        let tile_width = packet.tile_width.or(asked).unwrap_or(tiling.tile_width(packet.width));
        if !tiling.takes(packet.width, tile_width) {
            let (least, Tiling { unit, widest, .. }) = (tiling.tile_width(packet.width), tiling);
            let range = format!("a multiple of {unit} from {least} to {widest}");
            return Err(Error::Input(format!("the tiles' width must be {range}, not {tile_width}")).into());
        }
        let mut random = Random(seed ^ 0x7117);
        let too_narrow = tiling.tile_width(packet.width) - tiling.unit;
        let widths = match fault {
            Some(Fault::ZeroWidth) => (0, tile_width),
            Some(Fault::TooWide) => (design.max_width() + 1, tiling.widest),
            Some(Fault::BadTileWidth) => {
                (packet.width, random.pick(&[0, too_narrow, tile_width + 4, tiling.widest + tiling.unit]))
            }
            _ => (packet.width, tile_width),
        };
        let image = packet.original.as_deref().expect("a tiled packet keeps its image").clone();
        let is_refused = widths != (packet.width, tile_width);
        let (tiles, items) = Default::default();
        let mut page = Self {
            packet,
            fault,
            random,
            widths,
            is_refused,
            image,
            tiles,
            items,
            is_misframed: false,
            beats: (0, 0),
        };
        if role == Role::Encoder {
            page.make_beats(world)?;
        }

        let columns: Vec<_> = tiles::columns(packet.width, tile_width).collect();
        let victim = page.random.below(columns.len() as u32) as usize;
        for (index, columns) in columns.into_iter().enumerate() {
            let (first_byte, own) = (columns.start as usize / 8, page.image.columns(columns)?);
            let mut own = Packet::of(design.of_engine(), role, &own, packet.table.clone())?;
            if role == Role::Decoder && index == victim && !is_refused {
                own.scenario = packet.scenario;
                own.spoil(design.of_engine(), role);
            }
            let mut expected = own.expected(design.of_engine(), role)?;
            if own.scenario.is_some() && fault == Some(Fault::WrongHeight) {
                own.height =
                    if own.height > 1 && page.random.one_in(2) { own.height - 1 } else { own.height + 1 };
                expected = Expected::Untrusted(None);
            }
            page.tiles.push(Tile { first_byte, packet: own, expected });
        }
        world.note(IDLE_ENGINE, page.tiles.len() < tiling.engines as usize);
        world.note(SHARED_BEAT, page.tiles.len() > 1 && !tile_width.is_multiple_of(tiling.beat_pixels));
        Ok(page)
    }

    /// Makes an encoder's input, and changes the image to the one that this input stands for.
    fn make_beats(&mut self, world: &World) -> Flow {
        match world.design.wrappers().pixels {
            Side::Video => {
                let frame = frames(world.design, self.packet)?.swap_remove(0);
                self.beats = (frame.beats, frame.beats - frame.page_beats);
                (self.items, self.is_misframed) = (frame.items, frame.is_misframed);
                self.image = frame.page.expect("the packet has its image");
            }
            Side::Stream => {
                let mut sent = self.packet.clone();
                if matches!(self.fault, Some(Fault::MisplacedLast | Fault::DirtyPadding)) {
                    sent.spoil(world.design, Role::Encoder);
                }
                self.items = packet_items(&sent, Role::Encoder, (0, 0)).collect();
                self.beats = (sent.stream.len() as u32, 0);
                let (length, row) =
                    (sent.stream.bytes.len(), stride(sent.width).next_multiple_of(sent.stream.lanes));
                sent.stream.bytes.resize(length.next_multiple_of(row), 0);
                let raster = judge::raster(&sent.stream, sent.width);
                self.image = Bitmap::from_raster(sent.width, length.div_ceil(row) as u32, raster)?;
                self.is_misframed = !length.is_multiple_of(row);
            }
            _ => {}
        }
        let widths = self.widths;
        self.items.iter_mut().for_each(|item| set_widths(item, widths));
        Ok(())
    }

    /// Gives the sources this image's beats.
    fn feed(&self, world: &mut World) {
        world.source.queue.extend(&self.items);
        let has_payloads = world.role == Role::Decoder && world.design.wrappers().payload == Side::Stream;
        for (index, tile) in self.tiles.iter().enumerate().filter(|_| has_payloads) {
            let mut items: Vec<_> =
                packet_items(&tile.packet, Role::Decoder, (0, self.image.height())).collect();
            set_widths(&mut items[0], self.widths);
            world.source_of(index).queue.extend(items);
        }
    }

    /// Notes what the core may throw away of this image.
    fn note_losses(&self, world: &World, losses: &mut Losses) {
        let ((all, strays), wrappers) = (self.beats, world.design.wrappers());
        let may_overflow = wrappers.source_rate.is_some() && self.packet.scenario.is_some();
        match world.role {
            // A refused page of video shows in `error` alone.
            Role::Encoder if self.is_refused && wrappers.pixels == Side::Video => losses.discards(0..=all),
            Role::Encoder if self.is_refused => losses.discards(all..=all),
            Role::Encoder => losses.discards(strays..=if may_overflow { all } else { strays }),
            Role::Decoder if self.is_refused => {}
            Role::Decoder => self.tiles.iter().for_each(|tile| losses.unread(&tile.packet, false)),
        }
    }

    /// An encoder discards an image whose sizes are out of range, and a decoder takes none of it.
    fn judge_refusal(&self, world: &mut World) -> Flow {
        let before = world.sources().map(|source| source.beats).sum::<u64>();
        if world.role == Role::Encoder {
            world.until("the refused image's beats", |world| world.source.queue.is_empty())?;
        }
        world.until("error for a size out of range", |world| world.high("error"))?;
        world.pause(2 * world.design.video_fifo(world.role).map_or(50, |fifo| fifo.pixels.into()))?;
        if world.role == Role::Decoder {
            same("beats taken", before, world.sources().map(|source| source.beats).sum())?;
            (0..self.tiles.len()).for_each(|tile| world.source_of(tile).withdraw());
            world.pause(80)?;
        }
        world.rest()
    }

    /// Compares each tile's payload with the model's. `stored` has those in memory, with `None` for a job that failed.
    fn judge_payloads(&self, world: &mut World, stored: Option<Vec<Option<Vec<u8>>>>) -> Flow {
        // A job that fails may end before its raster has passed.
        if self.fault == Some(Fault::BusError) {
            world.until("the raster's beats", |world| world.source.queue.is_empty())?;
            world.pause(8 + world.design.video_fifo(world.role).map_or(0, |fifo| fifo.pixels.into()))?;
        }
        let (mut payloads, mut error) = (stored.unwrap_or_default(), world.port("error"));
        for tile in payloads.len()..self.tiles.len() {
            world.until("a tile's payload", |world| {
                world.sinks().nth(tile).is_some_and(|sink| !sink.received.is_empty())
            })?;
            let received = world.sink_of(tile).received.pop_front().expect("it has come");
            same("tuser", [false; 3], received.user)?;
            error = received.reports[0];
            payloads.push(Some(received.bytes));
        }
        if world.design.wrappers().pixels == Side::Video {
            let may_overflow =
                world.design.wrappers().source_rate.is_some() && self.packet.scenario.is_some();
            if may_overflow && world.high("overflow") {
                return Ok(());
            }
            let flags = ["overflow", "framing", "error"].map(|port| world.high(port));
            same("overflow, framing and error", [false, self.is_misframed, false], flags)?;
            judge::reports(self.image.raster(), self.image.width(), world.port("rows"), world.port("crc"))?;
        } else {
            same("error", self.is_misframed, error == 1)?;
        }
        for (tile, payload) in self.tiles.iter().zip(payloads) {
            if let (Expected::Exactly(expected, _), Some(payload)) = (&tile.expected, payload) {
                same_bytes(&expected.bytes, &payload)?;
                world.output.extend(payload);
            }
        }
        Ok(())
    }

    /// Compares each tile of a decoder's raster with the model's. `stored` is the raster if it is in memory.
    fn judge_raster(&self, world: &mut World, stored: Option<Vec<u8>>) -> Flow {
        let (wrappers, width) = (*world.design.wrappers(), self.image.width());
        let is_bad = |tile: &Tile| matches!(tile.expected, Expected::Untrusted(_));
        let damaged = self.tiles.iter().rfold(0, |bits, tile| bits << 1 | u32::from(is_bad(tile)));
        world.note(ONE_DAMAGED, damaged != 0 && self.tiles.len() > 1);
        let raster = if let Some(raster) = stored {
            raster
        } else {
            let count = if wrappers.pixels == Side::Video { self.image.height() as usize } else { 1 };
            world.until("the raster", |world| world.sink.received.len() >= count)?;
            let lines: Vec<_> = world.sink.received.drain(..count).collect();
            let ([error, .., marks], last) = (lines[count - 1].reports, &lines[count - 1]);
            same("error and damaged", (damaged != 0, damaged), (error == 1, marks))?;
            if wrappers.pixels == Side::Video {
                judge::video_raster(&lines, width, &wrappers)?
            } else {
                same("tuser", [false, damaged != 0], [last.user[1], last.user[2]])?;
                let lanes = world.design.tiling().map_or(1, |tiling| tiling.beat_pixels as usize / 8);
                let rows = last.bytes.chunks(stride(width).next_multiple_of(lanes));
                let black = |row: &[u8]| row.iter().skip(stride(width)).any(|&byte| byte != 0);
                same("black beyond the width", false, damaged == 0 && rows.clone().any(black))?;
                rows.flat_map(|row| row.iter().take(stride(width))).copied().collect()
            }
        };
        same("the raster's bytes", self.image.raster().len(), raster.len())?;
        for Tile { first_byte, packet, expected } in &self.tiles {
            let Expected::Exactly(beats, _) = expected else { continue };
            let own =
                raster.chunks(stride(width)).flat_map(|row| &row[*first_byte..][..stride(packet.width)]);
            same_bytes(&judge::raster(beats, packet.width), &own.copied().collect::<Vec<_>>())?;
        }
        world.output.extend(raster);
        Ok(())
    }
}

/// Puts the widths into an item that starts an image.
fn set_widths(item: &mut Item, (width, tile_width): (u32, u32)) {
    if let Some(size) = &mut item.size {
        (size.0, item.tile_width) = (width, Some(tile_width));
    }
}

/// Runs images through a core with several engines. `tile_width` is for the packets that have none of their own.
pub fn run(world: &mut World, packets: &[Packet], tile_width: Option<u32>) -> Flow {
    let (tiling, wrappers) = (world.design.tiling().expect("the core has tiles"), *world.design.wrappers());
    let pages = packets.iter().map(|packet| Page::new(world, packet, tiling, tile_width));
    let mut pages = pages.collect::<Flow<Vec<_>>>()?;
    let is_plain = |page: &Page| !page.is_refused && page.fault != Some(Fault::Reset);
    let follows = |a: &Page, b: &Page| {
        wrappers.is_on_streams() && is_plain(a) && is_plain(b) && a.packet.table == b.packet.table
    };
    for group in pages.chunk_by_mut(follows) {
        world.load(&group[0].packet.table)?;
        video::rest(world)?;
        // With a side in memory, some cores count only in each tile's registers, as a core of one engine does.
        let mut losses = world.has("discarded").then(|| Losses::from_now(world)).transpose()?;
        let jobs = wrappers.has_registers().then(|| Jobs::prepare(world, &mut group[0])).transpose()?;
        let start = world.cycle;
        jobs.iter().try_for_each(|jobs| jobs.start(world))?;
        group.iter().for_each(|page| page.feed(world));
        if group[0].fault == Some(Fault::Reset) {
            let beats = world.sources().map(|source| source.queue.len()).sum::<usize>();
            let has_ended =
                |world: &World| world.high("irq") || world.sinks().any(|sink| !sink.received.is_empty());
            world.until_any_clock(&mut group[0].random, 2 * beats + 20, has_ended)?;
            world.reset()?;
            world.image += 1;
            continue;
        }
        for page in group {
            video::expect_lines(world, page.packet);
            losses.iter_mut().for_each(|losses| page.note_losses(world, losses));
            let stored = jobs.as_ref().map(|jobs| jobs.finish(world, page)).transpose()?;
            let stored = stored.filter(|_| wrappers.sides(world.role).1 == Side::Memory);
            match world.role {
                _ if page.is_refused => page.judge_refusal(world)?,
                Role::Encoder => page.judge_payloads(world, stored)?,
                Role::Decoder => {
                    page.judge_raster(world, stored.and_then(|mut stored| stored.swap_remove(0)))?
                }
            }
            world.image += 1;
        }
        world.busy_clocks += world.cycle - start;
        world.until("the last beats", |world| world.sources().all(|source| source.queue.is_empty()))?;
        // The core reads the next sizes only after its engines have cleared their tables.
        world.pause(if wrappers.is_on_streams() { 4 } else { world.design.gap_clocks() as u64 + 8 })?;
        world.cross()?;
        losses.into_iter().try_for_each(|losses| losses.check(world))?;
    }
    Ok(())
}
