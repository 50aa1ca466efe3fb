//! Several engines side by side. Each is an ordinary core for one *tile*: a strip of the raster's columns.
//!
//! ```text
//!                     ┌─► feeder ─► encoder ─► payload 0        payload 0 ─► decoder ─► collector ─┐
//! raster ─► splitter ─┤                                                                            ├─► joiner ─► raster
//!                     └─► feeder ─► encoder ─► payload 1        payload 1 ─► decoder ─► collector ─┘
//! ```
//!
//! With a side in memory, each tile's core has its own registers and rings, and all of them share the two buses. A
//! raster in memory needs no splitter, since each core reads or writes its own columns.

mod bus;
mod collect;
mod join;
mod setup;
mod signals;
mod split;
mod windows;

use super::chain;
use super::engine::Engine;
use super::memory::map;
use super::plan::Plan;
use super::shell::Shell;
use super::stage::Stage;
use crate::kit::address_bits;
use crate::wrappers::{Side, Wrappers};
pub use bus::{BusArbiter, BusTap, Offer};
pub use collect::TileCollector;
pub use join::{Joiner, PayloadGate};
pub use setup::setup_clocks;
pub use setup::{TilePlacer, TileSetup};
pub use signals::Shape;
pub use split::{Splitter, TileFeeder};
pub use windows::{LiteAnswer, RegisterWindows, WindowTap};

/// What the stages of a core with several engines know of its design.
#[derive(Clone, Copy)]
pub struct Tiles {
    /// The whole core's wrappers.
    pub wrappers: Wrappers,
    /// The plan of the stages on the raster's side. They know nothing of the payloads' side.
    pub raster: Plan,
    /// The plan of each tile's core.
    pub tile: Plan,
}

/// The name that the ports of a tile's payload stream start with, such as `m03_axis`.
pub fn payload_port(encodes: bool, number: usize) -> String {
    format!("{}{number:02}_axis", if encodes { "m" } else { "s" })
}

impl Tiles {
    fn engines(&self) -> usize {
        self.wrappers.engines as usize
    }

    fn shape(&self) -> Shape {
        Shape {
            engines: self.engines(),
            max_width: self.raster.max_width,
            widest_tile: self.tile.max_width,
            beat: self.raster.pixel_bits,
            word: self.tile.pixel_bits,
        }
    }

    /// The stages that take the place of one coder: from the raster's stream to the payloads' ports, or back.
    pub(super) fn stages(&self, engine: &dyn Fn() -> Engine) -> Vec<Stage> {
        let has_stream = self.wrappers.pixels != Side::Memory;
        let mut stages = Vec::new();
        stages.extend(has_stream.then(|| [self.setup(), self.splitter_or_joiner()]).into_iter().flatten());
        stages.extend(self.tile.has_jobs().then(|| self.buses()).into_iter().flatten());
        for number in 0..self.engines() {
            stages.extend(has_stream.then(|| self.buffer(number)).into_iter().flatten());
            stages.extend(self.core(number, engine()));
        }
        stages
    }

    fn setup(&self) -> Stage {
        let (encodes, tiles) = (self.raster.encodes(), "The pixels in a row of each tile but the last.");
        let stage = Stage::new("setup", TileSetup::new(self.shape(), !encodes))
            .input("cfg_tile_width", 16, tiles)
            .bind("width", "rest0")
            .bind("uncovered", &format!("rest{}", self.engines()));
        match (encodes, self.tile.has_jobs()) {
            (true, _) if self.raster.has_video() => {
                stage.bind("cfg_width", "page_width").constant("cfg_height", 0)
            }
            (true, _) => stage.constant("cfg_height", 0),
            (false, true) => stage.bind("requested", "tile0_pixels_tvalid"),
            (false, false) => stage.bind("requested", "s00_axis_tvalid"),
        }
        .bind("finished", "payload_left")
    }

    fn splitter_or_joiner(&self) -> Stage {
        let (plan, has_port) = (&self.raster, !self.raster.has_video());
        let stage = if plan.encodes() {
            let stage = Stage::new("splitter", Splitter::new(self.shape()));
            if has_port { stage.takes_packets(plan) } else { stage }
        } else {
            let stage = Stage::new("joiner", Joiner::new(self.shape()))
                .or_else("output_ended", 1)
                .expose("damaged")
                .narrow("damaged", self.engines());
            if has_port { stage.gives_packets(plan) } else { stage }
        };
        stage.any_of("tile").bind("finished", "payload_left")
    }

    /// The stages between the raster and a tile's core.
    fn buffer(&self, number: usize) -> [Stage; 2] {
        let (shape, own) = (self.shape(), |name: &str| format!("tile{number}_{name}"));
        let placer = Stage::new(&own("placer"), TilePlacer::new(shape))
            .bind("start", &format!("start{number}"))
            .or_else("start", 0)
            .bind("rest", &format!("rest{number}"))
            .bind("next_start", &format!("start{}", number + 1))
            .bind("next_rest", &format!("rest{}", number + 1));
        let buffer = match self.raster.encodes() {
            true => Stage::new(&own("feeder"), TileFeeder::new(shape, !self.tile.has_jobs())),
            false => Stage::new(&own("collector"), TileCollector::new(shape, number, self.tile.has_jobs())),
        };
        [placer, buffer.bind("core", &own("pixels"))].map(|stage| stage.bind("span", &own("span")))
    }

    /// A tile's core, with its payload's ports or its taps on the buses.
    fn core(&self, number: usize, engine: Engine) -> Vec<Stage> {
        let (plan, own) = (&self.tile, |name: &str| format!("tile{number}_{name}"));
        let port = payload_port(plan.encodes(), number);
        let (pixels, payload) = if plan.encodes() { ("s_axis", "m_axis") } else { ("m_axis", "s_axis") };
        let core = match plan.has_jobs() {
            true => Stage::new(&own("core"), chain::system(plan, engine)),
            false => Stage::new(&own("core"), Shell::of(plan, engine)),
        };
        let core = core.bind(pixels, &own("pixels")).bind(payload, &port).or_else("s_axis_tkeep", 0);
        let core = match self.wrappers.payload {
            Side::Memory => core,
            _ if plan.encodes() => core.packet_output_ports(plan, &port),
            _ => core.packet_input_ports(plan, &port),
        };
        if plan.has_jobs() {
            return Self::on_buses(number, core).into();
        }
        let core = core
            .bind("cfg_width", &own("span_width"))
            .bind("cfg_height", "height")
            .bind("error", &own("error"))
            .or_else("table", 0);
        if plan.encodes() {
            return vec![core];
        }
        let gate = Stage::new(&own("gate"), PayloadGate::default())
            .bind("used", &own("span_used"))
            .bind("port", &port)
            .bind("core", &own("payload"));
        vec![
            gate,
            core.bind("s_axis_tvalid", &own("payload_tvalid")).bind("s_axis_tready", &own("payload_tready")),
        ]
    }

    fn on_buses(number: usize, core: Stage) -> [Stage; 3] {
        let own = |name: &str| format!("tile{number}_{name}");
        let core = core.bind("m_axi", &own("axi")).bind("s_axil", &own("axil")).bind("irq", &own("irq"));
        let from_ports = ["s_axil_awprot", "s_axil_wdata", "s_axil_wstrb", "s_axil_wvalid"]
            .into_iter()
            .chain(["s_axil_bready", "s_axil_arprot", "s_axil_rready"])
            .map(|pin| (pin, pin));
        let from_switches = [
            ("s_axil_awaddr", "lite_write_offset"),
            ("s_axil_araddr", "lite_read_offset"),
            ("m_axi_rdata", "shared_rdata"),
            ("m_axi_rresp", "shared_rresp"),
            ("m_axi_rlast", "shared_rlast"),
            ("m_axi_bresp", "shared_bresp"),
        ];
        let core = from_ports.chain(from_switches).fold(core, |core, (pin, signal)| core.bind(pin, signal));
        [
            core.constant("m_axi_rid", 0).constant("m_axi_bid", 0),
            Stage::new(&own("bus_tap"), BusTap::new(number)).bind("axi", &own("axi")),
            Stage::new(&own("window"), WindowTap::new(number))
                .bind("axil", &own("axil"))
                .bind("tile_irq", &own("irq")),
        ]
    }

    /// The two buses' ports, and what shares them among the tiles.
    fn buses(&self) -> [Stage; 2] {
        let (window, ids) = (map::address_bits(self.tile.table_address_bits), address_bits(self.engines()));
        let windows = Stage::new("windows", RegisterWindows::new(self.engines(), window))
            .any_of("answer")
            .expose("irq")
            .expose("s_axil")
            .narrow("s_axil_awaddr", window + ids)
            .narrow("s_axil_araddr", window + ids);
        let arbiter = Stage::new("arbiter", BusArbiter::new(&self.wrappers)).any_of("offer");
        [windows, arbiter.gives_master(&self.wrappers, ids)]
    }
}
