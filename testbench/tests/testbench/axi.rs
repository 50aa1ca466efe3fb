//! Proofs of the memory wrapper's buses, on its blocks as the Verilog writer emits them. ABC's `pdr` finds its own
//! invariants, so all but one are unbounded. The properties are in `../proofs/axi`.

use std::fs;
use std::path::Path;
use std::process::Command;

use skewbit_hdl::stream::Fifo;
use skewbit_hdl::system::memory::{Job, LitePort, Reader, Writer};
use skewbit_hdl::{Design, Role, U};
use skewbit_model::Preset;
use skewbit_synth::tool::Tool;

use crate::faults::plant;
use crate::proofs::module;

/// The bits of each proof's output `covers`.
const COVERS: usize = 4;
/// The clocks from reset within which each cover is reached and each fault shows, and which the bounded proof spans.
const CLOCKS: usize = 17;
/// The properties whose proof is bounded.
const BOUNDED: &str = "bursts.sv";

/// Makes `asserts.aig` and `covers.aig` from a block and the properties in a file.
fn compile(folder: &Path, block: &str, properties: &str, defines: &str) {
    let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/proofs/axi");
    let read = |name| fs::read_to_string(sources.join(name)).unwrap();
    fs::create_dir_all(folder).unwrap();
    fs::write(folder.join("block.v"), block).unwrap();
    fs::write(folder.join("properties.sv"), read("common.sv") + &read(properties)).unwrap();
    // In most proofs a RAM may give any word at all, so nothing depends on what it holds.
    let rams = if ["queue.sv", BOUNDED].contains(&properties) { "memory" } else { "cutpoint t:$memrd*" };
    let script = read("compile.ys").replace("@DEFINES@", defines).replace("@RAMS@", rams);
    fs::write(folder.join("compile.ys"), script).unwrap();
    Tool::YOSYS.run(folder, "yosys.log", &["compile.ys".to_string()]).unwrap();
}

/// Runs ABC on a compiled file, and returns what it prints.
fn solve(folder: &Path, file: &str, commands: &str) -> String {
    let script = format!("read {file}.aig; fold; strash; {commands}");
    let output = Command::new("berkeley-abc").current_dir(folder).args(["-c", &script]).output();
    String::from_utf8(output.expect("the proofs need ABC: apt install berkeley-abc").stdout).unwrap()
}

/// The properties hold, each cover is reached, and a planted fault is disproved. The files stay in `target/tmp`.
fn prove(name: &str, block: &str, (properties, defines): (&str, &str), [module, signal, fault]: [&str; 3]) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("proofs").join(name);
    compile(&folder, block, properties, defines);
    let search = format!("bmc3 -F {CLOCKS} -T 300");
    let (method, verdict) = match properties {
        BOUNDED => (search.as_str(), format!("No output asserted in {CLOCKS} frames")),
        _ => ("scorr; dc2; pdr -T 300", "Property proved".into()),
    };
    let log = solve(&folder, "asserts", method);
    assert!(log.contains(&verdict), "{log}");

    for cover in 0..COVERS {
        let log = solve(&folder, "covers", &format!("cone -s -O {cover}; {search}"));
        assert!(log.contains("was asserted in frame"), "cover {cover}: {log}");
    }

    let folder = folder.join("faulty");
    compile(&folder, &plant(block, module, signal, fault), properties, defines);
    let log = solve(&folder, "asserts", &search);
    assert!(log.contains("was asserted in frame"), "{log}");
}

fn design() -> Design {
    Design::new(Preset::Paper.coder(), Design::DEFAULT_MAX_WIDTH).unwrap()
}

const BUFFER: &str = "idle run buffer.address:32 buffer.stride:32 buffer.last_byte:32 buffer.lines:24";
const REQUESTS: &str = "requests_valid requests_data.address:32 requests_data.length:4 quiet";

/// A writer from beats of 2 bytes to a bus of 4.
fn writer(is_raster: bool) -> String {
    let inputs = format!(
        "{BUFFER} room:32 sink_valid sink_data.bytes:128 sink_data.line_end sink_data.last_byte:4 sink_last \
         requests_ready words_ready answered"
    );
    let outputs = format!("{REQUESTS} sink_ready words_valid words_data:128 words_last strobes:16 full");
    module(Writer::new(2, 4, is_raster), "writer", &inputs, &outputs)
}

#[test]
fn each_register_access_is_answered_once() {
    let inputs = "reset bus_awaddr:32 bus_awprot:3 bus_awvalid bus_wdata:32 bus_wstrb:4 bus_wvalid bus_bready \
                  bus_araddr:32 bus_arprot:3 bus_arvalid bus_rready busy shown:32";
    let outputs =
        "bus_awready bus_wready bus_bresp:2 bus_bvalid bus_arready bus_rdata:32 bus_rresp:2 bus_rvalid";
    let block = module(LitePort::new(&design()), "lite", inputs, outputs);
    prove("lite", &block, ("lite.sv", ""), ["lite", "acknowledging", "@ & writing"]);
}

#[test]
fn a_job_ends_only_on_a_quiet_bus() {
    let inputs = "reset start_job abort_job registers.width:32 registers.height:32 registers.stride:32 \
                  registers.threshold:8 registers.raster:32 registers.payload:32 registers.payload_bytes:32 \
                  events.input_ends events.output_ended events.read_quiet events.write_quiet events.bad_image \
                  events.bus_error events.buffer_full events.overflow events.framing";
    let outputs = "run idle report.ends report.aborted report.bus_error raster.address:32 raster.stride:32 \
                   payload.address:32 settings.payload_bytes:32";
    let block = module(Job::new(&design(), Role::Encoder), "job", inputs, outputs);
    prove("job", &block, ("job.sv", ""), ["job", "resting", "@ | !running"]);
}

#[test]
fn reads_obey_axi() {
    let inputs = format!("{BUFFER} requests_ready arrives arriving:128 ends_burst source_ready");
    for (name, row_bytes) in [("read_payload", None), ("read_raster", Some(1024))] {
        let block = module(Reader::new(4, 2, row_bytes), "reader", &inputs, REQUESTS);
        let longest = format!("-DLAST_BYTE=32'd{}", row_bytes.map_or(u32::MAX, |bytes| bytes as u32 - 1));
        prove(name, &block, ("reader.sv", &longest), ["reader_bursts", "source_valid", "@ & allowed"]);
    }
}

#[test]
fn writes_obey_axi() {
    for (name, is_raster) in [("write_payload", false), ("write_raster", true)] {
        let fault = ["writer", "io_words_valid", "@ & io_run"];
        prove(name, &writer(is_raster), ("writer.sv", "-DHANDSHAKES"), fault);
    }
}

#[test]
fn no_write_leaves_a_payloads_room() {
    prove(
        "room",
        &writer(false),
        ("writer.sv", "-DPAYLOAD"),
        ["writer_room", "is_short", "sink_data_line_end"],
    );
}

#[test]
fn no_write_leaves_a_rasters_rows() {
    prove("rows", &writer(true), ("writer.sv", "-DRASTER"), ["writer_place", "spill_end", "2'h3"]);
}

#[test]
fn the_writers_queue_keeps_its_order() {
    let (inputs, outputs) = ("reset sink_valid sink_data source_ready", "source_valid source_data");
    let block = module(Fifo::<U<1>, 1>::holding(0), "queue", inputs, outputs);
    prove("queue", &block, ("queue.sv", ""), ["queue", "fetches", "tail == 3 || @"]);
}

#[test]
fn a_small_raster_reaches_the_bus_in_whole_bursts() {
    prove("bursts", &writer(true), (BOUNDED, ""), ["writer_fifo_marks", "fetches", "tail == 3 || @"]);
}
