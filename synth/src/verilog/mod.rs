//! Verilog from a rust-hdl design.
//!
//! rust-hdl's own writer leaves widths to Verilog's rules, which differ from its simulator's, and gives
//! every register an initial value. This one takes the same syntax trees and writes one flat module in
//! which every expression has its exact width, nothing has an initial value, and what a configuration
//! does not use is gone. Only memories and tables are inner modules.

mod graph;
mod netlist;
mod print;
mod resolve;
mod translate;

use std::collections::BTreeMap;

use skewbit_hdl::describe::{Circuit, Kind};

use crate::{Error, Result};
use netlist::{Net, Netlist};

/// What a [`Port`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// An input of the module.
    Input,
    /// An output of the module.
    Output,
    /// No port, but an inner wire with a fixed name.
    Probe,
}

/// A signal of the top block under its Verilog name.
#[derive(Clone, Debug)]
pub struct Port {
    /// In Verilog.
    pub name: String,
    /// In rust-hdl, with a dot before a record's field.
    pub path: String,
    /// Its comment.
    pub doc: &'static str,
    /// The low bits of the signal that are kept.
    pub width: usize,
    /// Its kind.
    pub direction: Direction,
}

/// A top module with its inner modules.
pub struct Module {
    /// Verilog-2005.
    pub text: String,
    /// For each name in the module, its path in the design.
    pub paths: BTreeMap<String, String>,
    /// For the path of each probe and invariant that is left, its Verilog name below the top module.
    pub watched: Vec<(String, String)>,
}

/// Writes a design. An input of the top block that is not in `ports` is tied to zero.
pub fn emit(top: &dyn Circuit, name: &str, ports: &[Port]) -> Result<Module> {
    let (top, mut ports, mut watched) = (top.describe(), ports.to_vec(), Vec::new());
    for (path, field) in top.watched() {
        let (name, width) = match &field.kind {
            Kind::Probe(of) => (format!("probe_{}", field.name), of.width()),
            _ => (format!("probe_{}", path.replace('.', "_")), 1),
        };
        watched.push((path.clone(), name.clone()));
        ports.push(Port { name, path, doc: field.doc, width, direction: Direction::Probe });
    }
    let (ports, mut netlist) = (&ports, Netlist::of(&top).map_err(Error::Circuit)?);
    for index in 0..netlist.nets.len() {
        let Net { path, width, kind, block, .. } = &netlist.nets[index];
        if *block != 0 || *kind != rust_hdl::core::atom::AtomKind::InputParameter {
            continue;
        }
        let (full, kept) =
            (*width, ports.iter().find(|port| port.path == *path).map_or(0, |port| port.width));
        if kept < full {
            netlist.nets.push(Net { path: String::new(), width: kept, kind: *kind, block: 0, driver: None });
            let pin = netlist.read(netlist.nets.len() - 1);
            netlist.nets[index].driver = Some(netlist.graph.slice(pin, 0, full));
        }
    }
    resolve::Resolver::new(&mut netlist)
        .and_then(|resolver| print::module(resolver, name, ports))
        .map(|module| Module { watched, ..module })
        .map_err(Error::Circuit)
}
