//! From the names in a synthesised netlist back to the design's.
//!
//! Yosys names most nets after some neighbour, which misleads. So only wires of ours that survive as
//! themselves are reported; registers and memories always do.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

/// Yosys's `write_json`.
#[derive(Deserialize)]
pub struct Netlist {
    modules: BTreeMap<String, Module>,
}

#[derive(Deserialize)]
struct Module {
    cells: BTreeMap<String, Cell>,
    netnames: BTreeMap<String, Wire>,
}

#[derive(Deserialize)]
struct Cell {
    connections: BTreeMap<String, Vec<Value>>,
}

#[derive(Deserialize)]
struct Wire {
    bits: Vec<Value>,
    /// The number of its lowest bit.
    #[serde(default)]
    offset: isize,
}

impl Cell {
    fn pin(&self, name: &str) -> Option<&Value> {
        self.connections.get(name)?.first()
    }
}

impl Module {
    /// The bit that nextpnr calls `name` or `name[index]`.
    fn bit(&self, net: &str) -> Option<&Value> {
        let (name, index) = net.strip_suffix(']').and_then(|net| net.rsplit_once('[')).unzip();
        let wire = self.netnames.get(name.unwrap_or(net))?;
        wire.bits.get(
            index.map_or(Some(0), |index| index.parse::<usize>().ok()?.checked_add_signed(-wire.offset))?,
        )
    }

    /// The output of the flip-flop in this cell of nextpnr's, which may be named after the LUT before it.
    fn register(&self, packed: &str) -> Option<&Value> {
        let (_, cell) = self.cells.iter().rfind(|(name, _)| packed.starts_with(*name))?;
        let fed = || {
            self.cells
                .values()
                .find(|next| next.pin("D").is_some() && next.pin("D") == cell.pin("O"))?
                .pin("Q")
        };
        cell.pin("Q").or_else(fed)
    }
}

impl Netlist {
    /// The design's signals along a path of nets that ends in the cell `end`. `paths` has the design's
    /// path for hierarchical names in the Verilog.
    pub fn trace(
        &self,
        top: &str,
        (nets, end): (Vec<&str>, &str),
        paths: &BTreeMap<String, String>,
    ) -> Vec<String> {
        let Some(module) = self.modules.get(top) else { return Vec::new() };
        let ours = |name: &str| paths.get(name.trim_start_matches("core."));
        let signal = |bit: &Value| {
            let aliases = module.netnames.iter().filter(|(_, wire)| wire.bits.contains(bit));
            aliases.filter_map(|(name, _)| ours(name)).min_by_key(|path| path.len())
        };
        // The cells of a memory are named after it.
        let memory = || ours(&end[..end.find(".memory.")? + ".memory".len()]);
        let last = module.register(end).and_then(signal).or_else(memory);
        let mut signals: Vec<_> =
            nets.into_iter().filter_map(|net| signal(module.bit(net)?)).chain(last).cloned().collect();
        signals.dedup();
        signals
    }
}
