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
}

impl Cell {
    fn pin(&self, name: &str) -> Option<&Value> {
        self.connections.get(name)?.first()
    }
}

impl Module {
    /// The bit that nextpnr calls `name` or `name[index]`.
    fn bit(&self, net: &str) -> Option<&Value> {
        let (name, index) = net.strip_suffix(']').and_then(|net| net.rsplit_once('[')).unwrap_or((net, "0"));
        self.netnames.get(name)?.bits.get(index.parse::<usize>().ok()?)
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
    /// path for each name in the Verilog.
    pub fn trace(
        &self,
        top: &str,
        (nets, end): (Vec<&str>, &str),
        paths: &BTreeMap<String, String>,
    ) -> Vec<String> {
        let Some(module) = self.modules.get(top) else { return Vec::new() };
        // A name with a dot is inside one of our memories or tables.
        let ours = |name: &str| paths.get(name.trim_start_matches("core.").split('.').next()?);
        let signal = |bit: &Value| {
            let aliases = module.netnames.iter().filter(|(_, wire)| wire.bits.contains(bit));
            let exact = aliases.filter(|(name, _)| !name.contains(char::is_uppercase));
            exact
                .filter_map(|(name, _)| ours(name))
                .filter(|path| path.rsplit('.').next() != Some("t"))
                .min_by_key(|path| path.len())
        };
        let last = module.register(end).and_then(signal).or_else(|| ours(end));
        let mut signals: Vec<_> =
            nets.into_iter().filter_map(|net| signal(module.bit(net)?)).chain(last).cloned().collect();
        signals.dedup();
        signals
    }
}
