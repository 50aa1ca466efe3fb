//! A rust-hdl design as flat nets, registers and storage primitives.

use std::collections::HashMap;

use rust_hdl::core::atom::AtomKind;
use rust_hdl::core::prelude::{Verilog, VerilogLiteral};
use skewbit_hdl::describe::{Description, Field, Kind, Type};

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
    pub fn of(top: &Description) -> Result<Self, String> {
        let mut netlist = Self::default();
        netlist.signal(&mut Names::new(), "", "clock", &Type::Bits(1), AtomKind::InputParameter, 0);
        netlist.block(top, "", 0)?;
        Ok(netlist)
    }

    pub fn find(&self, path: &str) -> Option<usize> {
        self.nets.iter().position(|net| net.path == path)
    }

    /// A net as an expression.
    pub fn read(&mut self, net: usize) -> Id {
        self.graph.add(Node::Net(net), self.nets[net].width)
    }

    fn signal(&mut self, names: &mut Names, path: &str, name: &str, of: &Type, kind: AtomKind, block: usize) {
        let path = name
            .rsplit_once('$')
            .filter(|(_, pin)| ["d", "q"].contains(pin))
            .map_or(join(path, name), |(register, pin)| join(&join(path, register), pin));
        let members = match of {
            Type::Record(members) => members.iter().map(|m| (join(&path, &m.name), &m.kind)).collect(),
            _ => vec![(path, of)],
        };
        for (path, of) in members {
            if let Type::State { name, variants } = of {
                self.variants.extend(variants.iter().map(|variant| format!("{name}${variant}")).zip(0..));
            }
            names.entry(name.into()).or_default().push(self.nets.len());
            self.nets.push(Net { path, width: of.width(), kind, block, driver: None });
        }
    }

    /// Adds a block, and returns the names that its logic has.
    fn block(&mut self, description: &Description, path: &str, parent: usize) -> Result<Names, String> {
        use AtomKind::{InputParameter, LocalSignal, OutputParameter};
        let (block, mut names, mut ports) = (self.blocks.len(), Names::new(), Vec::new());
        self.blocks.push(path.into());
        let mut holds = Vec::new();
        for Field { name, kind, .. } in &description.fields {
            match kind {
                Kind::Clock => drop(names.insert(name.clone(), vec![0])),
                Kind::Input(of) => self.signal(&mut names, path, name, of, InputParameter, block),
                Kind::Output(of) => self.signal(&mut names, path, name, of, OutputParameter, block),
                Kind::Wire(of) | Kind::Probe(of) => {
                    self.signal(&mut names, path, name, of, LocalSignal, block)
                }
                Kind::Invariant => self.signal(&mut names, path, name, &Type::Bits(1), LocalSignal, block),
                Kind::Constant(of, value) => {
                    self.signal(&mut names, path, name, of, AtomKind::Constant, block);
                    self.nets[names[name][0]].driver = Some(self.graph.constant(*value, of.width()));
                }
                Kind::Register(of) => {
                    let (d, q) = (format!("{name}$d"), format!("{name}$q"));
                    self.signal(&mut names, path, &d, of, InputParameter, block);
                    self.signal(&mut names, path, &q, of, InputParameter, usize::MAX);
                    for (&d, &q) in names[&d].iter().zip(&names[&q]) {
                        self.nets[d].block = usize::MAX;
                        let path = format!("{}.", self.nets[q].path)
                            .replace(".q.", ".")
                            .trim_end_matches('.')
                            .into();
                        self.registers.push(Register { path, block, d, q });
                        holds.push((d, self.read(q)));
                    }
                }
                Kind::Block(inner) => {
                    let inner = self.block(inner, &join(path, name), block)?;
                    names.extend(inner.into_iter().map(|(signal, nets)| (format!("{name}${signal}"), nets)));
                }
            }
            ports
                .extend(matches!(kind, Kind::Clock | Kind::Input(_) | Kind::Output(_)).then(|| name.clone()));
        }
        match &description.logic {
            Verilog::Combinatorial(statements) => translate::block(self, block, &names, statements, holds)
                .map_err(|problem| format!("in the block `{path}`: {problem}"))?,
            Verilog::Custom(body) => {
                let ports = ports.iter().map(|port| (port.clone(), names[port][0])).collect();
                self.primitives.push(Primitive {
                    path: path.into(),
                    block: parent,
                    body: body.clone(),
                    ports,
                });
            }
            _ => return Err(format!("the block `{path}` has no logic")),
        }
        names.retain(|name, _| ports.contains(name));
        Ok(names)
    }
}
