//! A rust-hdl design as flat nets, registers and storage primitives.

use std::collections::HashMap;

use rust_hdl::core::atom::{Atom, AtomKind};
use rust_hdl::core::prelude::{Block, TypeKind, Verilog, VerilogLiteral};
use rust_hdl::core::probe::Probe;

use super::graph::{Graph, Id, Node};
use super::translate;

/// A signal, or one field of a record.
pub struct Net {
    /// The names from the top block down, joined by dots.
    pub path: String,
    pub width: usize,
    pub kind: AtomKind,
    /// The index of its block.
    pub block: usize,
    /// `None` for a top input and for the output of a register or a primitive.
    pub driver: Option<Id>,
}

pub struct Register {
    pub path: String,
    /// The block that has it as a field.
    pub block: usize,
    pub clock: usize,
    pub d: usize,
    pub q: usize,
}

/// A block with Verilog of its own.
pub struct Primitive {
    pub path: String,
    pub block: usize,
    pub body: String,
    pub ports: Vec<(String, usize)>,
}

/// The signals that one block's logic can name, as rust-hdl spells them, each with its fields' nets.
pub type Names = HashMap<String, Vec<usize>>;

struct Open {
    path: String,
    block: usize,
    names: Names,
    /// Its own signals, in order.
    own: Vec<String>,
}

#[derive(Default)]
pub struct Netlist {
    pub graph: Graph,
    pub nets: Vec<Net>,
    pub registers: Vec<Register>,
    pub primitives: Vec<Primitive>,
    /// The path of each block.
    pub blocks: Vec<String>,
    /// The variants of the enums met so far.
    pub variants: HashMap<String, u128>,
    open: Vec<Open>,
    problem: Option<String>,
}

pub fn literal_value(literal: &VerilogLiteral) -> u128 {
    let text = format!("{literal:x}");
    let digits = text.rsplit('h').next().and_then(|digits| u128::from_str_radix(digits, 16).ok());
    digits.expect("rust-hdl prints a literal as width'hdigits")
}

fn join(path: &str, name: &str) -> String {
    let name = name.replace('$', "_");
    if path.is_empty() { name } else { format!("{path}.{name}") }
}

impl Netlist {
    pub fn of(top: &dyn Block) -> Result<Self, String> {
        let mut netlist = Self::default();
        top.accept("", &mut netlist);
        netlist.problem.take().map_or(Ok(netlist), Err)
    }

    pub fn find(&self, path: &str) -> Option<usize> {
        self.nets.iter().position(|net| net.path == path)
    }

    /// A net as an expression.
    pub fn read(&mut self, net: usize) -> Id {
        self.graph.add(Node::Net(net), self.nets[net].width)
    }

    fn bits(&mut self, kind: &TypeKind) -> usize {
        match kind {
            TypeKind::Bits(bits) | TypeKind::Signed(bits) => *bits,
            TypeKind::Enum(names) => {
                self.variants.extend(names.iter().map(|name| name.replace("::", "$")).zip(0..));
                names.len().next_power_of_two().ilog2() as usize
            }
            TypeKind::Composite(fields) => fields.iter().map(|field| self.bits(&field.kind.kind)).sum(),
        }
    }
}

impl Probe for Netlist {
    fn visit_start_scope(&mut self, name: &str, _: &dyn Block) {
        let path = join(self.open.last().map_or("", |parent| &parent.path), name);
        self.open.push(Open {
            path: path.clone(),
            block: self.blocks.len(),
            names: Names::new(),
            own: Vec::new(),
        });
        self.blocks.push(path);
    }

    fn visit_atom(&mut self, name: &str, atom: &dyn Atom) {
        let Some(mut open) = self.open.pop() else { return };
        let path = join(&open.path, name);
        let fields = match atom.descriptor().kind {
            TypeKind::Composite(fields) => {
                fields.iter().map(|f| (join(&path, &f.fieldname), f.kind.kind.clone())).collect()
            }
            kind => vec![(path, kind)],
        };
        for (path, kind) in fields {
            let width = self.bits(&kind);
            let constant = atom.kind() == AtomKind::Constant;
            let driver = constant.then(|| self.graph.constant(literal_value(&atom.verilog()), width));
            open.names.entry(name.into()).or_default().push(self.nets.len());
            self.nets.push(Net { path, width, kind: atom.kind(), block: open.block, driver });
        }
        open.own.push(name.into());
        self.open.push(open);
    }

    fn visit_end_scope(&mut self, name: &str, node: &dyn Block) {
        let Some(Open { path, block, names, own }) = self.open.pop() else { return };
        let parent = self.open.last().map_or(0, |parent| parent.block);
        match node.hdl() {
            Verilog::Combinatorial(statements) => {
                if let Err(problem) = translate::block(self, block, &names, &statements) {
                    self.problem.get_or_insert(format!("in the block `{path}`: {problem}"));
                }
            }
            Verilog::Custom(_) if own == ["d", "q", "clock"] => {
                for (&d, &q) in names["d"].iter().zip(&names["q"]) {
                    let path = format!("{path}{}", &self.nets[q].path[path.len() + ".q".len()..]);
                    self.registers.push(Register { path, block: parent, clock: names["clock"][0], d, q });
                }
            }
            Verilog::Custom(body) => {
                let ports = own.iter().map(|port| (port.clone(), names[port][0])).collect();
                self.primitives.push(Primitive { path, block: parent, body, ports });
            }
            _ => drop(self.problem.get_or_insert(format!("the block `{path}` has no logic"))),
        }
        if let Some(parent) = self.open.last_mut() {
            parent.names.extend(own.iter().map(|signal| (format!("{name}${signal}"), names[signal].clone())));
        }
    }
}
